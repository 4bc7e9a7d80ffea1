"""Hourly data from NASA POWER. Its header gives the units, and the clock: UTC or local solar time."""

import math
import re

from commonwatt.files.base.place import place_at
from commonwatt.files.formats.common import figure_after, fixed_zone, text_of, top_rows, whole_table
from commonwatt.files.grid.grid import Grid
from commonwatt.files.layout.table import STANDARD_TIME, Table

_WEATHER = {
    "irradiance": ["ALLSKY_SFC_SW_DWN"],
    "temperature": ["T2M"],
    "wind": ["WS10M", "WS50M", "WS2M"],
    "direct": ["ALLSKY_SFC_SW_DNI"],
    "diffuse": ["ALLSKY_SFC_SW_DIFF"],
}
_SPELLINGS = {"kW-hr/m^2": "kWh/m2", "MJ/hr": "MJ/m2", "MJ/m^2/hr": "MJ/m2"}


def recognises(grid: Grid) -> bool:
    return top_rows(grid, 1)[0][0] == "-begin header-"


def read(grid: Grid) -> Table:
    table = whole_table(grid)
    about = text_of(table.preamble)
    longitude = figure_after("longitude", about)
    units = {
        name: _SPELLINGS.get(unit, unit)
        for name, unit in re.findall(r"(?m)^(\w+)\s.*\(([^()]+)\)\s*$", about)
    }
    weather = {
        element: [name for name in names if name in table.headers] for element, names in _WEATHER.items()
    }
    if re.search(r"\bUTC\b", about):
        zone = "UTC"
    elif math.isfinite(longitude):
        zone = fixed_zone(grid, round(longitude / 15), grid.row(0))
        table = table.noting(f"Its local solar time is read as {zone} (`timezone`).")
    else:
        zone = STANDARD_TIME
    return table.knowing(
        format="NASA POWER",
        zone=zone,
        side="start",
        weather={element: names[0] for element, names in weather.items() if names},
        place=place_at(figure_after("latitude", about), longitude, figure_after("^elevation.*=", about)),
        units=units,
        missing=-999,
    )
