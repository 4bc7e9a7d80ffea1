"""A validated case and its data files as a Community."""

import dataclasses
from dataclasses import dataclass
from typing import Any

from commonwatt.case import schema
from commonwatt.case.community import Community, SharedSite
from commonwatt.case.load import Case
from commonwatt.case.notices.doubts import series_doubts
from commonwatt.case.notices.idle_keys import idle_key_notices
from commonwatt.case.notices.money import money_assumptions
from commonwatt.case.notices.prices import price_doubts
from commonwatt.case.notices.setup import investment_doubts, setup_notices
from commonwatt.case.parties import build_party
from commonwatt.case.period import horizon_of, membership_dates
from commonwatt.case.sampling import Sampler
from commonwatt.case.terms import build_billing, build_carbon, build_networks, member_shares
from commonwatt.case.typical.days import Fit, fits_of, misfit_notices, typical_days
from commonwatt.files.meters.resample import Gap


@dataclass(frozen=True)
class BuiltCase:
    community: Community
    info: dict[str, Any]  # case.json
    gaps: list[Gap]
    fits: list[Fit]
    every_day: Community | None = None  # the whole period, where `community` holds typical days


def build_case(case: Case) -> BuiltCase:
    sampler = Sampler(case)
    whole = _community(case, sampler)
    spec, count = case.spec, case.spec.period.typical_days
    notices = [
        *case.notices(),
        *sampler.all_notices(),
        *idle_key_notices(spec, whole),
        *setup_notices(spec, whole),
    ]
    doubts = [
        *series_doubts(spec, whole, sampler.sources),
        *price_doubts(spec, whole),
        *investment_doubts(whole),
    ]
    solved, fits = whole, list[Fit]()
    if count and count >= len(whole.horizon.days):
        notices.append(f"The period has no more than {count} days, so each is solved (period.typical_days).")
    elif count:
        solved = typical_days(whole, count)
        fits = fits_of(whole, solved)
        notices += misfit_notices(whole, solved, fits)
    info = _facts(case, whole) | {
        "typical_days": None if solved is whole else len(solved.horizon.days),
        "notices": list(dict.fromkeys((*notices, *doubts))),
        "doubts": doubts,
        "money_assumptions": money_assumptions(spec, whole),
    }
    return BuiltCase(
        solved, info, list(dict.fromkeys(sampler.gaps)), fits, None if solved is whole else whole
    )


def _community(case: Case, sampler: Sampler) -> Community:
    spec = case.spec
    horizon = dataclasses.replace(horizon_of(sampler.steps), storage_cycle=spec.storage_cycle)
    parties = {name: build_party(case, sampler, name, party) for name, party in spec.parties.items()}
    networks = build_networks(case, sampler, horizon, list(parties.values()))
    return Community(
        horizon,
        tuple(parties[name] for name in spec.members),
        build_carbon(case, sampler, list(parties.values())),
        networks,
        build_billing(case, sampler, networks),
        tuple(
            SharedSite(parties[name], member_shares(case, site.owners))
            for name, site in spec.shared_sites.items()
        ),
        spec.sharing.control,
    )


def _facts(case: Case, community: Community) -> dict[str, Any]:
    spec, horizon, names = case.spec, community.horizon, case.member_names
    first_day, last_day = horizon.days[0].label or None, horizon.days[-1].label or None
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
        "window_minutes": window_steps * spec.step_minutes,
        "days": len(horizon.days),
        "hours": len(horizon.times) * horizon.step_h,
        "first_day": first_day,
        "last_day": last_day,
        "members": names,
        "labels": [member.label for member in community.members],
        "dates": {
            name: [str(since or first_day), str(until or last_day)]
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
        "investment": dict(spec.investment) if spec.investment else None,
    }
