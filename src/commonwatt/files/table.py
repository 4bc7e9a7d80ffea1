"""Finding the table of a time series among titles, footers and empty rows."""

import dataclasses
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from datetime import datetime, timedelta
from fnmatch import fnmatchcase

import numpy as np

from commonwatt.files.cells import Cell, cell_text, labelled
from commonwatt.files.grid import Grid, Row
from commonwatt.files.numbers import is_blank, is_number
from commonwatt.files.stamps import are_stamps, split_stamp
from commonwatt.files.text import folded, quoted, words
from commonwatt.files.units import find_unit

_SAMPLED_ROWS = 100
_LEAST_TIMES_ACROSS = 12
_HOUR_WORDS = {"hour", "hours", "hr", "hora", "ora", "heure", "stunde", "uur"}
_TIME_WORDS = {
    "time",
    "date",
    "datetime",
    "timestamp",
    "day",
    "datum",
    "zeit",
    "data",
    "fecha",
    "时间",
    "日期",
}


@dataclass(frozen=True)
class Table:
    grid: Grid  # the rows of values
    preamble: list[Row]
    headers: list[str]
    time_columns: list[int]
    number_columns: list[int]

    def column_named(self, name: str, option: str) -> int:
        found = [index for index, header in enumerate(self.headers) if folded(header) == folded(name)]
        found = found or [index for index, header in enumerate(self.headers) if words(header) == words(name)]
        if len(found) != 1:
            cause = "several columns are called" if found else "no column is called"
            raise self.grid.error(f"{cause} '{name}' (`{option}`). The columns are {quoted(self.headers)}.")
        return found[0]

    def labels(self, column: int) -> list[str]:
        return list(dict.fromkeys(map(cell_text, dict.fromkeys(self.grid.cells[:, column].tolist()))))

    def where(self, wanted: dict[str, str]) -> "Table":
        table = self
        for name, pattern in wanted.items():
            column = self.column_named(name, "where")
            labels, escaped = table.labels(column), folded(pattern).replace("[", "[[]").replace("?", "[?]")
            kept = {label for label in labels if fnmatchcase(folded(label), escaped)}
            if not kept:
                raise self.grid.error(
                    f"no row has '{pattern}' under '{name}' (`where`). It holds {quoted(labels)}."
                )
            cells = labelled(table.grid.cells[:, column].tolist())
            chosen = np.isin(cells.each(cell_text, object), list(kept))
            table = dataclasses.replace(table, grid=table.grid.take(chosen))
        return table


def find_table(grid: Grid) -> Table:
    grid = _spell_out_times(grid)
    row_at, sample = grid.row, grid.sample(_SAMPLED_ROWS).rows
    stamped = Counter(index for row in sample for index, cell in enumerate(row.cells) if split_stamp(cell))
    if not stamped:
        raise grid.error("no column holds dates or times, such as 2025-01-31 07:00 or 07:00.")
    time_columns = sorted(index for index, count in stamped.items() if count > 0.6 * max(stamped.values()))
    is_data = are_stamps(grid.cells[:, time_columns[0]])
    runs = np.flatnonzero(np.diff(np.r_[False, is_data, False])).reshape(-1, 2)
    body = range(*runs[np.diff(runs).argmax()])
    number_columns = _number_columns(grid.take(slice(body.start, body.stop)).sample(_SAMPLED_ROWS).rows)
    if not number_columns:
        raise grid.error("no column holds numbers.", row_at(body[0]))

    def is_header(index: int) -> bool:
        cells = [row_at(index).at(column) for column in number_columns]
        texts = [cell for cell in cells if not (is_blank(cell) or is_number(cell))]
        named = (
            set(words(row_at(index).at(time_columns[0]))) & _TIME_WORDS
        )  # above columns with numbers for names
        return not is_data[index] and (2 * len(texts) >= len(cells) or bool(named and any(cells)))

    top = next(filter(is_header, range(body[0] - 1, -1, -1)), None)
    if top is None:
        raise grid.error(
            "the values have no header row above them. Add one, such as time,electricity_kw.", row_at(0)
        )
    heading = [row_at(top)]
    under = [cell_text(row_at(top).at(column)) for column in number_columns]
    if top and is_header(top - 1) and all(not text or _is_only_a_unit(text) for text in under):
        top -= 1
        heading.insert(0, row_at(top))
    top = next(index for index in range(top + 1) if row_at(index).cells == heading[0].cells)  # joined exports
    headers = [
        " ".join(" ".join(cell_text(row.at(column)) for row in heading).split())
        for column in range(max(len(row.cells) for row in heading))
    ]
    last = next(i for i in range(len(grid) - 1, -1, -1) if is_data[i] and len(row_at(i).cells) > 1)
    while last + 1 < len(grid) and cell_text(row_at(last + 1).at(time_columns[0]))[:1].isdigit():
        if not any(is_number(row_at(last + 1).at(column)) for column in number_columns):
            break
        last += 1  # a mistyped time is no footer
    preamble = grid.take(slice(top)).rows
    repeats = [row.cells for row in (*preamble, *heading)]

    def is_filler(row: Row) -> bool:
        return row.cells in repeats or str(row.cells[0]).startswith("#") or all(map(is_blank, row.cells))

    kept = np.zeros(len(grid), dtype=bool)
    kept[top : last + 1] = True
    for index in np.flatnonzero(kept & ~is_data).tolist():
        kept[index] = not is_filler(row_at(index))
    data = grid.take(kept)
    for index in np.flatnonzero((data.cells[:, len(headers) :] != "").any(axis=1))[:1]:
        cause = (
            "Are decimal commas mixed with comma separators?" if grid.comma_separated else "Name each column."
        )
        row = data.row(index)
        raise grid.error(f"the row has {len(row.cells)} cells and the header {len(headers)}. {cause}", row)
    return _unfold_days(Table(data, preamble, headers, time_columns, number_columns))


