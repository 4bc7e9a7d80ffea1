"""Keys that are valid one by one, but not together. No data file is read for these."""

from collections.abc import Iterable, Iterator

from commonwatt.case.written.estimate_schema import profiles_of
from commonwatt.case.written.party_schema import Member, Party
from commonwatt.case.written.schema import CaseFile
from commonwatt.devices.carriers import CARRIERS, GAS
from commonwatt.devices.catalogue import KINDS
from commonwatt.spec.messages import nearest
from commonwatt.spec.windows import DAY_MINUTES

Conflict = tuple[str, tuple[str, ...]]  # the cause, and the keys that lead to it

_SHARE_ROUNDING = 1e-6  # grid operators take six decimals
_WEATHER_HINT = ". `commonwatt weather` fetches a file, or name a German reference year, such as Potsdam"
_PORTS = {*CARRIERS, GAS, "charge", "discharge", "spare", "usable", "owed", "lacking"}
_WAYS = {
    "",
    "demand",
    "import",
    "export",
    "take",
    "give",
    "shift_up",
    "shift_down",
    "vented",
    "peak",
    "shortfall",
}
_FLOWS = {GAS, "curtailed", "vented", "metered_injection", "monthly_peak", "offtake", "injection"}


def conflicts(spec: CaseFile) -> Iterator[Conflict]:
    yield from _of_names(spec)
    yield from _of_sharing(spec)
    yield from _of_the_key(spec)
    yield from _of_dates(spec)
    for name, party in spec.parties.items():
        yield from _of_estimates(spec, name, party)
        yield from _of_equipment(spec, name, party)
        yield from _of_prices(name, party)


def _unknown(spec: CaseFile, names: Iterable[str]) -> Iterator[tuple[str, str]]:
    for name in names:
        if name in spec.shared_sites:
            yield name, f"'{name}' is a shared site, not a member"
        elif name not in spec.members:
            yield name, f"'{name}' is not a member. {nearest(name, list(spec.members))}"


def _of_names(spec: CaseFile) -> Iterator[Conflict]:
    if spec.sharing.operator in spec.members:
        yield "a member has this name too", ("sharing", "operator")
    for name, site in spec.shared_sites.items():
        keys = ("shared_sites", name)
        if name in spec.members or name == spec.sharing.operator:
            yield f"{'a member' if name in spec.members else 'the operator'} has this name too", keys
        for owner, cause in _unknown(spec, site.owners or ()):
            yield cause, (*keys, "owners", owner)
        if site.owners is not None and not any(site.owners.values()):
            yield "a site needs an owner with a weight above 0", (*keys, "owners")
    scheduled = (name.strip() for coalition in spec.schedules for name in coalition.split("+"))
    for _, cause in _unknown(spec, scheduled):
        yield cause, ("schedules",)
    kinds: dict[str, str] = {}
    for name, party in spec.parties.items():
        for own, device in party.equipment.items():
            if (kind := kinds.setdefault(own, device.kind)) != device.kind:
                cause = f"result columns follow a device's name, and elsewhere this names a {kind}"
                yield cause, (*spec.keys_of(name), "equipment", own)
    holders: dict[str, str] = {}
    for name, party in spec.parties.items():
        if party.meter_id and (holder := holders.setdefault(party.meter_id.upper(), name)) != name:
            yield f"{holder} has this meter too", (*spec.keys_of(name), "meter_id")


def _of_sharing(spec: CaseFile) -> Iterator[Conflict]:
    sharing = spec.sharing
    if sharing.scheme == "reward" and sharing.reward_per_kwh is None:
        yield "this key is missing, and `scheme: reward` needs it", ("sharing", "reward_per_kwh")
    if (minutes := sharing.window_minutes) and DAY_MINUTES % minutes:
        yield f"{minutes} minutes must divide a day", ("sharing", "window_minutes")
    if (shares := sharing.key_shares) is not None:
        for name, cause in _unknown(spec, (name for name in shares if name not in spec.shared_sites)):
            yield cause, ("sharing", "key_shares", name)
        if abs((total := sum(shares.values())) - 1) > _SHARE_ROUNDING * len(shares):
            yield f"the shares sum to {total:.7g}, and must sum to 1", ("sharing", "key_shares")


