"""A device that turns some carriers into others in given proportions."""

from abc import abstractmethod
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from commonwatt.devices.base import Device, Flow, Series, Site
from commonwatt.devices.carriers import Carrier
from commonwatt.devices.keys import DeviceKeys, Inputs
from commonwatt.spec.fields import Amount


@dataclass(frozen=True, eq=False, kw_only=True)
class Converter(Device):
    @abstractmethod
    def per_output(self) -> dict[Carrier, float | Series]:
        """The kW of each other carrier that it takes or gives, for a kW of the first that it gives."""

    def limit_output(self, site: Site, output: Flow, size: Any) -> None:
        """Any further equations. `size` may hold a variable."""

    def add_to(self, site: Site) -> None:
        output, size = site.variable(self.column, self.most_size), self.size
        site.pay(output, self.om_per_kwh)
        if self.invest:
            size = self.size + site.new_size(self.name)
            site.require(f"{self.name}_size", lambda t: output[t] <= size)
        for carrier, ratio in ({self.gives[0]: 1.0} | self.per_output()).items():
            add = site.supply if carrier in self.gives else site.use
            add(carrier, site.times(output, ratio), self.most_size * ratio)
        self.limit_output(site, output, size)

    def derived_flows(self, values: Mapping[str, Series]) -> dict[str, Series]:
        return {
            port.column: values[self.column] * self.per_output()[port.carrier] for port in self.ports()[1:]
        }


class ConverterKeys(DeviceKeys):
    kw: Amount | None = None


@dataclass(frozen=True, eq=False, kw_only=True)
class CopConverter(Converter):
    """It takes one carrier, and gives `cop` times as much of another."""

    cop: float | Series

    def per_output(self) -> dict[Carrier, float | Series]:
        return {self.takes[0]: 1 / self.cop}


class CopKeys(ConverterKeys):
    words = {"cop": ("COP", "")}

    def cop_by_step(self, inputs: Inputs) -> float | Series:
        return inputs.cop("cop")

    def build(self, inputs: Inputs, **numbers: Any) -> Device:
        return super().build(inputs, cop=self.cop_by_step(inputs))
