"""A CSV from PVGIS, in UTC: a typical year, or the hours of real ones."""

import io
from pathlib import Path
from typing import Any

from commonwatt.files.formats.with_pvlib import weather_table
from commonwatt.files.layout.table import Table


def recognises(text: str) -> bool:
    return text[:200].lstrip().lower().startswith("latitude (decimal degrees)")


def read(path: Path, text: str) -> Table:
    return weather_table(path, text, "PVGIS", _with_pvlib).knowing(
        typical_year=_is_typical(text), only_in_utc=True
    )


def _is_typical(text: str) -> bool:
    return "time(UTC)" in text


def _with_pvlib(text: str) -> tuple[Any, str]:
    from pvlib import iotools

    if _is_typical(text):
        return iotools.read_pvgis_tmy(io.BytesIO(text.encode()), pvgis_format="csv")[0], "UTC"
    return iotools.read_pvgis_hourly(io.StringIO(text), pvgis_format="csv")[0], "UTC"
