"""The light on a tilted plane, by pvlib: Perez's sky, and reflection by the angle of incidence."""

from dataclasses import replace
from functools import cached_property

import numpy as np

from commonwatt.files.base.cells import Numbers
from commonwatt.files.base.place import Place
from commonwatt.files.meters.readings import Readings
from commonwatt.files.meters.weather import Weather

_UNREFLECTED = 0.98  # of light whose angle is not known; about what `on_plane` gives over a year


class Sky:
    """Worked out at the weather's own times, so that the sun stands where it did for each value."""

    def __init__(self, weather: Weather, place: Place | None) -> None:
        self._weather, self._place, self._given = weather, place, weather.elements["irradiance"]
        self._planes: dict[tuple[float, float], tuple[Readings, Readings]] = {}

    @property
    def can_turn(self) -> bool:
        """Whether the file tells the light on any plane, and not only on its own."""
        elements = self._weather.elements.keys()
        return "horizontal" in elements or {"direct", "diffuse"} <= elements

    @cached_property
    def as_given(self) -> tuple[Readings, Readings]:
        return self._readings(self._given.values, _UNREFLECTED * self._given.values)

    def on_plane(self, tilt: float, azimuth: float) -> tuple[Readings, Readings]:
        """What arrives, and what the glass lets through."""
        if (tilt, azimuth) not in self._planes:
            from pvlib import iam, irradiance

            parts = irradiance.get_total_irradiance(tilt, azimuth, **self._light, model="perez")
            angle = irradiance.aoi(tilt, azimuth, self._light["solar_zenith"], self._light["solar_azimuth"])
            beam, diffuse = (np.nan_to_num(parts[name]) for name in ("poa_direct", "poa_diffuse"))
            gaps = 0 * (self._light["ghi"] + self._light["dni"] + self._light["dhi"])
            self._planes[tilt, azimuth] = self._readings(
                beam + diffuse + gaps, beam * iam.physical(angle) + diffuse + gaps
            )
        return self._planes[tilt, azimuth]

    def _readings(self, arriving_w_m2: Numbers, absorbed_w_m2: Numbers) -> tuple[Readings, Readings]:
        arriving, absorbed = (
            replace(self._given, values=np.maximum(light, 0)) for light in (arriving_w_m2, absorbed_w_m2)
        )
        return arriving, absorbed

    @cached_property
    def _light(self) -> dict[str, Numbers]:
        import pandas as pd
        from pvlib import atmosphere, irradiance, solarposition

        assert self._place
        times = pd.to_datetime(self._weather.sun_times_s("irradiance", self._place), unit="s", utc=True)
        sun = solarposition.get_solarposition(times, *self._place)
        zenith, days = sun["apparent_zenith"].to_numpy(), times.dayofyear.to_numpy()
        ghi, dni, dhi = (
            np.maximum(self._weather.elements[name].values, 0) if name in self._weather.elements else None
            for name in ("horizontal", "direct", "diffuse")
        )
        upright = np.maximum(np.cos(np.radians(zenith)), 0)
        if dni is None and dhi is None:
            split = irradiance.erbs(ghi, zenith, days)
            dni, dhi = split["dni"], split["dhi"]
        elif dni is None:
            dni = np.nan_to_num(irradiance.dni(ghi, dhi, zenith))
        elif dhi is None:
            dhi = np.maximum(ghi - dni * upright, 0)
        return {
            "solar_zenith": zenith,
            "solar_azimuth": sun["azimuth"].to_numpy(),
            "dni": dni,
            "ghi": dni * upright + dhi if ghi is None else ghi,
            "dhi": dhi,
            "dni_extra": irradiance.get_extra_radiation(days),
            "airmass": atmosphere.get_relative_airmass(zenith),
        }
