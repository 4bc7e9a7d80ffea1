"""Combined heat and power (eq. 4-8), for electric output p, gas g, heat q and size P.

g = p / efficiency,  q = (g - p) heat_recovery,  p = 0 or min_load P <= p <= P,
|p[t] - p[t-1]| <= ramp_per_hour P step_h within the day.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Annotated

from pydantic import Field

from commonwatt.devices.base import Device, DeviceKeys, Series, Site
from commonwatt.spec.fields import Amount, Efficiency, Section, Share


@dataclass(frozen=True, eq=False, kw_only=True)
class Chp(Device):
    name, title = "chp", "CHP"
    burns_gas = can_export = True

    efficiency: float
    heat_recovery: float
    min_load: float
    ramp_per_hour: float

    @property
    def heat_per_power(self) -> float:
        return (1 / self.efficiency - 1) * self.heat_recovery

    def can_start(self, step_h: float) -> bool:
        return self.ramp_per_hour * step_h >= self.min_load

    def add_to(self, site: Site) -> None:
        power, size = self._add_output(site)
        site.supply("electricity", power, self.most_size)
        site.supply("heat", power.times(self.heat_per_power), self.most_size * self.heat_per_power)
        site.burn(power.times(1 / self.efficiency))
        if self.min_load > 0 and self.invest:
            # What the unit lacks of its minimum load, which it may only while it is off.
            idle = site.variable("chp_idle", self.min_load * self.most_size, is_power=False)
            site.require("chp_least", lambda t: power[t] + idle[t] >= self.min_load * size)
            site.never_both("chp_on", [power], [idle])
        elif self.min_load > 0:
            site.off_or_above("chp_on", power, self.min_load * self.size)
        ramp, steps = self.ramp_per_hour * site.step_h, site.steps_after_midnight
        if ramp < 1 and self.invest:
            site.require("chp_ramp_up", lambda t: power[t] - power[t - 1] <= ramp * size, steps)
            site.require("chp_ramp_down", lambda t: power[t - 1] - power[t] <= ramp * size, steps)
        elif ramp < 1:
            site.require("chp_ramp", lambda t: (-ramp * size, power[t] - power[t - 1], ramp * size), steps)

    def derived_flows(self, flows: Mapping[str, Series]) -> dict[str, Series]:
        power_kw = flows["chp_kw"]
        return {"chp_heat_kw": power_kw * self.heat_per_power, "gas_kw": power_kw / self.efficiency}


class ChpTerms(Section):
    efficiency: Efficiency = 0.38
    heat_recovery: Share = 0.8
    min_load: Share = 0.25
    ramp_per_hour: Annotated[float, Field(gt=0, le=4)] = 0.5
    om_per_kwh: Amount = 0.005


class ChpKeys(ChpTerms, DeviceKeys):
    device = Chp

    kw: Amount | None = None
