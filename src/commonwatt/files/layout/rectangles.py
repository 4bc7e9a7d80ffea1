"""Finding the tables of a sheet among titles, notes and sums. They may stand above or beside each other."""

import dataclasses
import math
import re
from collections import Counter
from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from commonwatt.errors import InputError
from commonwatt.files.base import vocabulary
from commonwatt.files.base.cells import cell_text, filled_on, runs_of
from commonwatt.files.base.text import folded
from commonwatt.files.base.vocabulary import mentions
from commonwatt.files.grid.grid import Grid, Row
from commonwatt.files.grid.numbers import column_numbers, is_blank, is_number
from commonwatt.files.layout.days_across import unfold_days
from commonwatt.files.layout.heading import read_heading
from commonwatt.files.layout.number_times import spell_out_times
from commonwatt.files.layout.respelling import respelled
from commonwatt.files.layout.table import Facts, Table
from commonwatt.files.stamps.spellings import split_stamp, stamp_kind, stamp_kinds, stamps_among

_SAMPLED_ROWS = 100
_ABOUT_TIME = vocabulary.TIME | vocabulary.DAY | vocabulary.MONTH
# A figure with something around it. Reading its column then names the cell, where passing it over would not.
_AMOUNT = re.compile(
    r"[<>~≈]? ?[-+]?\d+[.,]\d+ ?[^\d\s.,:/-]\D{0,11}|[<>~≈] ?[\d.,]+|[\d.,]+ ?(?i:[km]?wh?)\b\D{0,8}"
)


def find_tables(grid: Grid) -> list[Table]:
    grid, facts = spell_out_times(*respelled(grid))
    sheet = _Sheet(grid, facts)
    cuts = sheet.cuts_between_tables()
    if len(cuts) == 1:
        return sheet.tables()
    tables = []
    for first, stop in pairwise([*cuts, None]):
        cells = grid.cells[:, first:stop].copy()
        for index in range(sheet.top):  # a title at the left stands above them all
            if len(grid.row(index).cells) == 1:
                cells[index, 0] = grid.cells[index, 0]
        part = dataclasses.replace(grid, cells=cells).take((cells != "").any(axis=1))
        tables += _Sheet(part, facts).tables()
    return tables


