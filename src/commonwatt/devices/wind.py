"""A wind turbine (eq. 3)."""

from typing import Self

import numpy as np
from pydantic import model_validator

from commonwatt.devices.base import Series
from commonwatt.devices.keys import Inputs
from commonwatt.devices.plant import Plant, PlantKeys
from commonwatt.spec.fields import Amount


class Wind(Plant):
    kind, title = "wind", "Wind"


class WindKeys(PlantKeys):
    device = Wind
    elements = ("wind",)

    cut_in_m_s: Amount = 3
    rated_m_s: Amount = 12
    cut_out_m_s: Amount = 25
    om_per_kwh: Amount = 0.003

    @model_validator(mode="after")
    def _speeds_rise(self) -> Self:
        if not self.cut_in_m_s < self.rated_m_s <= self.cut_out_m_s:
            raise ValueError("the speeds must rise from cut_in_m_s over rated_m_s to cut_out_m_s")
        return self

    def weather_per_kw(self, inputs: Inputs) -> Series:
        speed_m_s = inputs.weather("wind")
        rising = (speed_m_s - self.cut_in_m_s) / (self.rated_m_s - self.cut_in_m_s)
        return np.clip(rising, 0, 1) * (speed_m_s < self.cut_out_m_s)
