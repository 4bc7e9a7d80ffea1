"""A time series as one rectangle, whatever the file looked like."""

import dataclasses
import re
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from commonwatt.files.base.cells import Labels, Mask, cell_text, labelled
from commonwatt.files.base.place import Place, Plane
from commonwatt.files.base.text import folded, matches, quoted, words
from commonwatt.files.base.vocabulary import Side, direction_named
from commonwatt.files.grid.grid import Grid, Row
from commonwatt.files.stamps.spellings import stamps_among

BLOCK = "block"  # the column that numbers the tables of a file that has several
STANDARD_TIME = "standard time"  # in place of a zone: the case's clock without its summer time


@dataclass(frozen=True)
class Facts:
    """What a format or a layout settles beyond the cells. The user's options outrank it."""

    format: str | None = None
    zone: str | None = None
    only_in_utc: bool = False  # so its clock says nothing of the community's
    side: Side | None = None
    usual_side: Side | None = None  # unless the times show the other
    home_zone: str | None = None  # that of its users, where the times are in UTC
    time_column: str | None = None
    date_order: str | None = None
    typical_year: bool = False
    numbered: bool = False  # the times count the periods of a day, so they may reach 25:00
    from_zero: bool = False  # they did so from 0, so a user calls them starts; they are now ends
    simulated: bool = False  # the output of a plant, and nobody's meter
    column: str | None = None  # meant where the user names none
    where: dict[str, str] = field(default_factory=dict)  # the same, for the rows
    may_count: bool = False  # the format leaves open whether its values are running readings
    meters: dict[str, str] = field(
        default_factory=dict
    )  # the meter of each column that holds a whole register
    weather: dict[str, str] = field(default_factory=dict)  # the column of each element
    place: Place | None = None
    plane: Plane | None = None  # of the irradiance, unless that is horizontal
    sun_after_s: float | None = None  # irradiance belongs to the instant this long after its interval's start
    units: dict[str, str] = field(default_factory=dict)  # by column
    means_before: tuple[str, ...] = ()  # columns whose times are ends, though those of the others are not
    estimated: dict[str, int] = field(default_factory=dict)  # how many values of a column were not measured
    missing: float = np.nan  # the number that stands for no value
    notices: tuple[str, ...] = ()


