"""Combined heat and power (eq. 4-8), for electric output p, gas g, heat q and size P.

g = p / efficiency,  q = (g - p) heat_recovery,  p = 0 or min_load P <= p <= P,
|p[t] - p[t-1]| <= ramp_per_hour P step_h within the day.
"""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Annotated, Any

import numpy as np
from pydantic import Field

from commonwatt.devices.base import Breach, Clock, Device, Flow, Series, Site
from commonwatt.devices.converter import Converter, ConverterKeys
from commonwatt.devices.keys import Inputs
from commonwatt.spec.fields import Amount, Efficiency, Share


@dataclass(frozen=True, eq=False, kw_only=True)
class Chp(Converter):
    kind, title = "chp", "CHP"
    gives, takes = ("electricity", "heat"), ("gas",)

    efficiency: float
    heat_recovery: float
    min_load: float
    ramp_per_hour: float

    @property
    def has_minimum_load(self) -> bool:
        return self.min_load > 0

    def per_output(self) -> dict[str, float | Series]:
        return {"heat": (1 / self.efficiency - 1) * self.heat_recovery, "gas": 1 / self.efficiency}

    def limit_output(self, site: Site, power: Flow, size: Any) -> None:
        name, ramp, steps = self.name, self.ramp_per_hour * site.step_h, site.steps_after_midnight
        if self.min_load > 0 and self.invest:
            # What the unit lacks of its minimum load, which it may only while it is off.
            idle = site.variable(f"{name}_idle", self.min_load * self.most_size, is_power=False)
            site.require(f"{name}_least", lambda t: power[t] + idle[t] >= self.min_load * size)
            site.never_both(f"{name}_on", [power], [idle])
        elif self.min_load > 0:
            site.off_or_above(f"{name}_on", power, self.min_load * self.size)
        if ramp < 1 and self.invest:
            site.require(f"{name}_rise", lambda t: power[t] - power[t - 1] <= ramp * size, steps)
            site.require(f"{name}_fall", lambda t: power[t - 1] - power[t] <= ramp * size, steps)
        elif ramp < 1:
            site.require(
                f"{name}_ramp", lambda t: (-ramp * size, power[t] - power[t - 1], ramp * size), steps
            )

    def breaches(self, flows: Mapping[str, Series], clock: Clock) -> Iterator[Breach]:
        power, heat, gas = (flows[f"{self.name}{part}_kw"] for part in ("", "_heat", "_gas"))
        change = abs(np.diff(power, prepend=0.0))
        change[clock.day_starts()] = 0.0
        yield "size", power - self.size
        yield "minimum load", np.minimum(power, self.min_load * self.size - power)
        yield "ramp", change - self.ramp_per_hour * self.size * clock.step_h
        yield "input", abs(gas * self.efficiency - power)
        yield "heat", abs(heat - (gas - power) * self.heat_recovery)


class ChpKeys(ConverterKeys):
    device = Chp
    words = {
        "min_load": ("minimum load", "of its size"),
        "ramp_per_hour": ("ramp limit", "of its size per hour"),
    }

    efficiency: Efficiency = 0.38
    heat_recovery: Share = 0.8
    min_load: Share = 0.25
    ramp_per_hour: Annotated[float, Field(gt=0, le=4)] = 0.5
    om_per_kwh: Amount = 0.005

    def build(self, inputs: Inputs, **numbers: Any) -> Device:
        if self.ramp_per_hour * inputs.step_h < self.min_load:
            inputs.notice(
                "cannot start or stop within a day: one step's ramp is below its minimum load (`ramp_per_hour`)"
            )
        return super().build(inputs)
