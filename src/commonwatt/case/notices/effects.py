"""Whether a party's settings can change any result. Each function gives the reason why not, or None."""

from commonwatt.case.community import Carrier, Community, Member
from commonwatt.devices.carriers import BOUGHT, GAS


def why_idle_setting(party: Member, key: str) -> str | None:
    """For a key of `tariffs` or `connection`."""
    reasons: dict[str, str | None] = {
        "gas_buy": None if party.devices_that("takes", GAS) else "no gas is burnt"
    }
    for carrier in BOUGHT:
        no_need = None if _is_needed(party, carrier) else f"no {carrier} is needed"
        no_import = no_need or (
            None if party.connections[carrier].import_limit_kw else f"no {carrier} can be bought"
        )
        reasons |= dict.fromkeys((f"{carrier}_import_kw", f"district_{carrier}"), no_need)
        reasons |= dict.fromkeys((f"{carrier}_buy", f"{carrier}_peak_per_kw_day"), no_import)
    power = party.connections["electricity"]
    can_feed = party.injection_kw is not None or party.devices_that("gives", "electricity")
    no_feed = None if can_feed else "nothing can be fed in"
    no_export = no_feed or (None if power.export_limit_kw else "no electricity can be sold")
    no_peak = reasons["electricity_buy"] if no_export or not power.peak_counts_export else None
    reasons |= {
        "electricity_sell": no_export,
        "electricity_peak_per_kw_day": no_peak,
        "electricity_peak_per_kw_month": None if power.peak_floor_kw else no_peak,
        "electricity_peak_floor_kw": None if power.peak_per_kw_month else "there is no monthly peak charge",
        "peak_counts_export": no_export if power.has_peak_charge else "there is no peak charge",
        "electricity_export_kw": no_feed,
    }
    return reasons[key]


def _is_needed(party: Member, carrier: Carrier) -> bool:
    return bool(party.demand_kw[carrier].any() or party.devices_that("takes", carrier))


def why_idle_shifting(party: Member, carrier: Carrier) -> str | None:
    if carrier not in party.shifting:
        return f"there is no demand for {carrier} that could be shifted"
    return None if party.shifting[carrier].max_share else "its `max_share` is 0"


def why_idle_device(community: Community, party: Member, name: str) -> str | None:
    if name not in party.devices:
        return "its size is 0"
    if (carrier := unneeded_output(party, name)) and carrier not in community.networks:
        return f"no {carrier} is needed there or shared, so it never runs. Give a `demand.{carrier}`"
    return None


def unneeded_output(party: Member, name: str) -> Carrier | None:
    """What a device makes, if its party can neither use nor sell that."""
    gives = party.devices[name].gives
    return (
        gives[0]
        if gives and not any(carrier == "electricity" or party.needs(carrier) for carrier in gives)
        else None
    )
