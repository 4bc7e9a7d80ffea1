"""What the readers of several formats need."""

import math
import re
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import numpy as np

from commonwatt.files.base.cells import Cells, cell_text
from commonwatt.files.base.text import folded
from commonwatt.files.base.zones import fixed_name
from commonwatt.files.grid.grid import Grid, Row
from commonwatt.files.grid.numbers import plain_number
from commonwatt.files.layout.blocks import find_table
from commonwatt.files.layout.table import Table


def top_rows(grid: Grid, count: int) -> list[list[str]]:
    """Folded, for comparing. Every file is asked, so of a wide one only the first columns are."""
    return [
        [folded(cell_text(cell)) for cell in grid.row(index).cells[:60]]
        for index in range(min(count, len(grid)))
    ]


def text_of(rows: Sequence[Row]) -> str:
    """A line for each."""
    return "\n".join(" ".join(map(cell_text, row.cells)) for row in rows)


def figure_after(label: str, text: str) -> float:
    """The number that follows a pattern, in any letter case. NaN if there is none."""
    found = re.search(rf"(?im)(?:{label})[\s:=\"]*([-+]?\d+(?:[.,]\d+)?)", text)
    return plain_number(found[1]) if found else math.nan


def figures_under(grid: Grid, *titles: str) -> list[float]:
    """Of the second row, by the titles in the first. NaN where there is none."""
    figures = dict(
        zip(top_rows(grid, 1)[0], map(plain_number, grid.row(min(1, len(grid) - 1)).cells), strict=False)
    )
    return [figures.get(title, math.nan) for title in titles]


def fixed_zone(grid: Grid, hours: float, row: Row) -> str:
    if not -12 <= hours <= 14 or hours % 0.25:
        raise grid.error("the time zone here is no number of hours from -12 to 14.", row)
    return fixed_name(round(hours * 60) * 60)


def whole_table(grid: Grid) -> Table:
    """Of a format whose rows all have the same cells, so that a shorter last one shows a broken download."""
    table = find_table(grid)
    before, last = grid.row(len(grid) - 2), grid.row(len(grid) - 1)
    is_under_values = cell_text(before.at(0))[:1].isdigit()
    if is_under_values and len(last.cells) < len(before.cells) and cell_text(last.at(0))[:1].isdigit():
        raise grid.error("the row is cut off. Download the file again.", last)
    return table


def present(table: Table, wanted: Mapping[str, Sequence[str]]) -> dict[str, str]:
    """For each key, the first header that is one of its names, or begins with it."""
    exact = {name for names in wanted.values() for name in names}
    headers = sorted(
        (table.headers[column] for column in table.number_columns), key=lambda h: folded(h) not in exact
    )
    found = {
        key: [header for name in names for header in headers if folded(header).startswith(name)]
        for key, names in wanted.items()
    }
    return {key: matching[0] for key, matching in found.items() if matching}


def grid_from(source: str, rows: Sequence[Sequence[Any]] | Cells, lines: Iterable[int]) -> Grid:
    return Grid(source, "", np.array(rows, dtype=object), np.fromiter(lines, np.int64), comma_separated=True)
