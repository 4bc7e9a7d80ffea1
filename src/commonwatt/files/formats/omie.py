"""Day-ahead prices of Spain and Portugal from OMIE: a daily report, or a marginalpdbc file."""

import math
import re
from collections.abc import Sequence
from itertools import pairwise

from commonwatt.files.base.cells import Cell, cell_text
from commonwatt.files.base.text import folded
from commonwatt.files.formats.common import grid_from, top_rows
from commonwatt.files.grid.grid import Grid
from commonwatt.files.grid.numbers import plain_number
from commonwatt.files.layout.blocks import find_table
from commonwatt.files.layout.table import Table
from commonwatt.files.stamps.bare_numbers import PERIOD_MINUTES
from commonwatt.files.stamps.spellings import split_stamp

_TITLE = re.compile(r"omi[ep] - mercado|omel - mercado|marginalpdbc")
_PRICES = ["Portugal (EUR/MWh)", "Spain (EUR/MWh)"]


def recognises(grid: Grid) -> bool:
    return bool(_TITLE.match(top_rows(grid, 1)[0][0]))


def read(grid: Grid) -> Table:
    if folded(grid.cells[0, 0]).startswith("marginal"):
        grid = _listed(grid)
    elif not any(row[:1] == ["fecha"] for row in top_rows(grid, 3)):  # else it has a row for each period
        grid = _reports(grid)
    table = find_table(grid)
    prices = [header for header in table.headers if re.search(r"^spain|^precio.*espa", folded(header))]
    for column in table.number_columns:
        table.other_names.setdefault(column, []).append(table.headers[column].partition(" (")[0])
    table = table.knowing(
        format="OMIE", zone="Europe/Madrid", date_order="dmy", column=next(iter(prices), None)
    )
    differ = len({tuple(table.grid.cells[:, c]) for c in table.number_columns[:2]}) > 1
    return table.noting("Spain's prices are read unless `column` names Portugal's.") if differ else table


def _listed(grid: Grid) -> Grid:
    """A row for each period, and a star at the end."""
    if grid.rows[-1].cells != ["*"]:
        raise grid.error("this OMIE file is cut off: it does not end with *. Download it again.")
    rows = [row for row in grid.rows if len(row.cells) > 1]
    for row in rows:
        if len(row.cells) != 6 or any(math.isnan(plain_number(cell)) for cell in row.cells):
            raise grid.error("a row needs the year, month, day, period and two prices.", row)
    cells: list[Sequence[Cell]] = [
        ["year", "month", "day", "period", *_PRICES],
        *([plain_number(cell) for cell in row.cells] for row in rows),
    ]
    return grid_from(grid.source, cells, [1, *(row.line for row in rows)])


def _reports(grid: Grid) -> Grid:
    """Those of several days may be pasted one after another."""
    tops = [index for index, cell in enumerate(grid.cells[:, 0]) if _TITLE.match(folded(cell))]
    days = [_report(grid.take(slice(top, stop))) for top, stop in pairwise([*tops, None])]
    for top, day in zip(tops, days, strict=True):
        if day[0] != days[0][0]:
            raise grid.error("this report gives other prices than the first.", grid.row(top))
    rows = [days[0][0], *(row for day in days for row in day[1:])]
    return grid_from(grid.source, rows, [0] * len(rows))


def _report(grid: Grid) -> list[tuple[Cell, ...]]:
    """The date in the title, then a row for each figure with a column for each period."""
    dates = [cell for cell in grid.rows[0].cells if (part := split_stamp(cell)) and part.date]
    figures = [row for row in grid.rows[2:] if folded(row.at(0)).startswith("precio")]
    count = len(grid.rows[1].cells) - 1 if figures else 0
    if not dates or count not in PERIOD_MINUTES:
        raise grid.error("an OMIE report needs a date in its title, a row of periods and a row of prices.")
    columns: list[list[Cell]] = [["date", *dates[-1:] * count], ["period", *map(float, range(1, count + 1))]]
    for row in figures:
        # Its numbers are Spanish, with a point between thousands, unless a spreadsheet has saved them anew.
        texts = [text.replace(".", "") if "," in text else text for text in map(cell_text, row.cells[1:])]
        if len(texts) != count or any(math.isnan(plain_number(text)) for text in texts):
            raise grid.error(f"the row needs a price for each of the {count} periods.", row)
        columns.append([row.at(0), *map(plain_number, texts)])
    return list(zip(*columns, strict=True))
