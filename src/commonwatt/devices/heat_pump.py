"""A heat pump (eq. 11-12): electricity = heat / cop. Its size is that of its heat output."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Annotated

from pydantic import Field

from commonwatt.devices.base import Breach, Clock, Series
from commonwatt.devices.converter import Converter, ConverterKeys


@dataclass(frozen=True, eq=False, kw_only=True)
class HeatPump(Converter):
    kind, title = "heat_pump", "Heat pump"
    gives, takes = ("heat",), ("electricity",)

    cop: float

    def per_output(self) -> dict[str, float | Series]:
        return {"electricity": 1 / self.cop}

    def breaches(self, flows: Mapping[str, Series], clock: Clock) -> Iterator[Breach]:
        yield "size", flows[self.column] - self.size
        yield "input", abs(flows[f"{self.name}_electricity_kw"] * self.cop - flows[self.column])


class HeatPumpKeys(ConverterKeys):
    device = HeatPump
    words = {"cop": ("COP", "")}

    cop: Annotated[float, Field(gt=0, le=15)] = 3
