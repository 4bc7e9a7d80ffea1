"""The one reader of time series: demand, generation, weather, prices and emission factors."""

import re
from datetime import tzinfo
from functools import lru_cache
from itertools import pairwise
from pathlib import Path

import numpy as np

from commonwatt.files.base import vocabulary
from commonwatt.files.base.cells import cell_text
from commonwatt.files.base.options import FileOptions
from commonwatt.files.base.text import folded, quoted, words
from commonwatt.files.base.units import Quantity
from commonwatt.files.base.vocabulary import Direction, direction_named, mentions
from commonwatt.files.grid.numbers import plain_number
from commonwatt.files.layout.stated_unit import header_unit
from commonwatt.files.layout.table import Table
from commonwatt.files.meters.addends import addends_of, sum_of, without_phase
from commonwatt.files.meters.column import ColumnReader
from commonwatt.files.meters.readings import Readings
from commonwatt.files.meters.source import open_table
from commonwatt.files.timing.as_written import Times

Column = int | tuple[int, ...]  # several are added
_NAMES_A_NUMBER = re.compile(
    r"(nummer|n[uú]m[eé]ro|number|tunnus|matricola|\b(?:stn|sn)|(?:geo|\b|_)id)$", re.IGNORECASE
)
_ABOUT_ROWS = vocabulary.NO_VALUE | vocabulary.METER | vocabulary.HOUR | vocabulary.PERIOD | {"to", "from"}
_FED = {"injection", "pv", "wind"}


@lru_cache(maxsize=4)
def _times(data: "DataFile") -> Times:
    """Only the files used last keep their cells, so that hundreds can be open at once."""
    return Times(open_table(data.path, data.options).where(data.options.where), data.options)


class DataFile:
    def __init__(self, path: Path, options: FileOptions) -> None:
        (self.path, self.options), *more = addends_of(path, options)
        self._addends = [DataFile(*source) for source in more]
        _times(self)

    @property
    def table(self) -> Table:
        return self.times.table

    @property
    def times(self) -> Times:
        return _times(self)

    def value_columns(self) -> list[int]:
        columns = value_columns(self.table)
        if self.times.session_lengths_s is None:
            return columns
        return [
            column for column in columns if not vocabulary.names_a_counter(self.table.headers[column])
        ] or columns

    def columns_about(self, topic: set[str]) -> list[int]:
        return [column for column in self.value_columns() if topic & set(words(self.table.headers[column]))]

    def direction(self, column: int) -> Direction | None:
        """Whether its heading says that the energy is drawn or fed."""
        names = (self.table.headers[column], *self.table.other_names.get(column, ()))
        return next(filter(None, map(direction_named, names)), None)

    def named_column(self, name: str) -> Column:
        name = self.table.facts.weather.get(name, name)
        columns = self.table.columns_named(name, "column")
        if len(set(columns)) < len(columns):
            raise self.table.grid.error(f"'{name}' names a column twice (`column`).")
        return columns[0] if len(columns) == 1 else tuple(columns)

    def choose_column(self, name: str | None, quantity: Quantity | None, topic: set[str]) -> Column:
        """The named column, else the only one that can hold the quantity, else the only one about the topic."""
        if name:
            return self.named_column(name)
        table, columns = self.table, self.value_columns()
        headers, usual = table.headers, table.facts.column
        if usual and not (topic & _FED and direction_named(usual) == "offtake"):
            return self.named_column(usual)
        day_ahead = [column for column in columns if not vocabulary.is_intraday(headers[column])]
        if table.facts.format and not day_ahead:
            raise table.grid.error(
                "it holds only prices of intraday auctions. Download the day-ahead prices, or set `column` to one of "
                f"{quoted([headers[column] for column in columns])}."
            )
        columns = day_ahead or columns
        units = {column: header_unit(table, column) for column in columns}
        fitting = [
            c for c, unit in units.items() if unit is None or quantity in (None, unit.quantity)
        ] or columns
        narrowings = (
            [
                c
                for c in columns
                if units[c] or quantity == "price" or not mentions(headers[c], vocabulary.MONEY)
            ],
            self.columns_about(topic),
            [column for column in columns if self.direction(column) in topic],
        )
        for narrower in narrowings:
            fitting = [column for column in fitting if column in narrower] or fitting
        if sorted(folded(headers[column]) for column in fitting) == ["kw", "kwh"]:  # one series, twice
            return max(fitting, key=lambda column: len(headers[column]))
        if len(fitting) > 1:
            fitting.sort(key=lambda c: (self.direction(c) == "injection", units[c] is None))
            raise table.grid.error(
                f"several columns hold numbers. Set `column` to one of {quoted([headers[c] for c in fitting])}, "
                "or to a sum such as a+b."
            )
        return fitting[0]

    def read(
        self, column: Column, quantity: Quantity | None, zone: tzinfo | None, unit_name: str | None
    ) -> Readings:
        """`zone` is that of the file's clock unless the file or its options name one."""
        columns = column if isinstance(column, tuple) else (column,)
        readings = ColumnReader(self.path, self.times, columns, zone).read(quantity, unit_name)
        if not self._addends:
            return readings
        headers = [self.table.headers[column] for column in columns]
        more = (
            addend.read(tuple(map(addend._column_like, headers)), quantity, zone, unit_name)
            for addend in self._addends
        )
        return sum_of([readings, *more])

    def _column_like(self, header: str) -> int:
        """Of an addend: the column that goes with one of the first file."""
        table, columns = self.table, self.value_columns()
        alike = [
            c
            for c in table.number_columns
            if words(without_phase(table.headers[c])) == words(without_phase(header))
        ]
        if len(found := table.columns_called(header) or alike or columns) != 1:
            raise table.grid.error(
                f"no one column goes with '{header}' of the first file. Give them the same header."
            )
        return found[0]


