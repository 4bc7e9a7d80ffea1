"""A heat pump (eq. 11-12): electricity = heat / cop. Its size is that of its heat output."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Annotated

from pydantic import Field

from commonwatt.devices.base import Device, DeviceKeys, Series, Site
from commonwatt.spec.fields import Amount, Section


@dataclass(frozen=True, eq=False, kw_only=True)
class HeatPump(Device):
    name, title = "heat_pump", "Heat pump"

    cop: float

    def add_to(self, site: Site) -> None:
        heat, _ = self._add_output(site)
        site.supply("heat", heat, self.most_size)
        site.use("electricity", heat.times(1 / self.cop), self.most_size / self.cop)

    def derived_flows(self, flows: Mapping[str, Series]) -> dict[str, Series]:
        return {"heat_pump_electricity_kw": flows["heat_pump_kw"] / self.cop}


class HeatPumpTerms(Section):
    cop: Annotated[float, Field(gt=0, le=15)] = 3
    om_per_kwh: Amount = 0.001


class HeatPumpKeys(HeatPumpTerms, DeviceKeys):
    device = HeatPump

    kw: Amount | None = None
