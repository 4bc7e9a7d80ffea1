"""A heat pump (eq. 11-12): electricity = heat / cop. Its size is that of its heat output."""

from collections.abc import Iterator, Mapping
from typing import Literal

import numpy as np

from commonwatt.devices.base import Breach, Clock, Series
from commonwatt.devices.converter import CopConverter, CopKeys
from commonwatt.devices.keys import Inputs
from commonwatt.spec.fields import Cop


class HeatPump(CopConverter):
    kind, title = "heat_pump", "Heat pump"
    gives, takes = ("heat",), ("electricity",)

    def breaches(self, flows: Mapping[str, Series], clock: Clock) -> Iterator[Breach]:
        yield "size", flows[self.column] - self.size
        yield "input", abs(flows[f"{self.name}_electricity_kw"] * self.cop - flows[self.column])


class HeatPumpKeys(CopKeys):
    device = HeatPump

    cop: Cop = 3
    source: Literal["air"] | None = None
    heating: Literal["radiators", "floor"] = "radiators"

    @property
    def weather_elements(self) -> tuple[str, ...]:
        return ("temperature",) if self.source else ()

    def why_idle(self, key: str) -> str | None:
        if key == "cop" and self.source:
            return "the COP follows the air"
        return "there is no `source`" if key == "heating" and not self.source else super().why_idle(key)

    def cop_by_step(self, inputs: Inputs) -> float | Series:
        """Ruhnau et al. (2019), When2Heat, with their correction for the field."""
        if not self.source:
            return super().cop_by_step(inputs)
        air_c = inputs.weather("temperature")
        sink_c = 40 - air_c if self.heating == "radiators" else 30 - air_c / 2
        lift_k = np.maximum(sink_c - air_c, 15)
        return 0.85 * (6.08 - 0.0941 * lift_k + 0.000464 * lift_k**2)
