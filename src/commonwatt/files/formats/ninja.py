"""A download from renewables.ninja. Its comments give the unit or clock of each column."""

import re

from commonwatt.files.base.cells import cell_text
from commonwatt.files.base.place import place_at, plane_at
from commonwatt.files.formats.common import figure_after, present, top_rows, whole_table
from commonwatt.files.grid.grid import Grid
from commonwatt.files.grid.numbers import plain_number
from commonwatt.files.layout.stated_zone import zones_in
from commonwatt.files.layout.table import Table

_HORIZONTAL = ["swgdn", "irradiance_surface", "radiation_surface"]
_PLACE = re.compile(r" - (-?\d+\.\d+),\s*(-?\d+\.\d+)")
_WEATHER = {
    "irradiance": _HORIZONTAL,
    "temperature": ["temperature", "t2m"],
    "wind": ["wind_speed"],
    "horizontal": _HORIZONTAL,
}


def recognises(grid: Grid) -> bool:
    return top_rows(grid, 1)[0][0].lstrip("# ").startswith("renewables.ninja")


def read(grid: Grid) -> Table:
    table = whole_table(grid)
    about = ",".join(cell_text(cell) for row in table.preamble for cell in row.cells)
    units = {name.lower(): unit.strip() for name, unit in re.findall(r"(\w+) (?i:in) ([^,]+)", about)}
    headers = [header.lower() for header in table.headers]
    local = zones_in(units.get("local_time", "")) if "local_time" in headers else []
    weather, plane = present(table, _WEATHER), None
    place = (found := _PLACE.search(about)) and place_at(*map(plain_number, found.groups()))
    if {"irradiance_direct", "irradiance_diffuse"} <= set(headers):  # on the panels' plane
        weather["irradiance"] = "irradiance_direct+irradiance_diffuse"
        # Its azimuth of 180 faces the equator.
        turn = 180 if place and place.latitude < 0 else 0
        plane = plane_at(figure_after("tilt", about), figure_after("azim", about) + turn)
    return table.knowing(
        format="renewables.ninja",
        zone=None if local else "UTC",  # else the comments give that of either column
        time_column="local_time" if local else table.headers[0],
        side="start",
        simulated=True,
        column="electricity" if "electricity" in headers else None,
        weather=weather,
        place=place,
        plane=plane,
        units=units,
    )
