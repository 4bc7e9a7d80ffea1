"""A load curve from Enedis (France). Each time ends its interval."""

from commonwatt.files.blocks import find_table
from commonwatt.files.formats.common import top_rows
from commonwatt.files.grid import Grid
from commonwatt.files.table import Table


def recognises(grid: Grid) -> bool:
    return any({"horodate", "valeur"} <= set(row) for row in top_rows(grid, 6))


def read(grid: Grid) -> Table:
    return find_table(grid).knowing(
        format="Enedis load curve", side="end", date_order="dmy", time_column="Horodate", column="Valeur"
    )
