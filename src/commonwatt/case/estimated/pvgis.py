"""`commonwatt weather`: a typical year from PVGIS. Nothing else in the package uses the network."""

import time
from pathlib import Path
from typing import Any
from urllib.parse import urlencode

import pandas as pd
import requests
from pvlib.iotools import get_pvgis_tmy

from commonwatt.case.written.homes import FETCHED_WEATHER
from commonwatt.case.written.load import read_tree
from commonwatt.case.written.place import place_of
from commonwatt.case.written.reference_years import STATIONS
from commonwatt.errors import CommonwattError, InputError
from commonwatt.files.base.place import Place
from commonwatt.storage.atomic import write_text

URL = "https://re.jrc.ec.europa.eu/api/v5_3/"
_BUSY = (429, 529)  # too many requests from one address, and too many from all
_WAITS_S = (1, 4)
_COLUMNS = ["T2m", "G(h)", "Gb(n)", "Gd(h)", "WS10m"]
_CASES = (".yaml", ".yml", ".xlsx", ".xlsm")


class _UnreachableError(Exception):
    """Its text says why there is no weather, though the place may have some."""


def fetch_weather(
    study: Path, latitude: str | None, longitude: str | None, url: str | None, timeout_s: float
) -> Path:
    """Stores it beside a case, or in a folder. Never overwrites a file."""
    is_case = study.suffix.lower() in _CASES or study.is_file()
    point = _point(study if is_case else None, latitude, longitude)
    path, url = (study.parent if is_case else study) / FETCHED_WEATHER, (url or URL).rstrip("/") + "/"
    if path.exists():
        raise CommonwattError(f"{path} is already there, so nothing was fetched. Remove it to fetch another.")
    try:
        write_text(path, _download(point, url, timeout_s))
    except _UnreachableError as failure:
        query = urlencode({"lat": point.latitude, "lon": point.longitude, "outputformat": "csv"})
        raise CommonwattError(
            f"{failure}. Try again, or save {url}tmy?{query} from a browser as {path}. Without a network, set "
            f"`weather` to a German reference year: {', '.join(STATIONS)}."
        ) from None
    return path


def _point(case: Path | None, latitude: str | None, longitude: str | None) -> Place:
    if latitude or longitude:
        point = place_of({"place": {"latitude": latitude, "longitude": longitude}}, Path("The command")).point
    else:
        point = place_of(read_tree(case), case).point if case else None
    if not point:
        raise InputError("Give --latitude and --longitude, or a case whose `place` has them.")
    return point


def _download(point: Place, url: str, timeout_s: float, waits_s: tuple[float, ...] = _WAITS_S) -> str:
    try:
        return _as_csv(
            *get_pvgis_tmy(
                point.latitude,
                point.longitude,
                "csv",
                map_variables=False,
                url=url,
                timeout=timeout_s,
                coerce_year=None,
            )
        )
    except requests.HTTPError as error:
        # pvlib passes on the service's own message without the response.
        status = None if error.response is None else error.response.status_code
        is_busy = status in _BUSY or any(word in str(error).lower() for word in ("too many", "overloaded"))
        if is_busy and waits_s:
            time.sleep(waits_s[0])
            return _download(point, url, timeout_s, waits_s[1:])
        if is_busy or status:
            raise _UnreachableError(
                "PVGIS is too busy" if is_busy else f"PVGIS answered with the error {status}"
            ) from None
        raise CommonwattError(
            f"PVGIS gives no weather for {point}, and says: {str(error).rstrip('.')[:300]}. Check that latitude and "
            "longitude are not swapped. On a coast, move the place inland."
        ) from None
    except requests.Timeout:
        raise _UnreachableError(f"PVGIS did not answer within {timeout_s:g} s") from None
    except requests.RequestException:
        raise _UnreachableError("PVGIS cannot be reached") from None
    except (
        LookupError,
        TypeError,
        ValueError,
    ):  # whatever pvlib's parser meets in a login page or half a file
        raise _UnreachableError("The answer was no whole typical year of PVGIS") from None


def _as_csv(hours: pd.DataFrame, about: dict[str, Any]) -> str:
    """In the service's own layout, which tells the reader the place and when the sun was seen."""
    inputs, table = about["inputs"], hours[_COLUMNS]
    if table.isna().any(axis=None):
        raise ValueError("a value is missing")
    head = {
        "Latitude (decimal degrees)": inputs["latitude"],
        "Longitude (decimal degrees)": inputs["longitude"],
        "Elevation (m)": inputs["elevation"],
        "Irradiance Time Offset (h)": inputs.get("irradiance time offset"),
    }
    lines = [f"{title}: {figure}" for title, figure in head.items() if figure is not None]
    body = table.to_csv(index_label="time(UTC)", date_format="%Y%m%d:%H%M", lineterminator="\n")
    return "\n".join([*lines, body, "PVGIS (c) European Union\n"])
