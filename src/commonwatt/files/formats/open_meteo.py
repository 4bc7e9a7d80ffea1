"""A CSV from Open-Meteo. Radiation is the mean of the interval before its time."""

import re

from commonwatt.files.base.place import Plane, place_at
from commonwatt.files.formats.common import figures_under, fixed_zone, present, top_rows, whole_table
from commonwatt.files.grid.grid import Grid
from commonwatt.files.layout.table import Table

_OFFSET = "utc_offset_seconds"
_RADIATION = re.compile(r"(shortwave_radiation|global_tilted_irradiance) \(")
_WEATHER = {
    "irradiance": ["global_tilted_irradiance", "shortwave_radiation"],
    "temperature": ["temperature_2m"],
    "wind": ["wind_speed_10m", "windspeed_10m", "wind_speed", "windspeed"],
    "horizontal": ["shortwave_radiation"],
    "direct": ["direct_normal_irradiance"],
    "diffuse": ["diffuse_radiation"],
}


def recognises(grid: Grid) -> bool:
    titles = top_rows(grid, 1)[0]
    return _OFFSET in titles or ("time" in titles and any(map(_RADIATION.match, titles)))


def read(grid: Grid) -> Table:
    table, fields, zone = whole_table(grid), top_rows(grid, 1)[0], None
    if _OFFSET in fields:  # all rows keep it, even where the file names a zone whose clocks change
        zone = fixed_zone(grid, figures_under(grid, _OFFSET)[0] / 3600, grid.row(1))
    means = [header for header in table.headers if re.search("radiation|irradiance", header.lower())]
    weather = present(table, _WEATHER)
    irradiance = weather.get("irradiance", "").lower()
    return table.knowing(
        format="Open-Meteo",
        zone=zone,
        side="start",
        weather=weather,
        place=place_at(*figures_under(grid, "latitude", "longitude", "elevation")),
        plane=Plane() if "tilted" in irradiance else None,
        sun_after_s=0 if "instant" in irradiance else None,
        means_before=tuple(header for header in means if "instant" not in header.lower()),
    )
