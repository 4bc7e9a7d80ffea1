"""A validated case and its data files as a Community."""

import dataclasses
from dataclasses import dataclass
from typing import Any

from commonwatt.case.allotted import allotment_doubts, allotted_kw
from commonwatt.case.community import Community, Control, SharedSite
from commonwatt.case.control import charging_at_once, control_matters, under_control
from commonwatt.case.inputs.period import horizon_of, membership_dates
from commonwatt.case.inputs.sampling import Sampler
from commonwatt.case.nights import with_nights_cut
from commonwatt.case.notices.doubts import series_doubts
from commonwatt.case.notices.estimates import estimate_assumptions, estimate_doubts, estimate_notices
from commonwatt.case.notices.idle_keys import idle_key_notices
from commonwatt.case.notices.money import money_assumptions
from commonwatt.case.notices.prices import price_doubts
from commonwatt.case.notices.setup import investment_doubts, setup_notices
from commonwatt.case.notices.sun import off_solar_noon, sunny_demands
from commonwatt.case.parties import build_party, registers_of
from commonwatt.case.terms import build_billing, build_carbon, build_networks, shares_of
from commonwatt.case.typical.days import Fit, fits_of, misfit_notices, typical_days
from commonwatt.case.wording import listed
from commonwatt.case.written import schema
from commonwatt.case.written.load import Case, naming_scenario
from commonwatt.case.written.party_schema import Party
from commonwatt.devices.base import Device
from commonwatt.devices.stores import Store
from commonwatt.files.meters.resample import Gap
from commonwatt.storage.archive import digest


@dataclass(frozen=True)
class BuiltCase:
    case: Case  # as the data leave it
    community: Community
    info: dict[str, Any]  # case.json
    gaps: list[Gap]
    fits: list[Fit]
    variants: dict[str, Community]  # for comparison: `every_day`, `at_once`, and `own` or `joint`
    scenarios: dict[str, "BuiltCase"] = dataclasses.field(default_factory=dict)


def build_case(case: Case) -> BuiltCase:
    built = _build(case)
    known, notices = set(built.info["notices"]), built.info["notices"]
    for name, scenario in case.scenarios.items():
        with naming_scenario(name):
            own = built.scenarios[name] = _build(scenario)
        notices += [
            f"In the scenario {name}: {notice}" for notice in own.info["notices"] if notice not in known
        ]
        if digest(own.community) == digest(built.community):
            notices.append(f"The scenario {name} changes nothing that is solved.")
    return built


def _build(case: Case) -> BuiltCase:
    sampler = Sampler(case)
    case, absent = _resolved(case, sampler)
    spec, count = case.spec, case.spec.period.typical_days
    plain = _community(case, sampler)

    def every_day(control: Control, community: Community = plain) -> tuple[Community, list[str]]:
        community = under_control(community, control, spec.storage_cycle)
        return (community, []) if spec.solver.insist_on_gap else with_nights_cut(community)

    whole, cut_notices = every_day(spec.sharing.control)
    notices = [
        *estimate_notices(spec, whole),
        *case.notices(),
        *(
            [f"The membership of {listed(absent)} lies outside the period, so it is left out."]
            if absent
            else ()
        ),
        *sampler.all_notices(),
        *idle_key_notices(spec, whole),
        *setup_notices(spec, whole),
        *cut_notices,
    ]
    place, utc_s = sampler.data.place, sampler.utc_s
    doubts = [
        *series_doubts(spec, whole, sampler.sources),
        *sunny_demands(whole, sampler.sources, sampler.steps),
        *(off_solar_noon(whole, sampler.sources, place, utc_s) if place and utc_s is not None else ()),
        *estimate_doubts(spec, sampler.data.weather_file),
        *price_doubts(spec, whole),
        *dict(investment_doubts(whole)).values(),
        *allotment_doubts(whole),
    ]
    if count and count >= len(whole.horizon.days):
        notices.append(f"The period has no more than {count} days, so each is solved (period.typical_days).")
        count = None

    def to_solve(control: Control, community: Community = plain) -> Community:
        if count:
            return typical_days(under_control(community, control, "day"), count)
        return whole if control == whole.control and community is plain else every_day(control, community)[0]

    solved, fits, variants = to_solve(whole.control), list[Fit](), dict[str, Community]()
    if count:
        fits, variants["every_day"] = fits_of(whole, solved), whole
        notices += misfit_notices(whole, solved, fits)
    if control_matters(whole):
        other: Control = "own" if whole.control == "joint" else "joint"
        variants[other] = to_solve(other)
    if (at_once := charging_at_once(plain)) is not None:
        variants["at_once"] = to_solve(whole.control, at_once)
    info = _facts(case, whole) | {
        "typical_days": len(solved.horizon.days) if count else None,
        "notices": list(dict.fromkeys((*notices, *doubts))),
        "doubts": doubts,
        "money_assumptions": [*estimate_assumptions(spec), *money_assumptions(spec, whole)],
    }
    return BuiltCase(case, solved, info, list(dict.fromkeys(sampler.gaps)), fits, variants)


