"""All kinds of device, by their keys in a case file. A new kind gets a line in each section."""

from commonwatt.devices.base import Device, DeviceKeys
from commonwatt.devices.boiler import Boiler, BoilerKeys, BoilerTerms
from commonwatt.devices.chp import Chp, ChpKeys, ChpTerms
from commonwatt.devices.heat_pump import HeatPump, HeatPumpKeys, HeatPumpTerms
from commonwatt.devices.renewables import Pv, PvKeys, PvTerms, Wind, WindKeys, WindTerms
from commonwatt.devices.stores import (
    Battery,
    BatteryKeys,
    BatteryTerms,
    HeatStore,
    HeatStoreKeys,
    HeatStoreTerms,
)
from commonwatt.spec.fields import Section

KINDS: dict[str, type[Device]] = {
    kind.name: kind for kind in (Pv, Wind, Chp, Boiler, HeatPump, Battery, HeatStore)
}


class Technologies(Section):
    """What a case may set for all members."""

    pv: PvTerms = PvTerms()
    wind: WindTerms = WindTerms()
    chp: ChpTerms = ChpTerms()
    boiler: BoilerTerms = BoilerTerms()
    heat_pump: HeatPumpTerms = HeatPumpTerms()
    battery: BatteryTerms = BatteryTerms()
    heat_store: HeatStoreTerms = HeatStoreTerms()


class Equipment(Section):
    pv: PvKeys | None = None
    wind: WindKeys | None = None
    chp: ChpKeys | None = None
    boiler: BoilerKeys | None = None
    heat_pump: HeatPumpKeys | None = None
    battery: BatteryKeys | None = None
    heat_store: HeatStoreKeys | None = None

    def installed(self) -> dict[str, DeviceKeys]:
        return {name: device for name, device in self if device and device.is_installed}
