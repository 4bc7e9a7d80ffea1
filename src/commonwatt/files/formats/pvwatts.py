"""Hourly results of NREL's PVWatts: a typical year in the standard time of the place."""

import re

from commonwatt.files.base.place import Plane, place_at, plane_at
from commonwatt.files.formats.common import figure_after, present, text_of, top_rows, whole_table
from commonwatt.files.grid.grid import Grid
from commonwatt.files.layout.table import STANDARD_TIME, Table

_WEATHER = {
    "irradiance": ["plane of array"],
    "temperature": ["ambient temperature"],
    "wind": ["wind speed"],
    "direct": ["beam irradiance"],
    "diffuse": ["diffuse irradiance"],
}


def recognises(grid: Grid) -> bool:
    title = top_rows(grid, 1)[0][0]
    return title.startswith("pvwatts") and "hourly" in title


def read(grid: Grid) -> Table:
    table = whole_table(grid)
    about = text_of(table.preamble)
    # Older files count degrees south or west as positive, and say so.
    south, west = (-1 if re.search(rf"(?i)\(deg {side}\)", about) else 1 for side in "SW")
    latitude, longitude, altitude_m, tilt, azimuth = (
        figure_after(rf"^{name}\w* \(.*?\)", about)
        for name in ("lat", "long", "elev", "array tilt", "array azimuth")
    )
    return table.knowing(
        format="PVWatts",
        zone=STANDARD_TIME,
        side="start",
        simulated=True,
        column=present(table, {"output": ["ac system output"]}).get("output"),
        weather=present(table, _WEATHER),
        place=place_at(south * latitude, west * longitude, altitude_m),
        plane=Plane() if re.search("(?i)array type.*axis", about) else plane_at(tilt, azimuth),
    )
