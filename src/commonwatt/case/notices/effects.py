"""Whether a party's settings can change any result. Each function gives the reason why not, or None."""

from commonwatt.case.community import Carrier, Community, Member
from commonwatt.devices.base import DeviceKeys
from commonwatt.devices.renewables import PlantKeys

_HEAT_ONLY = ("boiler", "heat_pump", "heat_store")


def why_idle_setting(party: Member, key: str) -> str | None:
    """For a key of `tariffs` or `connection`."""
    power, devices = party.connections["electricity"], party.devices
    needs_power = party.demand_kw["electricity"].any() or devices.keys() & {"battery", "heat_pump"}
    needs_heat = party.demand_kw["heat"].any() or "heat_store" in devices
    can_feed = party.injection_kw is not None or "battery" in devices
    can_feed = can_feed or any(device.can_export for device in devices.values())
    no_need = None if needs_power else "no electricity is needed"
    no_feed = None if can_feed else "nothing can be fed in"
    no_heat_need = None if needs_heat else "no heat is needed"
    no_import = no_need or (None if power.import_limit_kw else "no electricity can be bought")
    no_export = no_feed or (None if power.export_limit_kw else "no electricity can be sold")
    no_heat = no_heat_need or (None if party.connections["heat"].import_limit_kw else "no heat can be bought")
    no_peak = no_import if no_export or not power.peak_counts_export else None
    return {
        "electricity_buy": no_import,
        "electricity_sell": no_export,
        "heat_buy": no_heat,
        "gas_buy": None if any(device.burns_gas for device in devices.values()) else "no gas is burnt",
        "electricity_peak_per_kw_day": no_peak,
        "electricity_peak_per_kw_month": None if power.peak_floor_kw else no_peak,
        "electricity_peak_floor_kw": None if power.peak_per_kw_month else "there is no monthly peak charge",
        "peak_counts_export": no_export if power.has_peak_charge else "there is no peak charge",
        "heat_peak_per_kw_day": no_heat,
        "electricity_import_kw": no_need,
        "electricity_export_kw": no_feed,
        "heat_import_kw": no_heat_need,
        "district_heat": no_heat_need,
    }[key]


def why_idle_shifting(party: Member, carrier: Carrier) -> str | None:
    if carrier not in party.shifting:
        return f"there is no demand for {carrier} that could be shifted"
    return None if party.shifting[carrier].max_share else "its `max_share` is 0"


def why_idle_device(community: Community, party: Member, kind: str) -> str | None:
    if kind not in party.devices:
        return "its size is 0"
    if kind in _HEAT_ONLY and not (party.demand_kw["heat"].any() or "heat" in community.networks):
        return "no heat is needed there or shared, so it never runs. Give a `demand.heat`"
    return None


def why_idle_figure(device: DeviceKeys, key: str) -> str | None:
    if key == "invest" and device.invest and not device.invest.up_to:
        return "its `up_to` is 0"
    if not isinstance(device, PlantKeys):
        return None
    if device.output is None:
        return "there is no measured `output` to scale" if key == "output_of_kw" else None
    if key == "kw" and device.output_of_kw is None:
        return "the measured `output` is taken as it is. To scale it, give `output_of_kw`"
    return None if key in PlantKeys.model_fields else "the `output` is measured"
