"""Keys that a case sets and that change nothing. A key at its default value is not told."""

from collections.abc import Iterator
from typing import Any, NamedTuple

from commonwatt.case.community import CARRIERS, Community, Member
from commonwatt.case.notices.effects import (
    why_idle_device,
    why_idle_setting,
    why_idle_shifting,
)
from commonwatt.case.terms import bought_fuels
from commonwatt.case.wording import listed
from commonwatt.case.written.party_schema import LoadShifting, Party
from commonwatt.case.written.schema import CaseFile
from commonwatt.devices.stores import Store


class _Setting(NamedTuple):
    """One that a party has, of its own or from the community."""

    own_key: str
    common_key: str | None  # None: it is the party's own
    why_idle: str | None


def idle_key_notices(spec: CaseFile, community: Community) -> Iterator[str]:
    if spec.sharing.fee_per_kwh and not spec.sharing.operator:
        yield "There is no operator, so nobody charges sharing.fee_per_kwh."
    reasons = _of_files(spec) | _of_sharing(spec, community) | _of_the_rest(spec, community)
    own: dict[tuple[str, str], list[str]] = {}
    inherited: dict[str, list[str | None]] = {}
    for party, party_keys in zip(community.parties, spec.parties.values(), strict=True):
        for setting in _settings(spec, community, party, party_keys):
            if setting.common_key:
                inherited.setdefault(setting.common_key, []).append(setting.why_idle)
            elif setting.why_idle:
                own.setdefault((setting.own_key, setting.why_idle), []).append(party.name)
    reasons |= _of_common_settings(spec, community, inherited)
    by_reason: dict[str, list[str]] = {}
    for key, reason in reasons.items():
        if reason and _is_set(spec, key):
            by_reason.setdefault(reason, []).append(key)
    for reason, keys in by_reason.items():
        yield f"{listed(keys, len(keys))} {'has' if len(keys) == 1 else 'have'} no effect: {reason}."
    for (key, reason), names in own.items():
        yield f"{key} of {listed(names)} has no effect: {reason}."


def _is_set(spec: CaseFile, dotted: str) -> bool:
    *sections, key = dotted.split(".")
    level: Any = spec
    for section in sections:
        level = getattr(level, section)
    if level is None:
        return False
    return bool(getattr(level, key) != type(level).model_fields[key].get_default(call_default_factory=True))


def _settings(spec: CaseFile, community: Community, party: Member, keys: Party) -> Iterator[_Setting]:
    def setting(own_key: str, common_key: str, is_inherited: bool, why_idle: str | None) -> _Setting:
        return _Setting(own_key, common_key if is_inherited else None, why_idle)

    for section in ("tariffs", "connection"):
        for key, value in getattr(keys, section):
            common, dotted = getattr(getattr(spec, section), key), f"{section}.{key}"
            why_idle = why_idle_setting(party, key)
            if key == "heat_import_kw" and not keys.connection.district_heat:
                why_idle = "`district_heat` is false"
            if value == common:
                yield _Setting(dotted, dotted, why_idle)
            elif value and not (common is None and _sets_internal_price(spec, community, key)):
                yield _Setting(dotted, None, why_idle)
    for carrier in CARRIERS:
        if terms := getattr(getattr(keys, "load_shifting", LoadShifting()), carrier):
            dotted, is_inherited = f"load_shifting.{carrier}", terms == getattr(spec.load_shifting, carrier)
            yield setting(dotted, dotted, is_inherited, why_idle_shifting(party, carrier))
    for name, device in keys.equipment.items():
        if why_idle := why_idle_device(community, party, name):
            yield _Setting(f"equipment.{name}", None, why_idle)
            continue
        common = dict(getattr(spec.technologies, device.kind))
        for key, value in device:
            is_default = key not in device.model_fields_set and value != common.get(key)
            if value is not None and key != "kind" and not is_default:
                own_key, common_key = f"equipment.{name}.{key}", f"technologies.{device.kind}.{key}"
                yield setting(own_key, common_key, value == common.get(key), device.why_idle(key))


def _of_common_settings(
    spec: CaseFile, community: Community, inherited: dict[str, list[str | None]]
) -> dict[str, str | None]:
    def why_idle(key: str, if_unused: str) -> str | None:
        reasons = inherited.get(key, [if_unused])
        return reasons[0] if all(reasons) else None

    reasons = {
        f"{section}.{key}": why_idle(f"{section}.{key}", "no member takes it over")
        for section in ("tariffs", "connection", "load_shifting")
        for key, _ in getattr(spec, section)
        if not _sets_internal_price(spec, community, key)
    }
    for kind, terms in spec.technologies:
        if any(device.kind == kind for party in community.parties for device in party.devices.values()):
            keys = [f"technologies.{kind}.{key}" for key, _ in terms]
            reasons |= {key: why_idle(key, "no device takes it over") for key in keys}
        else:
            reasons[f"technologies.{kind}"] = "nobody has such a device"
    return reasons


