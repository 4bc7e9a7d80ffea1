"""A kind of device that Commonwatt lacks, for test_new_kind.py."""

from dataclasses import dataclass

from commonwatt.devices.converter import Converter, ConverterKeys
from commonwatt.spec.fields import Efficiency


@dataclass(frozen=True, eq=False, kw_only=True)
class ElectricBoiler(Converter):
    kind, title = "electric_boiler", "Electric boiler"
    gives, takes = ("heat",), ("electricity",)

    efficiency: float

    def per_output(self):
        return {"electricity": 1 / self.efficiency}

    def breaches(self, flows, clock):
        yield "size", flows[self.column] - self.size
        yield "input", abs(flows[f"{self.name}_electricity_kw"] * self.efficiency - flows[self.column])


class ElectricBoilerKeys(ConverterKeys):
    device = ElectricBoiler

    efficiency: Efficiency = 0.8
