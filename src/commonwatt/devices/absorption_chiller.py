"""An absorption chiller: heat = cooling / cop. Its size is that of its cooling."""

from collections.abc import Iterator, Mapping

from commonwatt.devices.base import Breach, Clock, Series
from commonwatt.devices.converter import CopConverter, CopKeys
from commonwatt.spec.fields import Cop


class AbsorptionChiller(CopConverter):
    kind, title = "absorption_chiller", "Absorption chiller"
    gives, takes = ("cooling",), ("heat",)

    def breaches(self, flows: Mapping[str, Series], clock: Clock) -> Iterator[Breach]:
        yield "size", flows[self.column] - self.size
        yield "input", abs(flows[f"{self.name}_heat_kw"] * self.cop - flows[self.column])


class AbsorptionChillerKeys(CopKeys):
    device = AbsorptionChiller

    cop: Cop = 0.7
