"""A gas boiler (eq. 9-10): gas = heat / efficiency."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Annotated

from pydantic import Field

from commonwatt.devices.base import Breach, Clock, Series
from commonwatt.devices.converter import Converter, ConverterKeys


@dataclass(frozen=True, eq=False, kw_only=True)
class Boiler(Converter):
    kind, title = "boiler", "Boiler"
    gives, takes = ("heat",), ("gas",)

    efficiency: float

    def per_output(self) -> dict[str, float | Series]:
        return {"gas": 1 / self.efficiency}

    def breaches(self, flows: Mapping[str, Series], clock: Clock) -> Iterator[Breach]:
        yield "size", flows[self.column] - self.size
        yield "input", abs(flows[f"{self.name}_gas_kw"] * self.efficiency - flows[self.column])


class BoilerKeys(ConverterKeys):
    device = Boiler

    # The limit is that of a condensing boiler, by the lower heating value.
    efficiency: Annotated[float, Field(gt=0, le=1.11)] = 0.85
