"""EnergyPlus weather: a typical year in the standard time of the place."""

import io
from pathlib import Path
from typing import Any

from commonwatt.files.base.zones import fixed_name
from commonwatt.files.formats.with_pvlib import weather_table
from commonwatt.files.layout.table import Table


def recognises(text: str) -> bool:
    return text[:200].lstrip().lower().startswith("location,") and "DATA PERIODS" in text[:20_000].upper()


def read(path: Path, text: str) -> Table:
    return weather_table(path, text, "EPW", _with_pvlib).knowing(typical_year=True)


def _with_pvlib(text: str) -> tuple[Any, str]:
    from pvlib import iotools

    frame, site = iotools.read_epw(io.StringIO(text))
    # With its offset spelled out, Greenwich is the clock of a place and not that of a service.
    return frame, fixed_name(site["TZ"] * 3600) if site["TZ"] else "UTC+00:00"
