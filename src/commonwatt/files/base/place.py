"""Where on earth a file's weather is, and how its irradiance is turned to the sky."""

import math
from typing import NamedTuple


class Place(NamedTuple):
    latitude: float  # degrees north
    longitude: float  # degrees east
    altitude_m: float | None = None

    def __str__(self) -> str:
        north, east = "NS"[self.latitude < 0], "EW"[self.longitude < 0]
        return f"{abs(self.latitude):g}° {north}, {abs(self.longitude):g}° {east}"


class Plane(NamedTuple):
    """That of some panels. A figure is None if the file does not state it, or if the panels track the sun."""

    tilt: float | None = None  # degrees
    azimuth: float | None = None  # degrees; 180 is south, and 90 east


def place_at(latitude: float, longitude: float, altitude_m: float = math.nan) -> Place | None:
    """NaN stands for a figure that a file does not give."""
    if not (abs(latitude) <= 90 and abs(longitude) <= 180):
        return None
    return Place(latitude, longitude, altitude_m if -500 < altitude_m < 9000 else None)


def plane_at(tilt: float, azimuth: float) -> Plane | None:
    """None for the horizontal."""
    return (
        None
        if tilt == 0
        else Plane(*(None if math.isnan(angle) else angle % 360 for angle in (tilt, azimuth)))
    )
