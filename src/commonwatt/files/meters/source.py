"""A user's file, or the files of one series, as a table."""

import dataclasses
from functools import lru_cache
from pathlib import Path

from commonwatt.files.base.options import FileOptions
from commonwatt.files.base.text import decode, folded, read_bytes
from commonwatt.files.formats import GRID_FORMATS, TEXT_FORMATS, GridFormat
from commonwatt.files.grid.grid import MOST_MB, Grid, is_workbook, text_grid, workbook_grid
from commonwatt.files.layout.blocks import find_table, join_tables
from commonwatt.files.layout.days_across import unfold_dates
from commonwatt.files.layout.table import BLOCK, Table
from commonwatt.files.stamps.spellings import split_stamp

_MOST_TITLES = 6


def open_table(path: Path, options: FileOptions) -> Table:
    """With all its rows, whatever `where` says of them."""
    block = next((number for name, number in options.where.items() if folded(name) == BLOCK), None)
    contents = tuple((part, read_bytes(part, MOST_MB)) for part in (path, *options.more_files))
    return _joined(contents, options.sheet, options.encoding, block, names_a_day(options))


def names_a_day(options: FileOptions) -> bool:
    """Whether `column` picks one day of a table that has a column for each."""
    return bool(split_stamp(options.column or ""))


@lru_cache(maxsize=2)  # one file may hold the series of all members
def _joined(
    contents: tuple[tuple[Path, bytes], ...],
    sheet: str | None,
    encoding: str | None,
    block: str | None,
    one_day: bool,
) -> Table:
    options = FileOptions(sheet=sheet, encoding=encoding)
    tables = [_table(path, content, options, block) for path, content in contents]
    tables = tables if one_day else list(map(unfold_dates, tables))
    return tables[0] if len(tables) == 1 else join_tables(tables)


def _table(path: Path, content: bytes, options: FileOptions, block: str | None) -> Table:
    if is_workbook(content) or options.sheet:
        grid = workbook_grid(path, content, options.sheet, _known_format)
    else:
        text, encoding = decode(path, content, options.encoding)
        for written in TEXT_FORMATS:
            if written.recognises(text):
                return written.read(path, text)
        grid = text_grid(path, text, encoding)
    if known := _known_format(grid):
        return known[0].read(known[1])
    return find_table(grid, block)


def _known_format(grid: Grid) -> tuple[GridFormat, Grid] | None:
    """The format and its cells, which may stand under a title or beside empty columns."""
    if len(grid) and not grid.cells[:, 0].any():
        grid = dataclasses.replace(grid, cells=grid.cells[:, (grid.cells != "").any(axis=0).argmax() :])
    for top in range(min(_MOST_TITLES + 1, len(grid))):
        below = grid.take(slice(top, None))
        for tabled in GRID_FORMATS:
            if tabled.recognises(below):
                return tabled, below
    return None
