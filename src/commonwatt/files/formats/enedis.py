"""A load curve from Enedis (France). A home's times are ends, and those of a meter above 36 kVA starts."""

from commonwatt.files.formats.common import top_rows
from commonwatt.files.grid.grid import Grid
from commonwatt.files.layout.blocks import find_table
from commonwatt.files.layout.table import Table


def recognises(grid: Grid) -> bool:
    return any({"horodate", "valeur"} <= set(row) for row in top_rows(grid, 6))


def read(grid: Grid) -> Table:
    return find_table(grid).knowing(
        format="Enedis load curve",
        usual_side="end",
        date_order="dmy",
        time_column="Horodate",
        column="Valeur",
    )
