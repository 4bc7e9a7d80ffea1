"""A CSV from Open-Meteo. Radiation is the mean of the interval before its time."""

import re

from commonwatt.files.formats.common import fixed_zone, number, present, top_rows, whole_table
from commonwatt.files.grid import Grid
from commonwatt.files.table import Table

_WEATHER = {
    "irradiance": ["global_tilted_irradiance", "shortwave_radiation"],
    "temperature": ["temperature_2m"],
    "wind": ["wind_speed_10m", "windspeed_10m", "wind_speed", "windspeed"],
}


def recognises(grid: Grid) -> bool:
    return {"latitude", "utc_offset_seconds"} <= set(top_rows(grid, 1)[0])


def read(grid: Grid) -> Table:
    table = whole_table(grid)
    site = grid.row(1)
    # All rows keep the one offset, even where the file names a zone whose clocks change.
    offset_s = number(site.at(top_rows(grid, 1)[0].index("utc_offset_seconds")))
    means = [header for header in table.headers if re.search("radiation|irradiance", header)]
    return table.knowing(
        format="Open-Meteo",
        zone=fixed_zone(grid, offset_s / 3600, site),
        side="start",
        weather=present(table, _WEATHER),
        means_before=tuple(header for header in means if "_instant" not in header),
    )
