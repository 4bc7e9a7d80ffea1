"""A test reference year of the German weather service. Hours 1 to 24 end at that time, in CET all year."""

import re
from pathlib import Path

from commonwatt.errors import InputError
from commonwatt.files.formats.common import grid_from
from commonwatt.files.layout.blocks import find_table
from commonwatt.files.layout.table import Table

_HEADER = re.compile(r"^[ \t]*(?:RG|RW)\s+(?:IS|HW)\s+MM\s+DD\s+HH\s.*$", re.MULTILINE)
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
    return find_table(grid_from(str(path), chosen, list(rows))).knowing(
        format="DWD TRY", zone="UTC+01:00", side="end", column="B+D", weather=_WEATHER, units=_UNITS
    )
