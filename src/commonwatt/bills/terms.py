"""A month's basis from today's case, and a closed month's basis with the data that have come since."""

import math
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from commonwatt.bills.basis import MISSING, Basis, Clock, Party, Record, Records, Vat
from commonwatt.bills.billable import why_unbillable
from commonwatt.bills.meters import Meters
from commonwatt.case.allotted import PARTS
from commonwatt.case.build import BuiltCase, build_case
from commonwatt.case.inputs.period import membership_dates
from commonwatt.case.written.load import Case
from commonwatt.case.written.party_schema import Member
from commonwatt.case.written.schema import Period
from commonwatt.dispatch.core.problem import Problem
from commonwatt.files.base.clock import DAY_S, seconds_of
from commonwatt.files.meters.resample import Steps

_SAME_KW = 1e-9


def basis_of(case: Case, meters: Meters, clock: Clock) -> tuple[Basis, list[str]]:
    """Also the doubts about its prices."""
    built, steps = _without_energy(case, clock), clock.steps()
    community, spec = built.community, built.case.spec
    if len(community.horizon.times) != len(steps.start_s):
        raise case.error("the files of meters and of prices keep different clocks. Set one", "timezone")
    problem, parties = Problem.of(community), {}
    for party, shares in zip(community.parties, community.ownership.T, strict=True):
        name, keys = party.name, spec.parties[party.name]
        present = _presence(case, name, steps)
        if present.any() and (refusal := why_unbillable(case, name)):
            raise refusal
        contract = replace(
            party.connections["electricity"],
            buy_per_kwh=problem.taxed_buy_per_kwh(party, "electricity"),
            # A meter shows what did flow.
            import_limit_kw=math.inf,
            export_limit_kw=math.inf,
        )
        parties[name] = Party(
            {
                owner: share
                for owner, share in zip(spec.members, shares, strict=True)
                if share and party.is_site
            },
            keys.meter_id or "",
            present,
            isinstance(keys, Member) and (keys.until is None or keys.until > clock.days[1]),
            contract,
            _vat(case, name),
            meters.records(name, steps, present),
        )
    network = replace(community.networks["electricity"], in_company=None)
    billing = replace(community.billing, key_shares=(), meter_ids=())
    basis = Basis(clock, parties, network, billing, dict(spec.sharing.key_shares or {}), case.game)
    return basis, built.info["doubts"]


def revised(
    month: str, closed: Mapping[str, Basis], case: Case, meters: Meters, with_new_terms: bool
) -> Basis | None:
    """That closed month with today's readings and dates of membership. None if nothing has changed.

    Readings that are no longer there stay as they were, and so do parties that the case no longer has.
    """
    stored = closed[month]
    steps, known = stored.clock.steps(), case.spec.parties
    joiners = [
        name for name in known if name not in stored.parties and _took_part(name, stored, case, meters)
    ]
    today = basis_of(case, meters, stored.clock)[0] if joiners or with_new_terms else stored
    parties = {}
    for name, old in stored.parties.items():
        party = today.parties.get(name, old) if with_new_terms else old
        if name in known:
            present = (
                old.present if _has_come_back(name, month, closed, case) else _presence(case, name, steps)
            )
            records = _merged(old.records, meters.records(name, steps, present), present)
            party = replace(party, present=present, records=records)
        parties[name] = party
    added = today.parties.keys() - parties.keys() if with_new_terms else set(joiners)
    owners = {owner for name in added for owner in today.parties[name].owners} - parties.keys()
    parties |= {name: party for name, party in today.parties.items() if name in added | owners}
    if not (with_new_terms or added) and all(
        _is_same(parties[name], old) for name, old in stored.parties.items()
    ):
        return None
    owners = {owner for party in parties.values() for owner in party.owners}
    parties = {name: party for name, party in parties.items() if party.present.any() or name in owners}
    if all(party.owners for party in parties.values()):
        raise case.error(f"by these dates nobody was a member in {month}, which is closed", "members")
    return replace(today if with_new_terms else stored, parties=parties)


