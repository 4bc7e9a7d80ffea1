"""EnergyPlus weather: a typical year, whose hours 1 to 24 end at that time of the place's standard clock."""

import math

import numpy as np

from commonwatt.files.base.cells import labelled
from commonwatt.files.base.clock import HOUR_S
from commonwatt.files.base.place import place_at
from commonwatt.files.formats.common import figure_after, fixed_zone, grid_from, text_of, top_rows
from commonwatt.files.grid.grid import Grid
from commonwatt.files.grid.numbers import column_numbers, plain_number
from commonwatt.files.layout.blocks import find_table
from commonwatt.files.layout.table import Table

# The column of each element, its unit, and the figure that stands for no value.
_ELEMENTS = {
    "irradiance": (13, "W/m2", 9999),
    "temperature": (6, "C", 99.9),
    "wind": (21, "m/s", 999),
    "direct": (14, "W/m2", 9999),
    "diffuse": (15, "W/m2", 9999),
}


def recognises(grid: Grid) -> bool:
    firsts = [row[0] for row in top_rows(grid, 10)]
    return firsts[0] == "location" and "data periods" in firsts


def read(grid: Grid) -> Table:
    top = [row[0] for row in top_rows(grid, 10)].index("data periods") + 1
    site, about = grid.row(0), text_of(grid.take(slice(top)).rows)
    latitude, longitude, hours, altitude_m = (plain_number(site.at(column)) for column in range(6, 10))
    table = find_table(_headed(grid, top)).knowing(
        format="EPW weather",
        # With its offset spelled out, Greenwich is the clock of a place and not that of a service.
        zone=fixed_zone(grid, hours, site) if hours else "UTC+00:00",
        side="end",
        typical_year=True,
        place=place_at(latitude, longitude, altitude_m),
        units={name: unit for name, (_, unit, _) in _ELEMENTS.items()},
    )
    table = table.knowing(weather={table.headers[c]: table.headers[c] for c in table.number_columns})
    before_end_h = figure_after(r"irradiance time offset \(h\)", about)
    if math.isnan(before_end_h) and "unknown - unknown ecmwf/era" not in about.lower():
        return table
    return table.knowing(
        zone="UTC",
        only_in_utc=True,
        sun_after_s=None if math.isnan(before_end_h) else HOUR_S * (1 + before_end_h),
    ).noting("PVGIS writes the rows of an EPW in UTC, whatever its first line says (`timezone`).")


def _headed(grid: Grid, top: int) -> Grid:
    """The times and the elements, under a header."""
    body = grid.take(slice(top, None))
    if not len(body) or grid.cells.shape[1] <= 21 or not body.cells[-1, 21:].any():
        raise grid.error("the row is cut off. Download the file again.", grid.row(len(grid) - 1))
    columns = {name: body.cells[:, column] for column, name in enumerate(("year", "month", "day", "hour"))}
    if not all(1900 < plain_number(year) < 2200 for year in labelled(columns["year"]).distinct):
        del columns["year"]
    if len(labelled(body.cells[:, 4]).distinct) > 2:  # else the minute is 0 or 60, which both mean the hour
        columns["minute"] = body.cells[:, 4]
    for name, (column, _, blank_from) in _ELEMENTS.items():
        numbers = column_numbers(body, column, None, range(6, 22))
        columns[name] = np.where(numbers < blank_from, numbers.astype(object), "")
    return grid_from(
        grid.source, np.r_[[list(columns)], np.column_stack(list(columns.values()))], grid.lines[top - 1 :]
    )