def value_columns(table: Table) -> list[int]:
    """The columns of numbers, less meter numbers, row numbers and codes."""
    if table.facts.meters:
        return list(map(table.headers.index, table.facts.meters))
    columns = [column for column in table.number_columns if not _is_an_id(table, column)]
    if not columns:
        names = quoted([table.headers[column] for column in table.number_columns])
        raise table.grid.error(f"no column holds values: the numbers under {names} name a meter.")
    return [column for column in columns if len(columns) == 1 or not _is_label(table, column)] or columns


def _is_an_id(table: Table, column: int) -> bool:
    """No meter counts that far, or stands at so large a figure. A spreadsheet may have made 8,71687E+12 of it."""
    numbers = np.array(
        [plain_number(cell_text(cell).lstrip("'")) for cell in table.grid.sample(200).cells[:, column]]
    )
    numbers = numbers[~np.isnan(numbers)]
    if header_unit(table, column) or not len(numbers) or (numbers % 1).any():
        return False
    is_fixed = not np.ptp(numbers) and len(numbers) > 5
    is_named = bool(_NAMES_A_NUMBER.search(table.headers[column])) or vocabulary.names_a_meter(
        table.headers[column]
    )
    return bool(numbers.min() >= 1e11 or (is_fixed and numbers[0] >= (1e4 if is_named else 1e7)))


def _is_label(table: Table, column: int) -> bool:
    if header_unit(table, column):
        return False
    named = set(vocabulary.name_words(table.headers[column]))
    labels = [cell_text(cell).lstrip("'") for cell in table.grid.cells[:200, column]]
    if named and named <= _ABOUT_ROWS:
        # A column called `house` may be the number of one, or its use.
        return not named & vocabulary.METER or len(set(labels)) < 3 or all(map(str.isdigit, labels))
    if _NAMES_A_NUMBER.search(table.headers[column]) and len(set(labels)) == 1 and labels[0].isdigit():
        return True
    if any(labels == [str(row + first) for row in range(len(labels))] for first in (0, 1)):
        return True
    if not all(label.isdigit() and len(label) >= 8 for label in labels):
        return False
    # A counter in Wh has as many digits as a meter number, but rises unevenly.
    rises = {int(later) - int(earlier) for earlier, later in pairwise(labels)}
    return len(rises) <= 3 or min(rises) < 0 or len(set(labels)) < len(labels) / 10
