"""A download from n3rgy, which serves British smart meters. Each time ends its half hour."""

from commonwatt.files.base.text import words
from commonwatt.files.formats.common import top_rows
from commonwatt.files.grid.grid import Grid
from commonwatt.files.layout.blocks import find_table
from commonwatt.files.layout.table import Table


def recognises(grid: Grid) -> bool:
    titles = {"".join(words(title)) for title in top_rows(grid, 1)[0]}
    return "timestamputc" in titles and bool(titles & {"energyconsumptionkwh", "energyproductionkwh"})


def read(grid: Grid) -> Table:
    return find_table(grid).knowing(format="n3rgy", side="end", home_zone="Europe/London")