def _without_energy(case: Case, clock: Clock) -> BuiltCase:
    """The month's prices, members and sites, for which no meter file is read."""
    spec, (first, last) = case.spec, clock.days
    bare: dict[str, Any] = {"demand": None, "equipment": {}}
    members = {
        name: member.model_copy(update=bare | {"meter": None, "floor_area_m2": {}})
        for name, member in spec.members.items()
    }
    changes = {
        "members": members,
        "shared_sites": {name: site.model_copy(update=bare) for name, site in spec.shared_sites.items()},
        "period": Period(start=first, end=last),
        "step_minutes": clock.step_minutes,
        "timezone": clock.zone,
        "weather": None,
    }
    return build_case(replace(case, spec=spec.model_copy(update=changes), scenarios={}))


def _vat(case: Case, name: str) -> Vat:
    common, own = case.spec.billing, case.spec.members.get(name)
    assert common
    if own is None:
        return Vat(0.0, 0.0)
    on_given = (own.vat_on_given, own.vat, common.vat_on_given, common.vat)
    return Vat(
        common.vat if own.vat is None else own.vat, next(rate for rate in on_given if rate is not None)
    )


def _presence(case: Case, name: str, steps: Steps) -> NDArray[np.bool_]:
    since, until = membership_dates(case).get(name, (None, None))
    return (steps.wall_s >= (seconds_of(since) if since else -math.inf)) & (
        steps.wall_s < (seconds_of(until) + DAY_S if until else math.inf)
    )


def _has_come_back(name: str, month: str, closed: Mapping[str, Basis], case: Case) -> bool:
    """Whether its `from` is that of a second membership: the books saw the first one end."""
    since = membership_dates(case).get(name, (None, None))[0]
    return since is not None and any(
        name not in basis.parties or not basis.parties[name].stays
        for later, basis in closed.items()
        if month <= later and basis.clock.days[1] < since
    )


def _took_part(name: str, stored: Basis, case: Case, meters: Meters) -> bool:
    """Whether a party that the month did not know has a day of readings in it."""
    steps = stored.clock.steps()
    records = meters.records(name, steps, _presence(case, name, steps))
    if not any((record.state != MISSING).sum() * steps.step_s >= DAY_S for record in records.values()):
        return False
    for former in stored.parties.keys() - case.spec.parties.keys():
        old = stored.parties[former].records
        if any(
            old[topic].kw.any() and _is_close(old[topic], records[topic]) for topic in old.keys() & records
        ):
            raise case.error(
                f"these are the readings for which {former} was billed in {stored.clock.month}. The books know a "
                f"member by its name: keep {former}, and give the new name as its `label`",
                *case.spec.keys_of(name),
            )
    return True


def _merged(stored: Records, found: Records, present: NDArray[np.bool_]) -> Records:
    """A month that was divided by a key stays so, even if the grid operator's own figures turn up."""
    records = {
        topic: record
        for topic, record in found.items()
        if topic not in PARTS and (record.state != MISSING).any()
    }
    for topic, old in stored.items():
        if topic not in found and (old.state == MISSING).all() and records:
            continue  # it never came, and the party now has other files
        new = found.get(topic, old)
        is_kept = new.state == MISSING
        kw, state = np.where(is_kept, old.kw, new.kw), np.where(is_kept, old.state, new.state)
        records[topic] = Record(kw * present, np.where(present, state, MISSING).astype(np.int8))
    return records


def _is_close(one: Record, other: Record) -> bool:
    return bool(abs(one.kw - other.kw).max() <= _SAME_KW and (one.state == other.state).all())


def _is_same(new: Party, old: Party) -> bool:
    return (
        np.array_equal(new.present, old.present)
        and new.records.keys() == old.records.keys()
        and all(_is_close(record, old.records[topic]) for topic, record in new.records.items())
    )