def _sets_internal_price(spec: CaseFile, community: Community, tariff: str) -> bool:
    return any(
        tariff in (f"{carrier}_buy", f"{carrier}_sell")
        and network.scheme != "reward"
        and getattr(spec.sharing.internal_prices, carrier) is None
        for carrier, network in community.networks.items()
    )


def _of_files(spec: CaseFile) -> dict[str, str | None]:
    devices = [device for party in spec.parties.values() for device in party.installed.values()]
    reasons: dict[str, str | None] = {}
    has_heat = any(party.has_heat_from_weather for party in spec.parties.values())
    if not (has_heat or any(device.weather_elements for device in devices)):
        reasons["weather"] = "no device follows it"
    else:
        reasons |= dict.fromkeys(("weather.column", "weather.unit"), "the headers say what each column holds")
    has_country = spec.place and spec.place.country
    if not (has_country or any(hasattr(device, "tilt") for device in devices)):
        reasons["place"] = "there is no PV"
    if any(member.floor_area_m2 for member in spec.members.values()):
        reasons["building_profiles.column"] = "the headers say what each column holds"
    else:
        reasons["building_profiles"] = "no member has a `floor_area_m2`"
    return reasons


def _of_sharing(spec: CaseFile, community: Community) -> dict[str, str | None]:
    sharing, networks = spec.sharing, community.networks
    unshared = {carrier: None if carrier in networks else f"no {carrier} is shared" for carrier in CARRIERS}
    nothing = None if networks else "nothing is shared"
    no_reward = unshared["electricity"] or (
        None if sharing.scheme == "reward" else "the scheme is not `reward`"
    )
    no_key = unshared["electricity"] or (
        "the grid operator's figures say what was shared" if community.key == "metered" else None
    )
    is_steered = any(party.devices or party.shifting for party in community.parties)
    reasons = {
        "carriers": next(
            (f"no {carrier} is needed" for carrier in sharing.carriers if unshared[carrier]), None
        ),
        "scheme": unshared["electricity"],
        "key": no_key,
        "key_shares": unshared["electricity"],
        "unused": no_key
        or ("the scheme is not `netted`" if sharing.scheme != "netted" else None)
        or (
            "the key in force leaves nobody an unused offer"
            if sharing.key in ("pro_rata", "repeated")
            else None
        ),
        "reward_per_kwh": no_reward,
        "window_minutes": no_reward,
        "control": nothing or (None if is_steered else "nobody has equipment to run"),
        "fee_per_kwh": nothing if sharing.operator else None,
        **{f"{carrier}_loss": unshared[carrier] for carrier, terms in CARRIERS.items() if terms.has_loss},
        "heat_price_share": unshared["heat"]
        or (None if dict(sharing.internal_prices)["heat"] is None else "sharing.internal_prices.heat is set"),
        **{f"internal_prices.{carrier}": unshared[carrier] for carrier in CARRIERS},
        **{f"network_charge_per_kwh.{carrier}": unshared[carrier] for carrier in CARRIERS},
    }
    return {f"sharing.{key}": reason for key, reason in reasons.items()}


def _of_the_rest(spec: CaseFile, community: Community) -> dict[str, str | None]:
    devices = [device for party in community.parties for device in party.devices.values()]
    bought, days = bought_fuels(community.parties), community.horizon.days
    has_store = any(isinstance(device, Store) for device in devices)
    enumerated = "game.method is `enumerate`" if spec.game.method == "enumerate" else None
    return {
        "timezone": None if days[0].label else "no file has dates",
        "investment": None if any(device.invest for device in devices) else "no device has `invest`",
        "storage_cycle": "nobody has a store"
        if not has_store
        else "the period is one day"
        if len(days) == 1
        else None,
        "carbon.tax_per_t": None if bought else "no energy is bought",
        **{
            f"carbon.kg_per_kwh.{fuel}": None if fuel in bought else f"no {fuel} is bought"
            for fuel, _ in spec.carbon.kg_per_kwh
        },
        **{f"game.{key}": enumerated for key in ("seed", "shapley_precision", "budget_minutes", "search")},
    }
