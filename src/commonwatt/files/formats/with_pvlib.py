"""Weather that pvlib has read, as a table."""

import math
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np

from commonwatt.errors import InputError
from commonwatt.files.base.clock import HOUR_S
from commonwatt.files.formats.common import Interval, table_from
from commonwatt.files.layout.table import Table

_UNITS = {"irradiance": "W/m2", "temperature": "C", "wind": "m/s", "P": "W"}
_COLUMNS = {  # each a sum; the first that is there holds
    "irradiance": (("poa_global",), ("poa_direct", "poa_sky_diffuse", "poa_ground_diffuse"), ("ghi",)),
    "temperature": (("temp_air",),),
    "wind": (("wind_speed",),),
    "P": (("P",),),  # the output of the plant that PVGIS was asked about
}
_BLANK_FROM = {"irradiance": 9999, "temperature": 99.9, "wind": 999, "P": math.inf}


def weather_table(path: Path, text: str, form: str, reader: Callable[[str], tuple[Any, str]]) -> Table:
    """`reader` gives pvlib's frame of hourly rows, and the zone of its times."""
    series = {}
    try:
        frame, zone = reader("\n".join(text.strip().splitlines()) + "\n")
        # PVGIS stamps an hour with the minute at which its satellite passed.
        wall_s = frame.index.tz_localize(None).to_numpy().astype("datetime64[h]").astype(np.int64) * HOUR_S
        if len(np.unique(wall_s)) != len(wall_s) or not len(wall_s):
            raise ValueError("it needs one row for each hour")
        for name, sums in _COLUMNS.items():
            for parts in [parts for parts in sums if set(parts) <= set(frame)][:1]:
                values = frame[list(parts)].to_numpy(float).sum(axis=1).tolist()
                series[name] = [
                    Interval(start_s, HOUR_S, value)
                    for start_s, value in zip(wall_s.tolist(), values, strict=True)
                    if math.isfinite(value) and value < _BLANK_FROM[name]
                ]
    except Exception as error:  # pvlib passes on whatever pandas raises
        cause = str(error).partition("\n")[0]
        raise InputError(f"{path}: this cannot be read as a file from {form} ({cause}).") from error
    table = table_from(str(path), series, are_amounts=False)
    weather = {name: name for name in series if series[name] and name != "P"}
    return table.knowing(
        format=f"{form} weather",
        zone=zone,
        weather=weather,
        units=_UNITS,
        column="P" if series.get("P") else None,
    )
