"""TMY3: NREL's typical years. Each time ends its hour, by the standard time that the first line gives."""

from commonwatt.files.base.place import place_at
from commonwatt.files.formats.common import fixed_zone, present, top_rows, whole_table
from commonwatt.files.grid.grid import Grid
from commonwatt.files.grid.numbers import plain_number
from commonwatt.files.layout.table import Table

_WEATHER = {
    "irradiance": ["ghi (w"],
    "temperature": ["dry-bulb (c"],
    "wind": ["wspd (m"],
    "direct": ["dni (w"],
    "diffuse": ["dhi (w"],
}


def recognises(grid: Grid) -> bool:
    rows = top_rows(grid, 2)
    return rows[-1][:2] == ["date (mm/dd/yyyy)", "time (hh:mm)"] and len(rows[0]) >= 7 and len(rows) == 2


def read(grid: Grid) -> Table:
    site = grid.row(0)
    zone = fixed_zone(grid, plain_number(site.at(3)), site)
    table = whole_table(grid.take(slice(1, None)))
    return table.knowing(
        format="TMY3",
        zone=zone,
        side="end",
        typical_year=True,
        weather=present(table, _WEATHER),
        place=place_at(*(plain_number(site.at(column)) for column in (4, 5, 6))),
        missing=-9900,
    )
