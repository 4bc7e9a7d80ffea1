"""A user's file, or the files of one series, as a table."""

import dataclasses
from functools import lru_cache
from pathlib import Path

from commonwatt.errors import InputError
from commonwatt.files.base.options import FileOptions
from commonwatt.files.base.text import and_more, decode, folded
from commonwatt.files.formats import GRID_FORMATS, MESSAGE_FORMATS, TEXT_FORMATS, GridFormat
from commonwatt.files.formats.intervals import table_of_channels
from commonwatt.files.grid.grid import Grid, text_grid, workbook_grid
from commonwatt.files.grid.packed import is_zip, read_content
from commonwatt.files.layout.blocks import dated, find_table, join_tables
from commonwatt.files.layout.days_across import unfold_dates
from commonwatt.files.layout.table import BLOCK, Table
from commonwatt.files.stamps.dates import date_in_name
from commonwatt.files.stamps.spellings import split_stamp

_MOST_TITLES = 6

Contents = tuple[tuple[Path, bytes], ...]


def open_table(path: Path, options: FileOptions) -> Table:
    """With all its rows, whatever `where` says of them."""
    block = next((number for name, number in options.where.items() if folded(name) == BLOCK), None)
    contents = tuple((part, read_content(part)) for part in (path, *options.more_files))
    return _joined(contents, options.sheet, options.encoding, block, names_a_day(options))


def names_a_day(options: FileOptions) -> bool:
    """Whether `column` picks one day of a table that has a column for each."""
    return bool(split_stamp(options.column or ""))


@lru_cache(maxsize=2)  # one file may hold the series of all members
def _joined(
    contents: Contents,
    sheet: str | None,
    encoding: str | None,
    block: str | None,
    one_day: bool,
) -> Table:
    if not sheet and (table := _of_messages(contents, encoding)):
        return table
    tables = [_table(path, content, sheet, encoding, block) for path, content in contents]
    tables = tables if one_day else list(map(unfold_dates, tables))
    names = [path.name if date_in_name(path.name) else path.parent.name for path, _ in contents]
    return tables[0] if len(tables) == 1 else join_tables(dated(tables, names))


def _of_messages(contents: Contents, encoding: str | None) -> Table | None:
    """None unless the first file is in one of the `MESSAGE_FORMATS`."""
    first, content = contents[0]
    top = content[:4000].replace(b"\0", b"").decode("ascii", "ignore")
    if not (known := next((known for known in MESSAGE_FORMATS if known.recognises(top)), None)):
        return None
    channels = []
    for path, content in contents:
        if not known.recognises(text := decode(path, content, encoding)[0]):
            raise InputError(
                f"{path}: this is not {known.NAME}, as {first.name} is. A series needs one format."
            )
        channels += known.channels(path, text)
    table = table_of_channels(f"{first}{and_more(len(contents))}", channels, known.ZONE)
    return table.knowing(format=known.NAME, home_zone=known.HOME_ZONE)


def _table(path: Path, content: bytes, sheet: str | None, encoding: str | None, block: str | None) -> Table:
    if is_zip(content) or sheet:
        grid = workbook_grid(path, content, sheet, _known_format)
    else:
        text, encoding = decode(path, content, encoding)
        for written in TEXT_FORMATS:
            if written.recognises(text):
                return written.read(path, text)
        grid = text_grid(path, text, encoding)
    grid = dataclasses.replace(grid, block=block)
    if known := _known_format(grid):
        return known[0].read(known[1])
    return find_table(grid)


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
