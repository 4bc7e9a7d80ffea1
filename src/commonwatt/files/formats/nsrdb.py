"""A download from the National Solar Radiation Database: two rows about the site, then the table."""

import dataclasses

from commonwatt.files.base.place import place_at
from commonwatt.files.formats.common import figures_under, fixed_zone, present, top_rows, whole_table
from commonwatt.files.grid.grid import Grid
from commonwatt.files.grid.numbers import plain_number
from commonwatt.files.layout.table import Table

_UNITS = {
    "GHI": "W/m2",
    "DNI": "W/m2",
    "DHI": "W/m2",
    "Temperature": "C",
    "Dew Point": "C",
    "Wind Speed": "m/s",
    "Tdry": "C",
    "Wspd": "m/s",
}
_WEATHER = {
    "irradiance": ["ghi"],
    "temperature": ["temperature", "tdry"],
    "wind": ["wind speed", "wspd"],
    "direct": ["dni"],
    "diffuse": ["dhi"],
}


def recognises(grid: Grid) -> bool:
    rows = top_rows(grid, 3)
    return (
        rows[0][0] == "source" and "time zone" in rows[0] and rows[-1][:4] == ["year", "month", "day", "hour"]
    )


def read(grid: Grid) -> Table:
    titles, sun_after_s = top_rows(grid, 3)[-1], None
    # `Time Zone` is that of the rows, which need not be the `Local Time Zone`.
    zone = fixed_zone(grid, figures_under(grid, "time zone")[0], grid.row(1))
    rows = dataclasses.replace(grid, cells=grid.cells.copy()).take(slice(2, None))
    if "minute" in titles:
        minutes = rows.cells[1:, titles.index("minute")]
        if set(map(plain_number, minutes)) == {30}:  # an hour is stamped at its middle
            minutes[:] = "0"
        else:
            sun_after_s = 0
    years = [year for year in dict.fromkeys(map(plain_number, rows.cells[1:, 0])) if year > 0]
    is_typical = len(years) > 1 and len(rows) <= 8761 and (len(years) > 2 or years[1] != years[0] + 1)
    table = whole_table(rows)
    return table.knowing(
        format="NSRDB",
        zone=zone,
        side="start",
        typical_year=is_typical,
        weather=present(table, _WEATHER),
        place=place_at(*figures_under(grid, "latitude", "longitude", "elevation")),
        sun_after_s=sun_after_s,
        units=_UNITS | {f"Clearsky {name}": "W/m2" for name in ("GHI", "DNI", "DHI")},
        missing=-9999,
    )
