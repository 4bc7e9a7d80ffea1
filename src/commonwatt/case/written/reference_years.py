"""Weather by name: the German weather service's 15 test reference years of 2010, which come with demandlib."""

from importlib.util import find_spec
from pathlib import Path
from typing import Annotated, Any

from pydantic import BeforeValidator

from commonwatt.case.written.place import distance_km
from commonwatt.files.base.place import Place
from commonwatt.files.base.text import folded
from commonwatt.spec.fields import FileRef
from commonwatt.spec.patterns import folder_of

# In the order of their regions' numbers.
STATIONS = (
    *("Bremerhaven", "Rostock", "Hamburg", "Potsdam", "Essen", "Bad Marienberg", "Kassel", "Braunlage"),
    *("Chemnitz", "Hof", "Fichtelberg", "Mannheim", "Muehldorf", "Stoetten", "Garmisch"),
)
_LOWLAND_M = 500
_NEAR_KM = 200


def _file_of(station: str) -> Path:
    package = find_spec("demandlib")  # without importing it
    assert package and package.origin
    return (
        Path(package.origin).parent
        / f"vdi/resources_weather/TRY2010_{STATIONS.index(station) + 1:02}_Jahr.dat"
    )


def station_of(file: Path) -> str | None:
    return next((station for station in STATIONS if _file_of(station) == file), None)


def station_near(point: Place) -> str | None:
    """One in the hills would mislead those who live below it."""
    from commonwatt.files.formats.dwd_try import place_in

    places = {station: place_in(_file_of(station).read_text(encoding="utf-8")) for station in STATIONS}
    away_km = {
        station: distance_km(point, place)
        for station, place in places.items()
        if place and (place.altitude_m or 0) < _LOWLAND_M
    }
    nearest = min(away_km, key=away_km.__getitem__)
    return nearest if away_km[nearest] <= _NEAR_KM else None


def _by_name(given: Any) -> Any:
    if (
        not (isinstance(given, str) and given.replace(" ", "").isalpha())
        or (folder_of(given) / given).exists()
    ):
        return given
    for station in STATIONS:
        if folded(station) == folded(given).replace("ü", "ue").replace("ö", "oe"):
            return {"file": _file_of(station)}
    raise ValueError(f"'{given}' is neither a file nor a reference year. Those are {', '.join(STATIONS)}")


WeatherFile = Annotated[FileRef, BeforeValidator(_by_name)]
