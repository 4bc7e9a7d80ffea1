"""A game as a table: a `coalition` and its `cost` or `profit` in each row."""

import math
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from commonwatt.files.base.cells import cell_text
from commonwatt.files.base.names import check_name
from commonwatt.files.base.options import FileOptions
from commonwatt.files.base.text import folded, guessed_encoding_notices, quoted, words
from commonwatt.files.grid.grid import Grid, Row, read_grid
from commonwatt.files.grid.numbers import column_numbers, is_number

MOST_PLAYERS = 20
_KINDS = {"cost": "cost", "costs": "cost", "profit": "profit", "profits": "profit"}
_EMPTY_COALITION = {"", "{}", "∅"}
_FOOTERS = {"total", "totals", "sum", "subtotal", "grand total", "average", "mean"}


@dataclass(frozen=True, eq=False)
class GameFile:
    players: tuple[str, ...]
    kind: str
    values: NDArray[np.float64]  # by bit mask, the first player lowest
    notices: list[str]


def is_game(grid: Grid) -> bool:
    return _header(grid) is not None


def read_game(path: Path, options: FileOptions) -> GameFile:
    grid = read_grid(path, options)
    notices = [] if options.encoding else guessed_encoding_notices(path, grid.encoding)
    return replace(game_in(grid, options), notices=notices)


def game_in(grid: Grid, options: FileOptions, *, has_footers: bool = True) -> GameFile:
    top = _header(grid)
    if top is None:
        raise grid.error("no header row has the columns `coalition` and `cost` (or `profit`).")
    header = grid.rows[top]
    firsts = [(words(cell) or [""])[0] for cell in header.cells]
    columns = [index for index, word in enumerate(firsts) if word in _KINDS]
    if options.column:
        columns = [index for index in columns if folded(header.at(index)) == folded(options.column)]
    if len(columns) != 1 or firsts.count("coalition") > 1:
        raise grid.error(
            "it needs one `coalition` column and one `cost` or `profit` column (`column`).", header
        )
    name_column, (value_column,) = firsts.index("coalition"), columns
    rows = [
        row
        for row in grid.rows[top + 1 :]
        if row.cells != header.cells and not str(row.at(0)).startswith("#")
    ]
    joined = {name for row in rows if len(names := _names(row, name_column)) > 1 for name in names}

    def is_footer(row: Row) -> bool:
        text = cell_text(row.at(name_column))
        says_nothing = not is_number(row.at(value_column)) or folded(text).rstrip(":") in _FOOTERS
        return says_nothing and "+" not in text and text not in joined

    while has_footers and rows and is_footer(rows[-1]):
        rows.pop()
    for row in rows:
        if len(row.cells) > len(header.cells):
            raise grid.error(f"the row has {len(row.cells)} cells and the header {len(header.cells)}.", row)
    players = _players(grid, rows, name_column)
    values = np.full(2 ** len(players), np.nan)
    lines: dict[int, int] = {}
    given = grid.take(np.isin(grid.lines, [row.line for row in rows]))
    for row, value in zip(rows, column_numbers(given, value_column, options.decimal).tolist(), strict=True):
        names, text = _names(row, name_column), cell_text(row.at(name_column))
        mask = sum(players[name] for name in set(names))
        if len(set(names)) < len(names):
            raise grid.error(f"the coalition {text} names a player twice.", row)
        if mask in lines:
            raise grid.error(f"the coalition {text} is repeated; it is also on line {lines[mask]}.", row)
        if math.isnan(value) or (value and not mask):
            raise grid.error(
                f"the coalition {text} has no value." if mask else "a value has no coalition.", row
            )
        values[mask], lines[mask] = value, row.line
    values[0] = 0.0
    if len(missing := np.flatnonzero(np.isnan(values))):
        shown = ["+".join(name for name, bit in players.items() if mask & bit) for mask in missing[:6]]
        count = "a coalition is" if len(missing) == 1 else f"{len(missing):,} coalitions are"
        raise grid.error(f"{count} missing: {quoted(shown, 5)}. The players are {quoted(list(players), 20)}.")
    return GameFile(tuple(players), _KINDS[firsts[value_column]], values, [])


def _header(grid: Grid) -> int | None:
    for index, row in enumerate(grid.rows[:100]):
        firsts = {word for cell in row.cells for word in words(cell)[:1]}
        if "coalition" in firsts and firsts & set(_KINDS):
            return index
    return None


def _names(row: Row, column: int) -> list[str]:
    text = cell_text(row.at(column))
    return [] if text in _EMPTY_COALITION else [name.strip() for name in text.split("+")]


def _players(grid: Grid, rows: list[Row], column: int) -> dict[str, int]:
    """Each player's bit, in the order in which they first appear."""
    players: dict[str, int] = {}
    for row in rows:
        for name in _names(row, column):
            if name not in players:
                try:
                    players[check_name(name)] = 1 << len(players)
                except ValueError as error:
                    raise grid.error(f"{error}.", row) from None
                if len(players) > MOST_PLAYERS:
                    raise grid.error(f"there are more than {MOST_PLAYERS} players, which is the limit.", row)
    if not players:
        raise grid.error("there is no coalition under the header.")
    return players
