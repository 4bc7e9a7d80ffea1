"""PV (eq. 2)."""

from typing import Annotated

import numpy as np
from pydantic import Field

from commonwatt.devices.base import Series
from commonwatt.devices.keys import Inputs
from commonwatt.devices.plant import Plant, PlantKeys
from commonwatt.spec.fields import Amount, Efficiency


class Pv(Plant):
    kind, title = "pv", "PV"
    needs_sun = True


class PvKeys(PlantKeys):
    device = Pv
    elements = ("irradiance", "temperature")
    words = {"temperature_coefficient": ("temperature coefficient", "per °C")}

    efficiency: Efficiency = 0.9
    temperature_coefficient: Annotated[float, Field(ge=-0.02, le=0.02)] = -0.005
    om_per_kwh: Amount = 0.002

    def weather_per_kw(self, inputs: Inputs) -> Series:
        heat_factor = 1 + self.temperature_coefficient * (inputs.weather("temperature") - 25)
        return (
            self.efficiency * np.maximum(inputs.weather("irradiance"), 0) / 1000 * np.maximum(heat_factor, 0)
        )
