"""Where a community is, and the clock that follows from that."""

import math
import re
from collections.abc import Iterator
from datetime import datetime
from importlib.resources import files
from typing import Annotated, Self
from zoneinfo import ZoneInfo

from pydantic import AfterValidator, Field, model_validator

from commonwatt.files.base import place as earth
from commonwatt.files.base.text import folded
from commonwatt.spec.fields import Section

_EARTH_RADIUS_KM = 6371
_DEGREES_AND_MINUTES = re.compile(r"([+-])(\d\d)(\d\d)\d*([+-])(\d\d\d)(\d\d)")


def _tz_table(name: str) -> Iterator[list[str]]:
    lines = (files("tzdata") / "zoneinfo" / name).read_text(encoding="utf-8").splitlines()
    return (line.split("\t") for line in lines if not line.startswith("#"))


def _country_code(given: str) -> str:
    """From a code or an English name. A region may follow a code."""
    for code, name in _tz_table("iso3166.tab"):
        if folded(given) == folded(name):
            return code
        if given.upper().partition("-")[0] == code:
            return given.upper()
    raise ValueError(
        f"'{given}' is no country's code. Write one such as FR or GB, or with a region, such as DE-BY"
    )


class Place(Section):
    latitude: Annotated[float, Field(ge=-90, le=90)] | None = None
    longitude: Annotated[float, Field(ge=-180, le=180)] | None = None
    country: Annotated[str, AfterValidator(_country_code)] | None = None

    @model_validator(mode="after")
    def _is_whole(self) -> Self:
        if (self.latitude is None) != (self.longitude is None):
            raise ValueError("it needs both `latitude` and `longitude`")
        return self

    @property
    def point(self) -> earth.Place | None:
        if self.latitude is None or self.longitude is None:
            return None
        return earth.Place(self.latitude, self.longitude)

    def zone_name(self) -> str | None:
        """The country's. If it has several clocks, that of the nearest city, which takes a point."""
        country = (self.country or "").partition("-")[0]
        cities = {row[2]: _city(row[1]) for row in _tz_table("zone.tab") if row[0] == country}
        clocks = {
            zone: [datetime(2025, month, 15, tzinfo=ZoneInfo(zone)).utcoffset() for month in (1, 7)]
            for zone in cities
        }
        point = self.point
        fitting = sorted(cities, key=lambda zone: distance_km(point, cities[zone]))[:1] if point else cities
        return next((zone for zone in cities if all(clocks[zone] == clocks[own] for own in fitting)), None)


def _city(coordinates: str) -> earth.Place:
    found = _DEGREES_AND_MINUTES.match(coordinates)
    assert found
    north, east = (int(f"{found[at]}1") * (int(found[at + 1]) + int(found[at + 2]) / 60) for at in (1, 4))
    return earth.Place(north, east)


def distance_km(one: earth.Place, other: earth.Place) -> float:
    north, other_north, east = map(
        math.radians, (one.latitude, other.latitude, one.longitude - other.longitude)
    )
    cosine = math.sin(north) * math.sin(other_north) + math.cos(north) * math.cos(other_north) * math.cos(
        east
    )
    return _EARTH_RADIUS_KM * math.acos(max(min(cosine, 1), -1))
