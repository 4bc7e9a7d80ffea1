"""A gas boiler (eq. 9-10): gas = heat / efficiency."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Annotated

from pydantic import Field

from commonwatt.devices.base import Device, DeviceKeys, Series, Site
from commonwatt.spec.fields import Amount, Section


@dataclass(frozen=True, eq=False, kw_only=True)
class Boiler(Device):
    name, title = "boiler", "Boiler"
    burns_gas = True

    efficiency: float

    def add_to(self, site: Site) -> None:
        heat, _ = self._add_output(site)
        site.supply("heat", heat, self.most_size)
        site.burn(heat.times(1 / self.efficiency))

    def derived_flows(self, flows: Mapping[str, Series]) -> dict[str, Series]:
        return {"gas_kw": flows["boiler_kw"] / self.efficiency}


class BoilerTerms(Section):
    # The limit is that of a condensing boiler, by the lower heating value.
    efficiency: Annotated[float, Field(gt=0, le=1.11)] = 0.85
    om_per_kwh: Amount = 0.001


class BoilerKeys(BoilerTerms, DeviceKeys):
    device = Boiler

    kw: Amount | None = None
