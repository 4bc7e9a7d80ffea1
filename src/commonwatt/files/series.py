"""The one reader of time series: demand, generation, weather, prices and emission factors."""

import dataclasses
from dataclasses import dataclass
from datetime import tzinfo
from functools import lru_cache
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from commonwatt.errors import InputError
from commonwatt.files.clock import HOUR_S
from commonwatt.files.grid import cell_text, read_grid
from commonwatt.files.numbers import column_numbers
from commonwatt.files.options import FileOptions
from commonwatt.files.table import Table, find_table
from commonwatt.files.text import quoted, words
from commonwatt.files.timeline import Timeline, Times
from commonwatt.files.units import EXAMPLES, Quantity, Unit, find_unit

_UNIT_WORDS = {"unit", "units", "uom", "einheit", "eenheid", "unité", "unità", "unidad", "unidade", "单位"}


@dataclass(frozen=True, eq=False)
class Readings:
    """One column, as means over even intervals in the base unit of its quantity."""

    path: Path
    column: str
    unit: Unit  # as the file has it
    timeline: Timeline
    values: NDArray[np.float64]  # NaN in gaps
    max_gap_minutes: int
    notices: tuple[str, ...] = ()

    def error(self, cause: str) -> InputError:
        return InputError(f"{self.path}, column '{self.column}': {cause}")

    def gaps(self) -> list[tuple[int, int]]:
        """The first slot of each, and the slot after it."""
        edges = np.flatnonzero(np.diff(np.r_[False, np.isnan(self.values), False]))
        return list(zip(edges[::2].tolist(), edges[1::2].tolist(), strict=True))

    def within(self, least: float, most: float, cause: str) -> "Readings":
        for slot in np.flatnonzero((self.values < least) | (self.values > most))[:1]:
            written = (self.values[slot] - self.unit.shift) / self.unit.scale(self.timeline.step_s)
            raise self.error(f"{written:g} {self.unit.name} at {self.timeline.text(slot)} {cause}.")
        return self


@lru_cache(maxsize=4)
def _contents(data: "DataFile") -> tuple[Table, Times]:
    """Only the files used last keep their cells, so that hundreds can be open at once."""
    table = find_table(read_grid(data.path, data.options)).where(data.options.where)
    return table, Times(table, data.options)