def _resolved(case: Case, sampler: Sampler) -> tuple[Case, list[str]]:
    """With the data's step, and without those who are never present and own no site. Also their names."""
    spec = case.spec
    owners = {
        name for site in spec.shared_sites.values() for name, weight in (site.owners or {}).items() if weight
    }
    absent = [name for name in sampler.never_present() if name not in owners]
    is_in_plane = bool(sampler.data.weather_file and sampler.data.weather_file.plane)

    def completed(party: Party) -> Party:
        equipment = {name: keys.completed(is_in_plane) for name, keys in party.equipment.items()}
        return party.model_copy(update={"equipment": equipment})

    changes = {
        "step_minutes": sampler.step_minutes,
        "members": {name: completed(member) for name, member in spec.members.items() if name not in absent},
        "shared_sites": {name: completed(site) for name, site in spec.shared_sites.items()},
    }
    return dataclasses.replace(case, spec=spec.model_copy(update=changes)), absent


def _community(case: Case, sampler: Sampler) -> Community:
    spec, horizon = case.spec, horizon_of(sampler.steps)
    parties = {name: build_party(case, sampler, name, party) for name, party in spec.parties.items()}
    networks = build_networks(case, sampler, horizon, list(parties.values()))
    registers = {
        name: registers_of(sampler, parties[name], member.meter)
        for name, member in spec.members.items()
        if member.meter and member.meter.is_divided
    }
    equal = dict.fromkeys(spec.members.keys() - sampler.never_present(), 1.0)
    return Community(
        horizon,
        tuple(parties[name] for name in spec.members),
        build_carbon(case, sampler, list(parties.values())),
        networks,
        build_billing(case, sampler, networks, allotted_kw(case, registers, horizon.times)),
        tuple(
            SharedSite(parties[name], shares_of(spec.members, site.owners or equal))
            for name, site in spec.shared_sites.items()
        ),
    )


def _device_facts(device: Device) -> dict[str, Any]:
    flows = [port._asdict() for port in device.ports() if port.column in device.columns()]
    level = device.column if isinstance(device, Store) else None
    return {"name": device.name, "kind": device.kind, "title": device.title, "flows": flows, "level": level}


def _facts(case: Case, community: Community) -> dict[str, Any]:
    spec, horizon, names = case.spec, community.horizon, case.member_names
    first_day, last_day = horizon.days[0].label or None, horizon.days[-1].label or None
    devices = (device for party in community.parties for device in party.devices.values())
    window_steps = max((network.window_steps for network in community.networks.values()), default=1)
    return {
        "format": schema.FORMAT,
        "title": spec.title or case.path.stem,
        "currency": spec.currency,
        "operator": spec.sharing.operator,
        "carriers": list(community.networks),
        "scheme": spec.sharing.scheme,
        "control": spec.sharing.control,
        "step_minutes": spec.step_minutes,
        "window_minutes": round(window_steps * 60 * horizon.step_h),
        "days": len(horizon.days),
        "hours": len(horizon.times) * horizon.step_h,
        "first_day": first_day,
        "last_day": last_day,
        "members": names,
        "estimated": spec.estimated,
        "labels": [member.label for member in community.members],
        "dates": {
            name: [
                str(since or min(str(until), first_day or "")),
                str(until or max(str(since), last_day or "")),
            ]
            for name, (since, until) in membership_dates(case).items()
        },
        "sites": [
            {
                "name": shared.site.name,
                "label": shared.site.label,
                "owners": {name: share for name, share in zip(names, shared.shares, strict=True) if share},
            }
            for shared in community.sites
        ],
        "devices": list({device.name: _device_facts(device) for device in devices}.values()),
        "investment": spec.investment.model_dump() if spec.investment else None,
        "investment_doubts": dict(investment_doubts(community)),
    }
