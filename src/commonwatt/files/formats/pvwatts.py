"""Hourly results of NREL's PVWatts: a typical year in the standard time of the place."""

from commonwatt.files.formats.common import present, top_rows, whole_table
from commonwatt.files.grid.grid import Grid
from commonwatt.files.layout.table import STANDARD_TIME, Table

_WEATHER = {"irradiance": ["plane of array"], "temperature": ["ambient temperature"], "wind": ["wind speed"]}


def recognises(grid: Grid) -> bool:
    title = top_rows(grid, 1)[0][0]
    return title.startswith("pvwatts") and "hourly" in title


def read(grid: Grid) -> Table:
    table = whole_table(grid)
    return table.knowing(
        format="PVWatts",
        zone=STANDARD_TIME,
        side="start",
        simulated=True,
        column=present(table, {"output": ["ac system output"]}).get("output"),
        weather=present(table, _WEATHER),
    )
