"""Weather from a plain table, an EPW file or a PVGIS download."""

import io
from dataclasses import dataclass
from datetime import UTC, timedelta, timezone, tzinfo
from pathlib import Path
from typing import Any

import numpy as np

from commonwatt.errors import InputError
from commonwatt.files import clock
from commonwatt.files.clock import DAY_S, HOUR_S
from commonwatt.files.grid import MOST_MB
from commonwatt.files.options import FileOptions
from commonwatt.files.series import DataFile, Readings
from commonwatt.files.text import decode, quoted, read_bytes
from commonwatt.files.timeline import Timeline, ZoneSource
from commonwatt.files.units import Unit, find_unit
from commonwatt.files.zones import zone_named


@dataclass(frozen=True)
class _Element:
    unit: Unit
    topic: set[str]
    least: float
    most: float
    pvlib_columns: tuple[tuple[str, ...], ...]  # each a sum; the first that is there holds
    epw_blank: float


ELEMENTS = {
    "irradiance": _Element(
        Unit("W/m2", "intensity"),
        {"irradiance", "ghi", "radiation", "solar"},
        -20,
        1600,
        (("poa_global",), ("poa_direct", "poa_sky_diffuse", "poa_ground_diffuse"), ("ghi",)),
        9999,
    ),
    "temperature": _Element(
        Unit("C", "temperature"), {"temperature", "temp"}, -90, 65, (("temp_air",),), 99.9
    ),
    "wind": _Element(Unit("m/s", "speed"), {"wind"}, 0, 100, (("wind_speed",),), 999),
}


def weather_format(path: Path, options: FileOptions) -> str | None:
    """EPW, PVGIS or None for a plain table."""
    content = read_bytes(path, MOST_MB)
    if content.startswith((b"PK\x03\x04", b"\xd0\xcf")):
        return None
    start = decode(path, content, options.encoding)[0].lstrip()[:40].lower()
    if start.startswith("location,") and (
        path.suffix.lower() == ".epw" or b"DATA PERIODS" in content[:20_000]
    ):
        return "EPW"
    return "PVGIS" if start.startswith("latitude (decimal degrees)") else None


def read_weather(
    path: Path, options: FileOptions, zone: tzinfo | None, wanted: list[str]
) -> dict[str, Readings]:
    """Readings of the wanted `ELEMENTS`."""
    if form := weather_format(path, options):
        found = _read_with_pvlib(path, options, form, wanted)
    else:
        data = DataFile(path, options)
        found = {
            name: data.read(_column(data, name), ELEMENTS[name].unit.quantity, zone, None) for name in wanted
        }
    return {
        name: readings.within(ELEMENTS[name].least, ELEMENTS[name].most, f"is no possible {name}")
        for name, readings in found.items()
    }


def _column(data: DataFile, name: str) -> int:
    element, headers = ELEMENTS[name], data.table.headers
    fitting = [
        column
        for column in data.value_columns()
        if (unit := find_unit(headers[column])) and unit.quantity == element.unit.quantity
    ]
    if len(fitting) > 1:
        fitting = [column for column in data.columns_about(element.topic) if column in fitting]
    if len(fitting) != 1:
        raise data.table.grid.error(
            f"one column must give the {name} and its unit, as in irradiance_w_m2, temperature_c and wind_m_s. "
            f"The columns are {quoted(headers)}."
        )
    return fitting[0]


def _read_with_pvlib(path: Path, options: FileOptions, form: str, wanted: list[str]) -> dict[str, Readings]:
    from pvlib import iotools

    text = "\n".join(decode(path, read_bytes(path, MOST_MB), options.encoding)[0].strip().splitlines()) + "\n"
    zone: tzinfo = UTC
    is_typical = form == "EPW" or "time(UTC)" in text
    table: Any
    try:
        if form == "EPW":
            table, site = iotools.read_epw(io.StringIO(text))
            zone = timezone(timedelta(hours=site["TZ"]))
        elif is_typical:
            table, _ = iotools.read_pvgis_tmy(io.BytesIO(text.encode()), pvgis_format="csv")
        else:
            table, _ = iotools.read_pvgis_hourly(io.StringIO(text), pvgis_format="csv")
        # PVGIS stamps an hour with the minute at which its satellite passed.
        wall_s = table.index.tz_localize(None).to_numpy().astype("datetime64[h]").astype(np.int64) * HOUR_S
        columns = {
            name: next(
                (list(parts) for parts in ELEMENTS[name].pvlib_columns if set(parts) <= set(table)), None
            )
            for name in wanted
        }
        series = {name: table[parts].to_numpy(float).sum(axis=1) for name, parts in columns.items() if parts}
        if len(np.unique(wall_s)) != len(wall_s) or not len(wall_s):
            raise ValueError("it needs one row for each hour")
    except Exception as error:  # pvlib passes on whatever pandas raises
        raise InputError(
            f"{path}: this cannot be read as a file from {form} ({str(error).splitlines()[0]})."
        ) from error
    for name in set(wanted) - set(series):
        raise InputError(f"{path}: the file gives no {name}.")
    zone = zone_named(options.timezone) if options.timezone else zone
    starts_s = clock.to_utc(zone, wall_s)[0]
    # An EPW file's zone is that of its place, so without a zone in the case its clock is the local one.
    zone_from: ZoneSource = "offsets" if form == "EPW" else "PVGIS"
    if is_typical or options.typical_year:
        offset_s = starts_s[0] - wall_s[0]
        first_s = clock.TYPICAL_YEAR_START_S + int(starts_s[0]) % HOUR_S
        timeline = Timeline("typical_year", first_s, HOUR_S, 8760, zone, zone_from)
        slots = (clock.in_typical_year(wall_s) + offset_s - first_s) % (365 * DAY_S) // HOUR_S
    else:
        slots = (starts_s - starts_s.min()) // HOUR_S
        timeline = Timeline("dated", int(starts_s.min()), HOUR_S, int(slots.max()) + 1, zone, zone_from)
    found = {}
    for name, values in series.items():
        placed = np.full(timeline.count, np.nan)
        placed[slots] = np.where(values >= ELEMENTS[name].epw_blank, np.nan, values)
        found[name] = Readings(path, name, ELEMENTS[name].unit, timeline, placed, options.max_gap_minutes)
    return found
