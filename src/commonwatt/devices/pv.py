"""PV: pvlib's chain for a roof whose plane is known, and else the paper's formula (eq. 2)."""

from dataclasses import replace
from typing import Annotated, Any, Self

import numpy as np
from pydantic import BeforeValidator, Field

from commonwatt.devices.base import Device, Series
from commonwatt.devices.keys import Inputs
from commonwatt.devices.plant import Plant, PlantKeys
from commonwatt.spec.fields import Amount, Efficiency, Share

_COMPASS = ("north", "northeast", "east", "southeast", "south", "southwest", "west", "northwest")
_AZIMUTHS = {
    spelling: 45 * place for place, name in enumerate(_COMPASS) for spelling in (name, name[0] + name[5:6])
}
_INVERTER_EFFICIENCY = 0.96
_USUAL_WIND_M_S = 1.0
_OF_THE_CHAIN = ("azimuth", "losses", "dc_ac_ratio")


def _degrees(given: Any) -> Any:
    if not isinstance(given, str):
        return given
    if given.strip().startswith("-"):
        raise ValueError(f"{given} must be at least 0. Here 180 is south, 90 east and 270 west")
    return _AZIMUTHS.get("".join(filter(str.isalnum, given.lower())), given)


class Pv(Plant):
    kind, title = "pv", "PV"
    needs_sun = True


class PvKeys(PlantKeys):
    device = Pv
    words = {
        "tilt": ("tilt", "degrees"),
        "azimuth": ("azimuth", "degrees"),
        "in_plane": ("irradiance in its plane", ""),
        "degradation_per_year": ("ageing", "a year"),
        "dc_ac_ratio": ("size over the inverter's", ""),
        "temperature_coefficient": ("temperature coefficient", "per °C"),
    }

    tilt: Annotated[float, Field(ge=0, le=90)] | None = None
    azimuth: Annotated[Annotated[float, Field(ge=0, le=360)] | None, BeforeValidator(_degrees)] = None
    in_plane: bool | None = None
    losses: Share = 0.1408
    dc_ac_ratio: Annotated[float, Field(ge=0.5, le=3)] = 1.2
    efficiency: Efficiency = 0.9
    temperature_coefficient: Annotated[float, Field(ge=-0.02, le=0.02)] | None = None
    degradation_per_year: Annotated[float, Field(ge=0, le=0.1)] | None = None
    om_per_kwh: Amount = 0.002

    @property
    def has_plane(self) -> bool:
        return self.tilt is not None or bool(self.in_plane)

    @property
    def elements(self) -> tuple[str, ...]:
        parts = ("horizontal?", "direct?", "diffuse?") * (self.tilt is not None)
        return "irradiance", "temperature", "wind?", *parts

    def completed(self, is_in_plane: bool) -> Self:
        in_plane = (
            self.in_plane if self.in_plane is not None or self.tilt is not None else is_in_plane or None
        )
        keys = self.model_copy(update={"in_plane": in_plane})
        if self.temperature_coefficient is None:
            keys = keys.model_copy(update={"temperature_coefficient": -0.0047 if keys.has_plane else -0.005})
        keys.model_fields_set.intersection_update(self.model_fields_set)
        return keys

    def why_idle(self, key: str) -> str | None:
        if key == "degradation_per_year":
            return None
        if self.output is None and key == "efficiency" and self.has_plane:
            return "the roof's plane is known, so `losses` count"
        if self.output is None and key in _OF_THE_CHAIN and not self.has_plane:
            return "there is no `tilt`"
        return super().why_idle(key)

    def build(self, inputs: Inputs, **numbers: Any) -> Device:
        """Where years to come are weighed, it gives their mean output, and a replacement starts afresh."""
        plant, finance = super().build(inputs), inputs.finance
        assert isinstance(plant, Pv)
        if not self.degradation_per_year:
            return plant
        if not finance:
            inputs.notice(
                "does not age here: `degradation_per_year` counts only where something may be built"
            )
            return plant
        ages = np.arange(finance.years)
        lives = (np.inf, plant.invest.life_years if plant.invest else np.inf)
        old, new = ((1 - self.degradation_per_year) ** np.floor(ages % life) for life in lives)
        mean_old, mean_new = finance.mean_level(old), finance.mean_level(new)
        return replace(
            plant,
            available_kw=mean_old * plant.available_kw,
            new_per_kw=None if plant.new_per_kw is None else mean_new * plant.new_per_kw,
            ageing=(tuple((old / mean_old).tolist()), tuple((new / mean_new).tolist())),
        )

    def weather_per_kw(self, inputs: Inputs) -> Series:
        air_c, per_kelvin = inputs.weather("temperature"), self.temperature_coefficient or 0.0
        if not self.has_plane:
            inputs.notice(
                "has no `tilt`, so it follows the paper's formula. That is optimistic: it knows no warm cells, "
                "reflection, inverter or direction, and yields some 20% too much from irradiance in the roof's plane"
            )
            heat_factor = np.maximum(1 + per_kelvin * (air_c - 25), 0)
            return self.efficiency * np.maximum(inputs.weather("irradiance"), 0) / 1000 * heat_factor
        from pvlib import inverter, pvsystem, temperature

        arriving_w_m2, absorbed_w_m2 = inputs.light_w_m2(None if self.in_plane else self.tilt, self.azimuth)
        cells_c = temperature.faiman(arriving_w_m2, air_c, inputs.weather("wind", _USUAL_WIND_M_S))
        direct_kw = pvsystem.pvwatts_dc(absorbed_w_m2, cells_c, 1.0, per_kelvin) * (1 - self.losses)
        return inverter.pvwatts(direct_kw, 1 / self.dc_ac_ratio / _INVERTER_EFFICIENCY, _INVERTER_EFFICIENCY)
