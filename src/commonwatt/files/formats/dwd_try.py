"""A test reference year of the German weather service. Hours 1 to 24 end at that time, in CET all year."""

import re
from pathlib import Path

from commonwatt.errors import InputError
from commonwatt.files.base.clock import HOUR_S
from commonwatt.files.base.place import Place, place_at
from commonwatt.files.formats.common import grid_from
from commonwatt.files.layout.blocks import find_table
from commonwatt.files.layout.table import Table

_HEADER = re.compile(r"^[ \t]*(?:RG|RW)\s+(?:IS|HW)\s+MM\s+DD\s+HH\s.*$", re.MULTILINE)
_STATION = re.compile(r"^Lage:\s*(\d+)\D+(\d+)'N\D+(\d+)\D+(\d+)'O\D+(\d+) Meter", re.MULTILINE)
_COMPUTED = "9"  # under IK
_UNITS = {"t": "C", "WG": "m/s", "B": "W/m2", "D": "W/m2"}
_WEATHER = {"irradiance": "B+D", "temperature": "t", "wind": "WG", "diffuse": "D"}  # B is horizontal too


def recognises(text: str) -> bool:
    return bool(_HEADER.search(text[:20_000].replace("\r", "\n")))


def read(path: Path, text: str) -> Table:
    lines = text.splitlines()
    top = next((index for index, line in enumerate(lines) if _HEADER.match(line)), 0)
    titles = lines[top].split()
    wanted = ["MM", "DD", "HH", *_UNITS]
    if not set(wanted) <= set(titles):
        raise InputError(f"{path}, line {top + 1}: a DWD TRY file needs the columns {', '.join(wanted)}.")
    rows = {number: line.split() for number, line in enumerate(lines[top:], top + 1) if line.strip("* \t")}
    for number, cells in rows.items():
        if len(cells) != len(titles):
            raise InputError(
                f"{path}, line {number}: the row has {len(cells)} cells and the header {len(titles)}."
            )
    chosen = [[cells[titles.index(title)] for title in wanted] for cells in rows.values()]
    place, sun_after_s = place_in(text), None
    if place and "IK" in titles:
        # The years of 2010 have measured light by solar time, and computed light for the moment of the stamp.
        is_computed = sum(cells[titles.index("IK")] == _COMPUTED for cells in rows.values()) > len(rows) / 2
        sun_after_s = HOUR_S * (1 if is_computed else 0.5 + (15 - place.longitude) / 15)
    return find_table(grid_from(str(path), chosen, list(rows))).knowing(
        format="DWD TRY",
        zone="UTC+01:00",
        side="end",
        column="B+D",
        weather=_WEATHER,
        units=_UNITS,
        place=place,
        sun_after_s=sun_after_s,
    )


def place_in(text: str) -> Place | None:
    """Only the years of 2010 give it in degrees."""
    if not (found := _STATION.search(text[:2000])):
        return None
    north, north_minutes, east, east_minutes, altitude_m = map(float, found.groups())
    return place_at(round(north + north_minutes / 60, 2), round(east + east_minutes / 60, 2), altitude_m)
