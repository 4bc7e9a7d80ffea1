"""Batteries and heat stores (eq. 13-17), for usable energy z, charge c, discharge d and size Z.

z[t] = z[t-1] + (charge_efficiency c[t] - d[t] / discharge_efficiency) step_h,  z <= depth_of_discharge Z,
c, d <= c_rate Z, and never both. The step before the first of a cycle is its last.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Annotated, ClassVar

from pydantic import Field

from commonwatt.devices.base import Carrier, Cycle, Device, DeviceKeys, Series, Site
from commonwatt.spec.fields import Amount, Efficiency, Section


@dataclass(frozen=True, eq=False, kw_only=True)
class Store(Device):
    carrier: ClassVar[Carrier]
    unit = "kWh"

    charge_efficiency: float
    discharge_efficiency: float
    c_rate: float
    depth_of_discharge: float
    cycle: Cycle = "day"

    def add_to(self, site: Site) -> None:
        name, rate_kw, before = self.name, self.c_rate * self.most_size, site.before_in(self.cycle)
        charge = site.variable(f"{name}_charge_kw", rate_kw)
        discharge = site.variable(f"{name}_discharge_kw", rate_kw)
        usable = site.variable(f"{name}_usable_kwh", self.depth_of_discharge * self.most_size, is_power=False)
        gained_h, spent_h = site.step_h * self.charge_efficiency, site.step_h / self.discharge_efficiency
        site.require(
            f"{name}_level",
            lambda t: usable[t] == usable[before[t]] + gained_h * charge[t] - spent_h * discharge[t],
        )
        if self.invest:
            size = self.size + site.new_size(name)
            site.require(f"{name}_rate", lambda t: charge[t] + discharge[t] <= self.c_rate * size)
            site.require(f"{name}_size", lambda t: usable[t] <= self.depth_of_discharge * size)
        site.never_both(f"{name}_charging", [charge], [discharge])
        site.supply(self.carrier, discharge, rate_kw)
        site.use(self.carrier, charge, rate_kw)
        site.pay(charge, self.om_per_kwh)
        site.pay(discharge, self.om_per_kwh)

    @classmethod
    def maintained_flows(cls) -> tuple[str, ...]:
        return f"{cls.name}_charge_kw", f"{cls.name}_discharge_kw"

    def derived_flows(self, flows: Mapping[str, Series]) -> dict[str, Series]:
        reserve_kwh = (1 - self.depth_of_discharge) * self.size
        return {f"{self.name}_kwh": flows[f"{self.name}_usable_kwh"] + reserve_kwh}


class Battery(Store):
    name, title, carrier = "battery", "Battery", "electricity"


class HeatStore(Store):
    name, title, carrier = "heat_store", "Heat store", "heat"


class BatteryTerms(Section):
    charge_efficiency: Efficiency = 0.95
    discharge_efficiency: Efficiency = 0.95
    c_rate: Annotated[float, Field(gt=0, le=10)] = 0.5
    depth_of_discharge: Efficiency = 0.8
    om_per_kwh: Amount = 0.002


class BatteryKeys(BatteryTerms, DeviceKeys):
    device = Battery

    kwh: Amount | None = None


class HeatStoreTerms(BatteryTerms):
    c_rate: Annotated[float, Field(gt=0, le=10)] = 0.25
    depth_of_discharge: Efficiency = 0.9
    om_per_kwh: Amount = 0.001


class HeatStoreKeys(HeatStoreTerms, DeviceKeys):
    device = HeatStore

    kwh: Amount | None = None