class DataFile:
    def __init__(self, path: Path, options: FileOptions) -> None:
        self.path, self.options = path, options
        _contents(self)

    @property
    def table(self) -> Table:
        return _contents(self)[0]

    @property
    def times(self) -> Times:
        return _contents(self)[1]

    def value_columns(self) -> list[int]:
        """The columns of numbers, less meter numbers and row numbers."""

        def is_label(column: int) -> bool:
            if find_unit(self.table.headers[column]):
                return False
            labels = self.table.labels(column)
            counts_rows = labels in (
                [str(row + first) for row in range(len(self.table.grid))] for first in (0, 1)
            )
            return counts_rows or all(label.isdigit() and len(label) >= 8 for label in labels)

        columns = self.table.number_columns
        return [column for column in columns if len(columns) == 1 or not is_label(column)] or columns

    def columns_about(self, topic: set[str]) -> list[int]:
        return [column for column in self.value_columns() if topic & set(words(self.table.headers[column]))]

    def choose_column(self, name: str | None, quantity: Quantity | None, topic: set[str]) -> int:
        """The named column, else the only one that can hold the quantity, else the only one about the topic."""
        if name:
            return self.table.column_named(name, "column")
        headers = self.table.headers
        columns = self.value_columns()
        fitting = [
            c for c in columns if (unit := find_unit(headers[c])) is None or quantity in (None, unit.quantity)
        ]
        fitting = fitting or columns
        if len(fitting) > 1:
            fitting = [column for column in self.columns_about(topic) if column in fitting] or fitting
        if len(fitting) > 1:
            names = quoted([headers[column] for column in fitting])
            raise self.table.grid.error(f"several columns hold numbers. Set `column` to one of {names}.")
        return fitting[0]

    def read(
        self, column: int, quantity: Quantity | None, zone: tzinfo | None, unit_name: str | None
    ) -> Readings:
        """`zone` is that of the file's clock unless the file or its options name one."""
        table = self.table
        numbers = column_numbers(table.grid, column, self.options.decimal, table.number_columns)
        timeline, values = self.times.place(numbers, zone)
        unit, notices = self._unit(column, quantity, unit_name)
        notices = [*dict.fromkeys(self.times.notices), *notices]
        if timeline.zone_from == "clock changes":
            notices.append(f"Its clock changes as in {timeline.zone} (`timezone`).")
        readings = Readings(
            self.path,
            table.headers[column],
            unit,
            timeline,
            values,
            self.options.max_gap_minutes,
            tuple(notices),
        )
        if timeline.step_s > HOUR_S and unit.quantity not in ("price", "emission"):
            raise readings.error(
                f"it has a value every {timeline.step_s / HOUR_S:g} hours, and needs one every hour."
            )
        readings = self._per_interval(readings)
        return dataclasses.replace(
            readings, values=readings.values * unit.scale(timeline.step_s) + unit.shift
        )

    def _unit(self, column: int, quantity: Quantity | None, asked: str | None) -> tuple[Unit, list[str]]:
        grid, header = self.table.grid, self.table.headers[column]
        stated = find_unit(header) or self._unit_beside()
        unit = find_unit(asked) if asked else stated
        examples = EXAMPLES[quantity or "power"]
        if unit is None:
            cause = (
                f"'{asked}' is not a known unit"
                if asked
                else f"the file does not give the unit of '{header}'"
            )
            raise grid.error(f"{cause}. Set `unit`: {examples}.")
        if quantity and unit.quantity != quantity:
            raise grid.error(
                f"'{header}' is in {unit.name}, but this needs {examples}. Set `column` or `unit`."
            )
        overruled = stated is not None and stated != unit
        return unit, [
            f"'{header}' is read in {unit.name}, as `unit` says, against the file."
        ] if overruled else []

    def _unit_beside(self) -> Unit | None:
        """From a column of units, or from a line such as `Unit: kWh` above the table."""
        table = self.table
        for column, header in enumerate(table.headers):
            if set(words(header)) & _UNIT_WORDS and column not in table.number_columns:
                labels = [label for label in table.labels(column) if label]
                if len(units := set(map(find_unit, labels))) > 1:
                    raise table.grid.error(f"'{header}' holds {quoted(labels)}. Choose one with `where`.")
                return units.pop() if units else None
        lines = (" ".join(map(cell_text, row.cells)) for row in table.preamble)
        return next((find_unit(line) for line in lines if set(words(line)[:1]) & _UNIT_WORDS), None)

    def _per_interval(self, readings: Readings) -> Readings:
        """Turns running meter readings into the energy of each interval."""
        values, timeline, cumulative = readings.values, readings.timeline, self.options.cumulative
        if cumulative is None and readings.unit.per_interval and timeline.basis == "dated":
            rises = np.diff(values[~np.isnan(values)])
            if len(rises) >= 24 and (rises < 0).mean() < 0.01 and (rises > 0).mean() > 0.2:
                raise readings.error("the values only rise, as running meter readings do. Set `cumulative`.")
        if not cumulative:
            return readings
        if not readings.unit.per_interval or timeline.basis != "dated":
            raise readings.error("`cumulative` needs dated readings of an energy, such as kWh.")
        # A reading belongs to an instant, whichever side of an interval the times seemed to mark.
        start_s = timeline.start_s + (timeline.step_s if self.times.at_end else 0)
        known = np.flatnonzero(~np.isnan(values))
        notices = [notice for notice in readings.notices if "`stamps`" not in notice]
        for first, stop in readings.gaps():
            if (
                first
                and stop < len(values)
                and (stop - first) * timeline.step_s <= 60 * readings.max_gap_minutes
            ):
                values[first:stop] = np.interp(np.arange(first, stop), known, values[known])
                notices.append(
                    f"No reading at {timeline.text(first)}: the energy around it is spread evenly."
                )
        timeline = dataclasses.replace(timeline, start_s=start_s, count=timeline.count - 1)
        return dataclasses.replace(
            readings, timeline=timeline, values=np.diff(values), notices=tuple(notices)
        )