@dataclass(frozen=True, eq=False)
class Table:
    grid: Grid  # the rows of values
    preamble: list[Row]
    headers: list[str]
    time_columns: list[int]
    number_columns: list[int]
    other_names: dict[int, list[str]] = field(default_factory=dict)  # from the further rows of a heading
    facts: Facts = field(default_factory=Facts)
    footer: tuple[Row, ...] = ()
    _labelled: dict[int, Labels] = field(default_factory=dict, init=False, repr=False)

    def knowing(self, **facts: Any) -> "Table":
        return dataclasses.replace(self, facts=dataclasses.replace(self.facts, **facts))

    def noting(self, notice: str) -> "Table":
        return self.knowing(notices=(*self.facts.notices, notice))

    def has_date(self) -> bool:
        return any(parts.date for parts in stamps_among(self.grid.cells[0, self.time_columns]))

    def has_clock(self) -> bool:
        """Whether the time of day changes."""
        columns = self.grid.cells[:200, self.time_columns].T
        return any(len({parts.clock for parts in stamps_among(cells)}) > 1 for cells in columns)

    def columns_called(self, name: str) -> list[int]:
        named = list(enumerate(self.headers))
        return (
            [column for column, header in named if folded(header) == folded(name)]
            or [column for column, header in named if words(header) == words(name)]
            or [column for column, names in self.other_names.items() if words(name) in map(words, names)]
        )

    def column_named(self, name: str, option: str) -> int:
        found = self.columns_called(name)
        found = [column for column in found if column in self.number_columns or option != "column"] or found
        if len(found) != 1:
            cause = "several columns are called" if found else "no column is called"
            headers = [self.headers[column] for column in found] or self.headers
            raise self.grid.error(f"{cause} '{name}' (`{option}`). The columns are {quoted(headers)}.")
        return found[0]

    def columns_named(self, name: str, option: str) -> list[int]:
        """One column, or several with + between them. A header may hold a + itself, as `A+ (kWh)` does."""
        if self.columns_called(name) or "+" not in name:
            return [self.column_named(name, option)]
        parts = name.split("+")
        for cut in range(len(parts) - 1, 0, -1):
            first, rest = "+".join(parts[:cut]), "+".join(parts[cut:])
            if words(first) and words(rest) and len(found := self.columns_called(first)) == 1:
                return [*found, *self.columns_named(rest, option)]
        return [self.column_named(parts[0], option)]

    def labelled(self, column: int) -> Labels:
        if column not in self._labelled:
            distinct, codes = labelled(self.grid.cells[:, column])
            self._labelled[column] = Labels(list(map(cell_text, distinct)), codes)
        return self._labelled[column]

    def labels(self, column: int) -> list[str]:
        return list(dict.fromkeys(self.labelled(column).distinct))

    def rows_with(self, column: int, pattern: str) -> Mask:
        if pattern in self.labelled(column).distinct:  # a masked number may hold a * itself
            return self.labelled(column).each(lambda label: folded(label) == folded(pattern), np.bool_)
        parts = self.kinds_added(column, pattern)
        return self.labelled(column).each(lambda label: any(matches(label, part) for part in parts), np.bool_)

    def kinds_added(self, column: int, pattern: str) -> list[str]:
        """The parts of a pattern such as `L1+L2+L3`. A label may hold a + itself, as `A+` does."""
        labels, parts = self.labels(column), re.split(r"(?<=\S)\+(?=[^+\s])", pattern)
        are_there = (
            [any(matches(label, part) for label in labels) for part in (pattern, *parts)]
            if parts[1:]
            else [True]
        )
        return parts if not are_there[0] and all(are_there[1:]) else [pattern]

    def nearest(self, columns: list[int], of: int) -> list[int]:
        """Where several columns of numbers have one each, only that which follows `of`, or else precedes it."""
        if len(columns) < 2 or len(self.number_columns) < 2:
            return columns
        side = 1 if columns[-1] > self.number_columns[-1] or columns[0] - 1 in self.number_columns else -1
        return [of + side] if of + side in columns else columns

    def text_columns(self) -> list[int]:
        return [c for c in range(len(self.headers)) if c not in (*self.time_columns, *self.number_columns)]

    def where(self, wanted: dict[str, str]) -> "Table":
        table = self
        named = set(map(folded, wanted))
        usual = {name: pattern for name, pattern in self.facts.where.items() if folded(name) not in named}
        for name, pattern in usual.items():
            table = table.noting(f"Only the rows with '{pattern}' under '{name}' are read (`where`).")
        for name, pattern in (usual | wanted).items():
            column = self.column_named(name, "where")
            if not (chosen := table.rows_with(column, pattern)).any():
                raise self.grid.error(
                    f"no row has '{pattern}' under '{name}' (`where`). It holds {quoted(table.labels(column))}."
                )
            numbers = [other for other in table.number_columns if other != column] or table.number_columns
            table = dataclasses.replace(table, number_columns=numbers)
            if table._directions_take_turns(column, chosen):
                cells = table.grid.cells.copy()
                cells[np.flatnonzero(~chosen)[:, None], numbers], cells[~chosen, column] = (
                    0.0,
                    cells[chosen, column][0],
                )
                table = dataclasses.replace(table, grid=dataclasses.replace(table.grid, cells=cells))
                table = table.noting(
                    f"'{pattern}' counts as 0 where a row gives the other direction in its place."
                )
            else:
                table = dataclasses.replace(table, grid=table.grid.take(chosen))
        return table

    def _directions_take_turns(self, column: int, chosen: Mask) -> bool:
        """Some exports have one row for each time, of whichever direction the energy took."""
        if np.count_nonzero(np.diff(chosen)) < 4 or len(self.labels(column)) > 12:
            return False
        is_fed = self.labelled(column).each(lambda label: direction_named(label) == "injection", np.bool_)
        if not (np.array_equal(is_fed, chosen) or np.array_equal(is_fed, ~chosen)):
            return False
        samples = (self.grid.cells[rows][:, self.time_columns] for rows in (slice(100), slice(None)))
        return all(len(set(map(tuple, times.tolist()))) > 0.95 * len(times) for times in samples)
