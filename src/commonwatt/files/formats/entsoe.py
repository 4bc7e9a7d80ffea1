"""A table from the ENTSO-E Transparency Platform. Its header names the clock."""

from commonwatt.files.formats.common import present, top_rows, whole_table
from commonwatt.files.grid import Grid
from commonwatt.files.table import Table


def recognises(grid: Grid) -> bool:
    return any(title.startswith("mtu (") for title in top_rows(grid, 1)[0])


def read(grid: Grid) -> Table:
    table = whole_table(grid)
    column = present(table, {"price": ["day-ahead price"]}).get("price")
    times = next((header for header in table.headers if "mtu" in header.lower()), None)
    return table.knowing(format="ENTSO-E", date_order="dmy", time_column=times, column=column)
