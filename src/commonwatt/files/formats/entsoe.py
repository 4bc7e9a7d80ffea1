"""A table from the ENTSO-E Transparency Platform. Its header names the clock."""

from commonwatt.files.formats.common import present, top_rows, whole_table
from commonwatt.files.grid.grid import Grid
from commonwatt.files.layout.table import Table


def recognises(grid: Grid) -> bool:
    return any(title.startswith("mtu (") for title in top_rows(grid, 1)[0])


def read(grid: Grid) -> Table:
    table = whole_table(grid)
    column = present(table, {"price": ["day-ahead price", "day ahead price"]}).get("price")
    times = next((header for header in table.headers if "mtu" in header.lower()), None)
    # Germany and Austria have a second auction. The first is the one that Europe holds together.
    auctions = [label for own in table.columns_called("Sequence") for label in table.labels(own)]
    first = [label for label in auctions if label.endswith(" 1")]
    where = (
        {"Sequence": first[0]}
        if first and len(auctions) > 1 and all(a[-1:].isdigit() for a in auctions)
        else {}
    )
    return table.knowing(format="ENTSO-E", date_order="dmy", time_column=times, column=column, where=where)
