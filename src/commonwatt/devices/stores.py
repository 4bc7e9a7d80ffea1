"""Batteries and heat stores (eq. 13-17), for usable energy z, charge c, discharge d and size Z.

z[t] = z[t-1] + (charge_efficiency c[t] - d[t] / discharge_efficiency) step_h,  z <= depth_of_discharge Z,
c, d <= c_rate Z, and never both. The step before the first of a cycle is its last.
"""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from typing import Annotated, ClassVar

import numpy as np
from numpy.typing import NDArray
from pydantic import Field

from commonwatt.devices.base import Breach, Clock, Cycle, Device, Port, Series, Site
from commonwatt.devices.keys import DeviceKeys
from commonwatt.spec.fields import Amount, Efficiency


@dataclass(frozen=True, eq=False, kw_only=True)
class Store(Device):
    unit = "kWh"

    charge_efficiency: float
    discharge_efficiency: float
    c_rate: float
    depth_of_discharge: float
    cycle: Cycle = "day"

    @property
    def column(self) -> str:
        return f"{self.name}_kwh"

    def ports(self) -> list[Port]:
        return [
            Port(f"{self.name}_charge_kw", self.gives[0], -1),
            Port(f"{self.name}_discharge_kw", self.gives[0], 1),
        ]

    def columns(self) -> list[str]:
        return [*super().columns(), self.column]

    def maintained_flows(self) -> list[str]:
        return [port.column for port in self.ports()]

    def carried_into(self, steps: list[int]) -> NDArray[np.bool_]:
        return np.full(len(steps), self.cycle == "period")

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
        site.supply(self.gives[0], discharge, rate_kw)
        site.use(self.gives[0], charge, rate_kw)
        site.pay(charge, self.om_per_kwh)
        site.pay(discharge, self.om_per_kwh)

    def derived_flows(self, values: Mapping[str, Series]) -> dict[str, Series]:
        return {self.column: values[f"{self.name}_usable_kwh"] + (1 - self.depth_of_discharge) * self.size}

    def breaches(self, flows: Mapping[str, Series], clock: Clock) -> Iterator[Breach]:
        charge, discharge, level = (flows[column] for column in self.columns())
        stored_kwh = (charge * self.charge_efficiency - discharge / self.discharge_efficiency) * clock.step_h
        before, firsts = np.roll(level, 1), clock.day_starts()
        if self.cycle == "day":
            before[firsts] = level[np.roll(firsts, -1) - 1]
        yield "balance", abs(level - before - stored_kwh)
        yield "level", np.maximum(level - self.size, self.size * (1 - self.depth_of_discharge) - level)
        yield "rate", np.maximum(charge, discharge) - self.c_rate * self.size
        yield "direction", np.minimum(charge, discharge)


def stores_of(devices: Iterable[Device], carrier: str) -> list[Store]:
    return [device for device in devices if isinstance(device, Store) and carrier in device.gives]


class Battery(Store):
    kind, title = "battery", "Battery"
    gives = takes = ("electricity",)


class HeatStore(Store):
    kind, title = "heat_store", "Heat store"
    gives = takes = ("heat",)


class BatteryKeys(DeviceKeys):
    device: ClassVar[type[Store]] = Battery
    words = {"c_rate": ("rate", "of its capacity per hour")}

    kwh: Amount | None = None
    charge_efficiency: Efficiency = 0.95
    discharge_efficiency: Efficiency = 0.95
    c_rate: Annotated[float, Field(gt=0, le=10)] = 0.5
    depth_of_discharge: Efficiency = 0.8
    om_per_kwh: Amount = 0.002


class HeatStoreKeys(BatteryKeys):
    device: ClassVar[type[Store]] = HeatStore

    c_rate: Annotated[float, Field(gt=0, le=10)] = 0.25
    depth_of_discharge: Efficiency = 0.9
    om_per_kwh: Amount = 0.001