def _is_only_a_unit(text: str) -> bool:
    unit = find_unit(text)
    return unit is not None and len("".join(words(text))) <= len(unit.name) + 1


def _number_columns(rows: Sequence[Row]) -> list[int]:
    columns = []
    for column in range(max(len(row.cells) for row in rows)):
        filled = [row.at(column) for row in rows if not is_blank(row.at(column))]
        if 2 * sum(map(is_number, filled)) > len(filled):
            columns.append(column)
    return columns


def _unfold_days(table: Table) -> Table:
    """A table with a row for each day and a column for each time becomes one with a row for each time."""
    across = [
        index for index, header in enumerate(table.headers) if (part := split_stamp(header)) and not part.date
    ]
    if len(across) < _LEAST_TIMES_ACROSS:
        return table
    kept = [index for index in range(len(table.headers)) if index not in across]
    cells, count = table.grid.cells, len(across)
    times = np.tile(np.array(table.headers, dtype=object)[across], len(cells))
    cells = np.column_stack([cells[:, kept].repeat(count, axis=0), times, cells[:, across].ravel()])
    grid = dataclasses.replace(table.grid, cells=cells, lines=table.grid.lines.repeat(count))
    headers = [*(table.headers[index] for index in kept), "time of day", "value"]
    time_columns = [kept.index(table.time_columns[0]), len(kept)]
    return Table(grid, table.preamble, headers, time_columns, [len(kept) + 1])


def _spell_out_times(grid: Grid) -> Grid:
    """Numbers under a header such as `date` or `hour` become text: serial dates, fractions of a day, hours."""
    for top, header in enumerate(grid.take(slice(100)).rows):
        for column, title in enumerate(header.cells):
            named = set() if is_number(title) or split_stamp(title) else set(words(title))
            if not named & (_TIME_WORDS | _HOUR_WORDS) or len(named) > 3 or find_unit(cell_text(title)):
                continue
            below = grid.take(slice(top + 1, None))
            if all(_plain_number(cell) is None for cell in below.sample(_SAMPLED_ROWS).cells[:, column]):
                continue
            numbers = [_plain_number(cell) for cell in below.cells[:, column]]
            found = [number for number in numbers if number is not None]
            if len(found) < max(0.8 * len(numbers), 2) or not (spelled := _spelled(found, named)):
                continue
            grid = dataclasses.replace(grid, cells=grid.cells.copy())
            grid.cells[top + 1 :, column] = [
                cell if number is None else spelled[number]
                for cell, number in zip(below.cells[:, column], numbers, strict=True)
            ]
    return grid


def _plain_number(cell: Cell) -> float | None:
    try:
        return float(cell.replace(",", ".")) if isinstance(cell, str) else cell
    except ValueError:
        return None


def _spelled(numbers: Iterable[float], named: set[str]) -> dict[float, str]:
    distinct = set(numbers)
    if all(30_000 < number < 80_000 for number in distinct):  # a workbook counts days from 30 December 1899
        first = datetime(1899, 12, 30)
        times = {number: first + timedelta(minutes=round(number * 1440)) for number in distinct}
        return {number: time.isoformat(" ").removesuffix(" 00:00:00") for number, time in times.items()}
    if all(19_000_000 < number < 22_000_000 for number in distinct):
        return {
            number: f"{number // 10_000:.0f}-{number // 100 % 100:.0f}-{number % 100:.0f}"
            for number in distinct
        }
    if all(1e9 < number < 4e9 for number in distinct):
        return {number: f"{datetime(1970, 1, 1) + timedelta(seconds=round(number))}Z" for number in distinct}
    is_hour = all(number in range(25) for number in distinct) and bool(named & (_HOUR_WORDS | {"time"}))
    if len(distinct) >= 23 and (is_hour or all(0 <= number <= 1 for number in distinct)):
        minutes = {number: round(number * (60 if is_hour else 1440)) for number in distinct}
        return {number: f"{minute // 60:02}:{minute % 60:02}" for number, minute in minutes.items()}
    return {}
