"""A table from the ENTSO-E Transparency Platform. Its header names the clock."""

from commonwatt.files.formats.common import present, top_rows, whole_table
from commonwatt.files.grid import Grid
from commonwatt.files.table import Table


def recognises(grid: Grid) -> bool:
    return any(row[0].startswith("mtu (") for row in top_rows(grid, 8))


def read(grid: Grid) -> Table:
    table = whole_table(grid)
    column = present(table, {"price": ["day-ahead price"]}).get("price")
    return table.knowing(format="ENTSO-E", date_order="dmy", time_column=table.headers[0], column=column)
