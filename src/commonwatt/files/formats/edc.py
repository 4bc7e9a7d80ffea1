"""A sharing report of the Czech EDC. IN is what a meter measured, and OUT what is left of that after sharing."""

import dataclasses
import re

from commonwatt.files.formats.common import top_rows
from commonwatt.files.grid.grid import Grid
from commonwatt.files.layout.blocks import find_table
from commonwatt.files.layout.table import Table

_COLUMN = re.compile(r"(in|out)-(\d+)-([do])", re.IGNORECASE)
_DIRECTIONS = {"d": "injection", "o": "offtake"}


def recognises(grid: Grid) -> bool:
    return any(map(_COLUMN.fullmatch, top_rows(grid, 1)[0]))


def read(grid: Grid) -> Table:
    table = find_table(grid)
    found = {
        column: match
        for column in table.number_columns
        if (match := _COLUMN.fullmatch(table.headers[column]))
    }
    measured = {column: match for column, match in found.items() if match[1].lower() == "in"}
    names = {column: [_DIRECTIONS[match[3].lower()], match[2]] for column, match in measured.items()}
    return dataclasses.replace(table, other_names=names).knowing(
        format="EDC report",
        home_zone="Europe/Prague",
        date_order="dmy",
        meters={match[0]: match[2] for match in measured.values()},
        units={match[0]: "kWh" for match in found.values()},
    )
