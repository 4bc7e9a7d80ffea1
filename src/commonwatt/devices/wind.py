"""A wind turbine (eq. 3), or its power curve. The wind grows with height by a power law."""

from typing import Annotated, Any, Self

import numpy as np
from pydantic import BeforeValidator, Field, model_validator

from commonwatt.devices.base import Series
from commonwatt.devices.keys import Inputs
from commonwatt.devices.plant import Plant, PlantKeys
from commonwatt.spec.fields import Amount

_Height = Annotated[float, Field(ge=1, le=300)]


def _points(given: Any) -> Any:
    """`3: 0, 12: 5` is how a workbook's cell holds a mapping."""
    if isinstance(given, str) and all(":" in point for point in given.split(",")):
        return dict(point.replace(" ", "").split(":", 1) for point in given.split(","))
    return given


class Wind(Plant):
    kind, title = "wind", "Wind"


class WindKeys(PlantKeys):
    device = Wind
    words = {
        "hub_height_m": ("hub height", "m"),
        "measured_at_m": ("wind measured at", "m"),
        "shear": ("shear exponent", ""),
    }

    cut_in_m_s: Amount = 3
    rated_m_s: Amount = 12
    cut_out_m_s: Amount = 25
    power_curve: Annotated[dict[Amount, Amount] | None, BeforeValidator(_points)] = None
    hub_height_m: _Height | None = None
    measured_at_m: _Height = 10
    shear: Annotated[float, Field(ge=0, le=0.6)] = 0.143
    om_per_kwh: Amount = 0.003

    @property
    def elements(self) -> tuple[str, ...]:
        return ("wind",)

    def why_idle(self, key: str) -> str | None:
        if self.output is None and key in ("measured_at_m", "shear") and self.hub_height_m is None:
            return "there is no `hub_height_m`"
        if self.output is None and key.endswith("_m_s") and self.power_curve:
            return "there is a `power_curve`"
        return super().why_idle(key)

    @model_validator(mode="after")
    def _speeds_rise(self) -> Self:
        if not self.cut_in_m_s < self.rated_m_s <= self.cut_out_m_s:
            raise ValueError("the speeds must rise from cut_in_m_s over rated_m_s to cut_out_m_s")
        if self.power_curve is not None and (len(self.power_curve) < 2 or not any(self.power_curve.values())):
            raise ValueError("a `power_curve` needs two speeds or more, and some power")
        return self

    def weather_per_kw(self, inputs: Inputs) -> Series:
        speed_m_s = inputs.weather("wind")
        if self.hub_height_m:
            speed_m_s = speed_m_s * (self.hub_height_m / self.measured_at_m) ** self.shear
        if self.power_curve:
            speeds_m_s, powers = np.array(sorted(self.power_curve.items())).T
            return np.interp(speed_m_s, speeds_m_s, powers / powers.max(), left=0, right=0)
        rising = (speed_m_s - self.cut_in_m_s) / (self.rated_m_s - self.cut_in_m_s)
        return np.clip(rising, 0, 1) * (speed_m_s < self.cut_out_m_s)
