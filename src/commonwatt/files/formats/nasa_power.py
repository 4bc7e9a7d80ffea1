"""Hourly data from NASA POWER. Its header gives the units, and the clock: UTC or local solar time."""

import re

from commonwatt.files.base.cells import cell_text
from commonwatt.files.formats.common import fixed_zone, top_rows, whole_table
from commonwatt.files.grid.grid import Grid
from commonwatt.files.layout.table import STANDARD_TIME, Table

_WEATHER = {"irradiance": ["ALLSKY_SFC_SW_DWN"], "temperature": ["T2M"], "wind": ["WS10M", "WS50M", "WS2M"]}
_SPELLINGS = {"kW-hr/m^2": "kWh/m2", "MJ/hr": "MJ/m2", "MJ/m^2/hr": "MJ/m2"}


def recognises(grid: Grid) -> bool:
    return top_rows(grid, 1)[0][0] == "-begin header-"


def read(grid: Grid) -> Table:
    table = whole_table(grid)
    about = "\n".join(" ".join(map(cell_text, row.cells)) for row in table.preamble)
    units = {
        name: _SPELLINGS.get(unit, unit)
        for name, unit in re.findall(r"(?m)^(\w+)\s.*\(([^()]+)\)\s*$", about)
    }
    weather = {
        element: [name for name in names if name in table.headers] for element, names in _WEATHER.items()
    }
    if re.search(r"\bUTC\b", about):
        zone = "UTC"
    elif longitude := re.search(r"(?i)longitude\s+(-?\d{1,3}(?:\.\d+)?)", about):
        zone = fixed_zone(grid, round(float(longitude[1]) / 15), grid.row(0))
        table = table.noting(f"Its local solar time is read as {zone} (`timezone`).")
    else:
        zone = STANDARD_TIME
    return table.knowing(
        format="NASA POWER",
        zone=zone,
        side="start",
        weather={element: names[0] for element, names in weather.items() if names},
        units=units,
        missing=-999,
    )
