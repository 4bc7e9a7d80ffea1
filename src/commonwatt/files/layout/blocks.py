"""One table out of several: the blocks of a file, or the files of a series."""

import dataclasses
from collections.abc import Sequence

import numpy as np

from commonwatt.errors import OtherColumnsError
from commonwatt.files.base.cells import cell_text
from commonwatt.files.base.text import folded, quoted
from commonwatt.files.base.units import find_unit
from commonwatt.files.grid.grid import LINES_PER_SOURCE, Grid
from commonwatt.files.layout.rectangles import find_tables
from commonwatt.files.layout.stated_unit import unit_around
from commonwatt.files.layout.stated_zone import zones_stated
from commonwatt.files.layout.table import BLOCK, Table
from commonwatt.files.stamps.dates import date_in_name
from commonwatt.files.stamps.spellings import date_in

_LEAST_ROWS = 12


def find_table(grid: Grid) -> Table:
    tables, block = find_tables(grid), grid.block
    if len(tables) == 1:
        return tables[0]
    numbers = [str(number + 1) for number in range(len(tables))]
    if block is not None:
        if block not in numbers:
            raise grid.error(f"there is no {BLOCK} '{block}' (`where`). The file has {len(tables)}.")
        return _with_column(tables[int(block) - 1], BLOCK, block)
    largest = max(tables, key=lambda table: (table.has_clock(), len(table.grid)))
    series = {
        number: table
        for number, table in zip(numbers, tables, strict=True)
        if table is largest
        or (table.has_clock() and (len(table.grid) >= _LEAST_ROWS or table.headers == largest.headers))
    }
    if len({tuple(map(folded, table.headers)) for table in series.values()}) > 1:
        shown = [f"{number} with {quoted(table.headers, 4)}" for number, table in series.items()]
        raise grid.error(
            f"it holds {len(series)} blocks: {'; '.join(shown[:6])}. "
            f"Choose with `where`, such as {BLOCK}={next(iter(series))}."
        )
    parts = dated(list(series.values()))
    table = join_tables(
        [_with_column(part, BLOCK, number) for number, part in zip(series, parts, strict=True)]
    )
    if any(len(other.grid) > 1 for other in tables if other not in series.values()):
        return table.noting(f"Of its tables, the one with the most times is read (`where`: {BLOCK}).")
    return table


def join_tables(tables: Sequence[Table]) -> Table:
    """The rows of them all. They must agree in whatever gives the cells their meaning."""
    first = tables[0]
    sources = list(dict.fromkeys(table.grid.source for table in tables))
    cells, lines = [], []
    for table in tables:
        if sorted(map(folded, table.headers)) != sorted(map(folded, first.headers)):
            raise table.grid.error(
                f"its columns are {quoted(table.headers)}, and those of {first.grid.source} are "
                f"{quoted(first.headers)}. The files of one series need the same.",
                kind=OtherColumnsError,
            )
        if _differ(_meaning(table), _meaning(first), is_one_file=len(sources) == 1):
            raise table.grid.error(
                f"the unit, clock or format here is not that of {first.grid.place(first.grid.row(0))}.",
                table.grid.row(0),
            )
        own = list(map(folded, table.headers))
        wanted = list(map(folded, first.headers))
        cells.append(table.grid.cells if own == wanted else table.grid.cells[:, list(map(own.index, wanted))])
        lines.append(table.grid.lines + LINES_PER_SOURCE * sources.index(table.grid.source))
    grid = dataclasses.replace(
        first.grid,
        cells=np.concatenate(cells),
        lines=np.concatenate(lines),
        comma_separated=all(table.grid.comma_separated for table in tables),
        more_sources=tuple(sources[1:]),
    )
    with_numbers = {folded(table.headers[column]) for table in tables for column in table.number_columns}
    number_columns = [column for column, header in enumerate(first.headers) if folded(header) in with_numbers]
    notices = tuple(dict.fromkeys(notice for table in tables for notice in table.facts.notices))
    return dataclasses.replace(first, grid=grid, number_columns=number_columns).knowing(notices=notices)


def _meaning(table: Table) -> list[object]:
    units = {folded(table.headers[column]): unit_around(table, column)[0] for column in table.number_columns}
    facts = table.facts
    return [
        set(units.values()) - {None},
        zones_stated(table, table.time_columns[:1])[:1],
        (facts.format, facts.zone, facts.side, facts.numbered, facts.typical_year),
        {unit for name, text in facts.units.items() if name in table.headers and (unit := find_unit(text))},
    ]


def _differ(later: list[object], first: list[object], is_one_file: bool) -> bool:
    """Within a file, what stands at its top holds for the blocks that say nothing."""
    return any(own != other and (own or not is_one_file) for own, other in zip(later, first, strict=True))


def _with_column(table: Table, header: str, text: str) -> Table:
    if table.columns_called(header):
        return table
    cells = np.column_stack([table.grid.cells, np.full(len(table.grid), text, dtype=object)])
    grid = dataclasses.replace(table.grid, cells=cells)
    return dataclasses.replace(table, grid=grid, headers=[*table.headers, header])


def dated(tables: list[Table], names: Sequence[str] = ()) -> list[Table]:
    """A block or a file for each day, with the date only in its name or its title."""
    if len(tables) == 1 or any(table.has_date() for table in tables):
        return tables
    titles = [" ".join(cell_text(cell) for row in t.preamble[-2:] for cell in row.cells) for t in tables]
    for dates in (list(map(date_in_name, names)), list(map(date_in, titles))):
        if all(dates) and len(set(dates)) > (1 if names else 0):
            return [
                dataclasses.replace(
                    _with_column(table, "date above", date),
                    time_columns=[*table.time_columns, len(table.headers)],
                )
                for table, date in zip(tables, dates, strict=True)
            ]
    return tables