class _Sheet:
    def __init__(self, grid: Grid, facts: Facts) -> None:
        self._grid, self._facts = grid, facts
        sample = grid.sample(_SAMPLED_ROWS).rows
        stamped = Counter(at for row in sample for at, cell in enumerate(row.cells) if split_stamp(cell))
        if not stamped:
            raise grid.error(
                f"no column holds dates or times, such as 2025-01-31 07:00 or 07:00.{_unread_time(sample)}"
            )
        most = max(stamped.values())
        self._time_columns = sorted(column for column, count in stamped.items() if count > 0.6 * most)
        self._is_data = stamp_kinds(grid.cells[:, self._time_columns[0]]) != ""
        self._runs = runs_of(self._is_data)
        first, stop = max(self._runs, key=lambda run: run[1] - run[0])
        self._number_columns = _number_columns(grid.take(slice(first, stop)))
        self._number_columns = self._number_columns or _number_columns(grid.take(self._is_data))
        if not self._number_columns:
            raise grid.error("no column holds numbers.", grid.row(first))
        top = next(filter(self._is_header, range(first - 1, -1, -1)), None)
        if top is None:
            raise grid.error(
                "the values have no header row above them. Add one, such as time,electricity_kw.", grid.row(0)
            )
        self.top = top

    def cuts_between_tables(self) -> list[int]:
        """The first column of each table: they stand side by side where the header of the times comes again."""
        titles = [folded(cell) for cell in self._grid.cells[self.top]]
        title = titles[self._time_columns[0]]
        again = [column for column, other in enumerate(titles) if other == title]
        below = self._grid.cells[self.top + 1]
        again = [column for column in again if split_stamp(below[column])]
        if len(again) < 2 or not all(any(map(is_number, below[a:b])) for a, b in pairwise([*again, None])):
            return [0]
        if all(
            (self._grid.cells[self.top :, c] == self._grid.cells[self.top :, again[0]]).all() for c in again
        ):
            self._time_columns = [column for column in self._time_columns if column < again[1]]
            return [0]
        return [column - again[0] for column in again]

    def tables(self) -> list[Table]:
        """One for each header that has values under it."""
        tops: dict[int, int] = {}  # each header, and where the text above it begins
        for (_, begin), (first, _) in pairwise([(0, 0), *self._runs]):
            top = next(filter(self._is_header, range(first - 1, begin - 1, -1)), None)
            if top is not None and (top == self.top or self._is_further_header(top)):
                tops[top] = begin if tops else 0
        tops.setdefault(self.top, 0)
        tables = []
        for top, stop in pairwise([*sorted(tops), len(self._grid)]):
            try:
                tables.append(self._table(tops[top], top, stop))
            except InputError:
                if top == self.top or self._is_data[top:stop].sum() > 3:
                    raise
        return tables

    def _is_header(self, index: int) -> bool:
        row = self._grid.row(index)
        cells = [row.at(column) for column in self._number_columns]
        texts = [cell for cell in cells if not (is_blank(cell) or is_number(cell))]
        is_sum = len(texts) < len(cells) and self._is_sum(row) and not (texts and self._names_time(row))
        if self._is_data[index] or len(row.cells) < 2 or is_sum:
            return False
        # A word for time tells a header whose other names are numbers.
        return 2 * len(texts) >= len(cells) or (self._names_time(row) and any(cells))

    def _names_time(self, row: Row) -> bool:
        title = row.at(self._time_columns[0])
        return mentions(title, _ABOUT_TIME) and not any(map(str.isdigit, cell_text(title)))

    def _is_further_header(self, index: int) -> bool:
        row, main, column = self._grid.row(index), self._grid.row(self.top), self._time_columns[0]
        return row.cells == main.cells or self._names_time(row) or row.at(column) == main.at(column) != ""

    def _is_sum(self, row: Row) -> bool:
        return any(mentions(cell, vocabulary.SUM) for cell in row.cells[: self._time_columns[-1] + 2])

    def _table(self, begin: int, top: int, stop: int) -> Table:
        grid = self._grid
        data = self._values(top, stop)
        if not len(data):
            raise grid.error("there are no values under this header.", grid.row(top))
        is_like_main = grid.row(top).cells == grid.row(self.top).cells
        number_columns = sorted({*(self._number_columns if is_like_main else ()), *_number_columns(data)})
        if not number_columns:
            raise grid.error("no column holds numbers.", grid.row(top))
        above = grid.take(slice(begin, top + 1)).rows
        named = len(above[-1].cells)
        headers, names = read_heading(
            above, self._time_columns[0], [c for c in number_columns if c < named] or number_columns
        )
        for index in np.flatnonzero((data.cells[:, len(headers) :] != "").any(axis=1)).tolist():
            row = data.row(index)
            if any(map(is_number, row.cells[len(headers) :])):  # text there is a note
                mixed = "Are decimal commas mixed with comma separators?"
                cause = mixed if grid.comma_separated else "Name each column."
                raise grid.error(
                    f"the row has {len(row.cells)} cells and the header {len(headers)}. {cause}", row
                )
        data, dates = _dates_filled_down(data, self._time_columns)
        time_columns = sorted(column for column in (*self._time_columns, *dates) if column < len(headers))
        if not time_columns:
            raise grid.error("the times have no header. Name each column.", grid.row(top))
        data = dataclasses.replace(data, cells=data.cells[:, : len(headers)])
        after = int(np.searchsorted(grid.lines, data.lines[-1], side="right"))
        footer = tuple(grid.take(slice(after, min(stop, after + 20))).rows)
        return unfold_days(
            Table(data, above[:-1], headers, time_columns, list(names), names, self._facts, footer)
        )

    def _values(self, top: int, stop: int) -> Grid:
        """The rows under a header, less notes, sums and footers."""
        grid, row_at = self._grid, self._grid.row
        filled = (i for i in range(stop - 1, top, -1) if self._is_data[i] and len(row_at(i).cells) > 1)
        last = next(filled, None)
        if last is None:
            raise grid.error("there are no values under this header.", row_at(top))
        while last + 1 < stop and cell_text(row_at(last + 1).at(self._time_columns[0]))[:1].isdigit():
            if not self._has_number(row_at(last + 1)):
                break
            last += 1  # a mistyped time is no footer
        part = grid.take(slice(top + 1, last + 1))
        kept = self._is_data[top + 1 : last + 1].copy()
        for column in self._time_columns[1:2]:
            kept &= stamp_kinds(part.cells[:, column]) != ""
        odd = np.flatnonzero(~kept).tolist()
        repeats = [row.cells for row in grid.take(slice(min(top, 100) + 1)).rows] if odd else []
        for before, index, after in zip([-1, *odd], odd, [*odd[1:], len(part)], strict=False):
            row = part.row(index)
            is_note = not self._has_number(row) or str(row.cells[0]).startswith("#") or row.cells in repeats
            beside = (slice(before + 1, index), slice(index + 1, after))
            kept[index] = not (is_note or self._is_sum(row) or self._adds_up(part, index, beside))
        return self._without_sums_of_days(part if kept.all() else part.take(kept))

    def _without_sums_of_days(self, part: Grid) -> Grid:
        """Among rows with a date and a time, one with a bare date is midnight's, or else the day's sum."""
        if not any(stamp.clock for stamp in stamps_among(part.cells[:3, self._time_columns[0]])):
            return part
        bare = stamp_kinds(part.cells[:, self._time_columns[0]]) == "date"
        edges = [-1, *np.flatnonzero(bare)[:9].tolist(), len(part)][:10]
        are_sums = [
            self._has_number(part.row(index))
            and self._adds_up(part, index, (slice(before + 1, index), slice(index + 1, after)))
            for before, index, after in zip(edges, edges[1:], edges[2:], strict=False)
        ]
        return part.take(~bare) if sum(are_sums) > 0.75 * len(are_sums) else part

    def _has_number(self, row: Row) -> bool:
        return any(is_number(row.at(column)) for column in self._number_columns)

    def _adds_up(self, part: Grid, index: int, beside: Sequence[slice]) -> bool:
        """Whether a row holds the sum of the rows before it, or of those after it."""
        column = next(c for c in reversed(self._number_columns) if is_number(part.cells[index, c]))
        for rows in beside:
            try:
                numbers = column_numbers(part.take(np.r_[index, rows]), column, None)
            except InputError:
                continue
            if np.count_nonzero(numbers[1:]) > 3 and math.isclose(
                numbers[0], np.nansum(numbers[1:]), rel_tol=5e-3
            ):
                return True
        return False


