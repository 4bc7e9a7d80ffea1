"""A chiller: electricity = cooling / cop. Its size is that of its cooling."""

from collections.abc import Iterator, Mapping

from commonwatt.devices.base import Breach, Clock, Series
from commonwatt.devices.converter import CopConverter, CopKeys
from commonwatt.spec.fields import Cop


class Chiller(CopConverter):
    kind, title = "chiller", "Chiller"
    gives, takes = ("cooling",), ("electricity",)

    def breaches(self, flows: Mapping[str, Series], clock: Clock) -> Iterator[Breach]:
        yield "size", flows[self.column] - self.size
        yield "input", abs(flows[f"{self.name}_electricity_kw"] * self.cop - flows[self.column])


class ChillerKeys(CopKeys):
    device = Chiller

    cop: Cop = 4
