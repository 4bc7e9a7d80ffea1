"""A CSV from PVGIS, in UTC: a typical year on the horizontal, or the hours of real ones in a plane."""

import math
import re

import numpy as np

from commonwatt.files.base.cells import cell_text
from commonwatt.files.base.clock import HOUR_S
from commonwatt.files.base.place import place_at, plane_at
from commonwatt.files.formats.common import figure_after, grid_from, text_of, top_rows
from commonwatt.files.grid.grid import Grid
from commonwatt.files.grid.numbers import column_numbers
from commonwatt.files.layout.blocks import find_table
from commonwatt.files.layout.table import Table

_STAMP = re.compile(r"\d{8}:\d{4}")
# The unit of each, and the columns that may give it. `P` is the output of the plant that PVGIS was asked about.
_SERIES = {
    "irradiance": ("W/m2", ["g(i)", "gb(i)+gd(i)+gr(i)", "g(h)"]),
    "temperature": ("C", ["t2m"]),
    "wind": ("m/s", ["ws10m"]),
    "P": ("W", ["p"]),
    "direct": ("W/m2", ["gb(n)"]),
    "diffuse": ("W/m2", ["gd(h)"]),
}


def recognises(grid: Grid) -> bool:
    return top_rows(grid, 1)[0][0].startswith("latitude (decimal degrees)")


def read(grid: Grid) -> Table:
    rows = np.flatnonzero([_STAMP.fullmatch(cell_text(cell)) is not None for cell in grid.cells[:, 0]])
    if not len(rows):
        raise grid.error("this PVGIS file has no hours such as 20250131:1200. Download hourly data or a TMY.")
    top, body = rows[0] - 1, grid.take(slice(rows[0], rows[-1] + 1))
    titles, about = top_rows(grid, top + 1)[top], text_of(grid.take(slice(top)).rows)
    last = grid.row(len(grid) - 1)
    if cell_text(last.at(0))[:1].isdigit() and len(last.cells) < len(titles):
        raise grid.error("the row is cut off. Download the file again.", last)
    plane = None
    if "g(h)" not in titles:
        plane = plane_at(figure_after("^slope", about), figure_after("^azimuth", about) + 180)
    # An hour is stamped with the minute at which the satellite passed.
    columns = {
        "time": np.array([_STAMP.sub(_on_the_hour, cell_text(cell)) for cell in body.cells[:, 0]], object)
    }
    for name, (_, sums) in _SERIES.items():
        sums = [*sums, "gd(i)"] if name == "diffuse" and plane is None else sums
        for parts in [parts for text in sums if set(parts := text.split("+")) <= set(titles)][:1]:
            numbers = sum(
                column_numbers(body, titles.index(part), None, range(1, len(titles))) for part in parts
            )
            columns[name] = np.where(np.isnan(numbers), "", np.array(numbers, object))
    cells = np.r_[[list(columns)], np.column_stack(list(columns.values()))]
    offset_h = figure_after(r"time offset \(h\)", about)
    minute = int(body.cells[0, 0][-2:])
    return find_table(grid_from(grid.source, cells, [grid.lines[top], *body.lines])).knowing(
        format="PVGIS weather",
        zone="UTC",
        only_in_utc=True,
        side="start",
        typical_year=titles[0] == "time(utc)",
        column="P" if "P" in columns else None,
        weather={name: name for name in columns if name not in ("time", "P")},
        units={name: unit for name, (unit, _) in _SERIES.items()},
        place=place_at(
            *(figure_after(rf"^{name} \(.*\)", about) for name in ("latitude", "longitude", "elevation"))
        ),
        plane=plane,
        sun_after_s=(60 * minute or None) if math.isnan(offset_h) else HOUR_S * offset_h,
    )


def _on_the_hour(stamp: re.Match[str]) -> str:
    return stamp[0][:-2] + "00"