def _unread_time(rows: list[Row]) -> str:
    """For a message: a cell that seems to be a time."""
    texts = (cell_text(cell) for row in rows for cell in row.cells)
    found = [text for text in texts if len(text) < 50 and re.search(r"\d:\d\d|\d[-./]\d\d?[-./]\d", text)]
    return f" The spelling of {found[-1]!r} is not known." if len(found) > max(len(rows) / 2, 3) else ""


def _number_columns(grid: Grid) -> list[int]:
    columns = []
    for column, cells in enumerate(grid.sample(_SAMPLED_ROWS).cells.T):
        filled = [cell for cell in cells if not is_blank(cell)]
        if not filled:  # as a night register is by day
            cells = grid.cells[:, column]
            filled = [cell for cell in cells[cells != ""][:_SAMPLED_ROWS] if not is_blank(cell)]
        if 2 * sum(is_number(cell) or bool(_AMOUNT.fullmatch(str(cell))) for cell in filled) > len(filled):
            columns.append(column)
    return columns


def _dates_filled_down(data: Grid, time_columns: list[int]) -> tuple[Grid, list[int]]:
    """A date that stands only in the first row of its day, and its column."""
    kinds = list(map(stamp_kind, data.cells[0]))
    if "date" not in kinds or any(kinds[column] in ("date", "both") for column in time_columns):
        return data, []
    column = kinds.index("date")
    return data.with_column(column, filled_on(data.cells[:, column].tolist())), [column]