def _of_the_key(spec: CaseFile) -> Iterator[Conflict]:
    sharing = spec.sharing
    if sharing.unused == "holder" and sharing.scheme == "netted":
        for name in filter((sharing.key_shares or dict.fromkeys(spec.members, 1)).get, spec.parties):
            if spec.parties[name].tariffs.electricity_sell is None:
                cause = f"prices have no default, and {name} sells what it does not use of its share"
                yield f"{cause}. Give a price, which may be 0", ("tariffs", "electricity_sell")
    for name in (name for name, member in spec.members.items() if member.meter and member.meter.is_divided):
        keys = ("members", name, "meter")
        if sharing.scheme == "reward":
            yield "under a reward no meter's kWh are netted. Give only `offtake` and `injection`", keys
        if spec.period.typical_days:
            yield "the grid operator's shared kWh are those of real days. Remove period.typical_days", keys


def _of_dates(spec: CaseFile) -> Iterator[Conflict]:
    if spec.storage_cycle == "period" and spec.period.typical_days:
        cause = "typical days do not follow each other, so no store can carry energy between them"
        yield f"{cause}. Remove this key or period.typical_days", ("storage_cycle",)
    for name, member in spec.members.items():
        if member.since and member.until and member.until < member.since:
            yield f"{member.until} is before `from`, {member.since}", ("members", name, "until")


def _of_estimates(spec: CaseFile, name: str, party: Party) -> Iterator[Conflict]:
    for carrier, estimate in party.estimates.items():
        keys = (*spec.keys_of(name), "demand", carrier)
        if estimate.profile not in (known := profiles_of(carrier)):
            yield (
                f"'{estimate.profile}' is no profile of {carrier}. Known are: {', '.join(known)}",
                (*keys, "profile"),
            )
        if estimate.fuel_key and carrier != "heat":
            yield "a fuel stands for heat, so give it under demand.heat", (*keys, estimate.fuel_key)
    if party.has_heat_from_weather and spec.weather is None:
        yield f"this key is missing, and {name}'s heat follows the temperature{_WEATHER_HINT}", ("weather",)


def _of_equipment(spec: CaseFile, name: str, party: Party) -> Iterator[Conflict]:
    if isinstance(party, Member) and party.floor_area_m2 and spec.building_profiles is None:
        yield f"this key is missing, and {name} has a `floor_area_m2`", ("building_profiles",)
    for own, device in party.equipment.items():
        if own != device.kind and (taken := _what_has_the_name(own, party)):
            yield (
                f"result columns follow a device's name, and this is that of {taken}",
                (*spec.keys_of(name), "equipment", own),
            )
    for kind, device in party.installed.items():
        if device.weather_elements and spec.weather is None:
            lack = "has no measured `output`" if "output" in device.own_keys else "follows the weather"
            yield f"this key is missing, and {name}'s {kind} {lack}{_WEATHER_HINT}", ("weather",)
        if device.invest and spec.investment is None:
            cause = f"this key is missing, and {name}'s {kind} has `invest`. Give `years` and `discount_rate`"
            yield cause, ("investment",)


def _what_has_the_name(name: str, party: Party) -> str | None:
    if name in KINDS:
        return "another kind"
    for other in (*KINDS, *party.equipment):
        if name.startswith(f"{other}_") and name.removeprefix(f"{other}_") in _PORTS:
            return f"a flow of {other}"
    carrier, _, way = name.partition("_")
    is_a_flow = name in _FLOWS or (carrier in CARRIERS and way in _WAYS)
    return "another flow" if is_a_flow else None


def _of_prices(name: str, party: Party) -> Iterator[Conflict]:
    """What its heat demand needs shows once the data are read."""
    devices = [keys.device for keys in party.installed.values()]
    meter, links = party.meter if isinstance(party, Member) else None, party.connection
    needs = []
    if meter.offtake if meter else links.import_kw("electricity") != 0:
        needs.append(("electricity_buy", "buys electricity"))
    if meter and meter.injection:
        needs.append(("electricity_sell", "has an `injection`. Give a price, which may be 0"))
    if links.electricity_export_kw != 0 and any(
        "electricity" in set(device.gives) - set(device.takes) for device in devices
    ):
        hint = "Give a price, which may be 0, or set connection.electricity_export_kw to 0"
        needs.append(("electricity_sell", f"can export. {hint}"))
    if any(GAS in device.takes for device in devices):
        needs.append(("gas_buy", "burns gas"))
    for tariff, reason in needs:
        if getattr(party.tariffs, tariff) is None:
            yield f"prices have no default, and {name} {reason}", ("tariffs", tariff)
