"""The community's schedule and gains as the key in force leaves them. All money that is settled comes from here."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from commonwatt.case.community import Series
from commonwatt.dispatch.core.schedule import Flows
from commonwatt.game.base.solution import HALF_CENT, Allocation, NamedSolution
from commonwatt.results.keys.divide import Division, pro_rata, ratio
from commonwatt.results.keys.gains import KeyGains
from commonwatt.results.keys.meters import meter_kw, sharing_windows
from commonwatt.results.keys.named import Key, agreed_shares
from commonwatt.results.operation import Operation
from commonwatt.results.payments import daily_priced_transfers

_ROUNDED_KW = 0.004  # a grid operator gives each meter's quarter hour to the Wh


class InForce(NamedTuple):
    named: NamedSolution  # its gains sum to what the key saves
    together: Operation


def key_in_force(gains: Series, alone: Operation, together: Operation) -> Key:
    """`gains` are those under the agreed rule."""
    community = together.community
    if community.key == "fitted":
        return KeyGains(alone, together).fitted(gains)
    return Key(community.key, agreed_shares(community))


def under_key(key: Key, named: NamedSolution, alone: Operation, together: Operation) -> InForce:
    if key.name == "best":
        return InForce(named, together)
    settled = divided(key, together)
    saving = named.solution.surplus - float((settled.cost - together.cost).sum())
    return InForce(rescaled(named, saving, alone, settled), settled)


def rescaled(named: NamedSolution, saving: float, alone: Operation, settled: Operation) -> NamedSolution:
    """Each player keeps its part of another saving. Internal prices bill the kWh of `settled` instead."""

    def after(rule: str, found: Allocation) -> Allocation:
        if found.gains is None:
            return found
        if rule == "internal_prices":
            return replace(found, gains=priced_gains(alone, settled))
        gains = in_same_parts(found.gains, saving, settled)
        low, high = (None if end is None else end + gains - found.gains for end in (found.low, found.high))
        return replace(found, gains=gains, low=low, high=high)

    allocations = {rule: after(rule, found) for rule, found in named.allocations()}
    return replace(named, solution=replace(named.solution, surplus=saving, allocations=allocations))


def priced_gains(alone: Operation, settled: Operation) -> Series:
    """By player, the operator first, if each pays the internal prices and nothing more."""
    transfers = daily_priced_transfers(settled) @ settled.day_weights
    gains = alone.cost - settled.cost - transfers
    return np.r_[transfers.sum(), gains] if settled.community.billing.operator else gains


def in_same_parts(gains: Series, saving: float, together: Operation) -> Series:
    """Each player bears the part of a key's loss that it has of the gains."""
    is_member = np.arange(len(gains)) >= len(gains) - len(together.community.members)
    parts = gains.copy()
    # Running costs can leave gains of both signs, whose parts of a small sum would be vast.
    if gains.min() < -HALF_CENT:
        parts[is_member] += together.daily_bills["running_costs"] @ together.day_weights
    parts = parts.clip(0) if parts.max() > HALF_CENT else is_member.astype(float)
    return gains - (gains.sum() - saving) * parts / parts.sum()


def divided(key: Key, together: Operation) -> Operation:
    """The same flows cross the meters, and the key says which of them are shared."""
    if key.name == "best":
        return together
    shared_kw, unused_kw = (_as_metered(together), None) if key.name == "metered" else _by_key(key, together)
    flows = []
    for party, own, taken_kw, given_kw in zip(
        together.community.parties, together.schedule.flows, *shared_kw, strict=True
    ):
        offtake_kw, injection_kw = meter_kw(Flows(own))
        shared = {
            "electricity_take_kw": taken_kw,
            "electricity_give_kw": given_kw,
            "electricity_import_kw": offtake_kw - taken_kw,
            "electricity_export_kw": injection_kw - given_kw,
        }
        # Own wires get past an export limit, and what they no longer carry cannot be sold.
        limit_kw = party.connections["electricity"].export_limit_kw
        if (lost_kw := (shared["electricity_export_kw"] - limit_kw).clip(0)).any():
            shared["electricity_export_kw"] -= lost_kw
            shared["curtailed_kw"] = Flows(own)["curtailed_kw"] + lost_kw
        flows.append(own | shared)
    return replace(together, schedule=replace(together.schedule, flows=tuple(flows)), unused_kw=unused_kw)


def _by_key(key: Key, together: Operation) -> tuple[Division, Division | None]:
    """What is shared, and what the holders sell, in kW by party and step. It is even within a window."""
    community, hours = together.community, together.step_hours
    starts = community.horizon.window_starts(community.networks["electricity"].window_steps)
    shared_kwh, unused_kwh = np.zeros((2, 2, len(community.parties), len(starts)))
    for windows in sharing_windows(together):
        division, places = key.divide(windows), np.searchsorted(starts, windows.first_steps)
        shared_kwh[:, :, places] = windows.paid_for(division)
        if unused := key.unused(windows, division):
            unused_kwh[:, :, places] = unused

    def in_kw(kwh: np.ndarray) -> Division:
        return Division(
            *(kwh / np.add.reduceat(hours, starts)).repeat(np.diff([*starts, len(hours)]), axis=2)
        )

    return in_kw(shared_kwh), in_kw(unused_kwh) if unused_kwh.any() else None


def _as_metered(together: Operation) -> Division:
    """The grid operator's own figures. Meters that have none for what they gave supply the rest pro rata."""
    community, allotted = together.community, together.community.billing.allotted_kw
    nothing = np.zeros(len(together.step_hours))
    taken, given = (
        np.array([allotted[way].get(party.name, nothing) for party in community.parties])
        for way in ("taken", "given")
    )
    spare = np.array(
        [
            nothing if party.name in allotted["given"] else meter_kw(Flows(own))[1]
            for party, own in zip(community.parties, together.schedule.flows, strict=True)
        ]
    )
    given += spare * ratio(taken.sum(axis=0) - given.sum(axis=0), spare.sum(axis=0)).clip(0, 1)
    # Where the two sides differ by more than their rounding, a meter is lacking, and the lesser counts.
    is_off = abs(taken.sum(axis=0) - given.sum(axis=0)) > _ROUNDED_KW * len(taken)
    steps = np.flatnonzero(is_off | ~given.any(axis=0))
    taken[:, steps], given[:, steps] = pro_rata(taken[:, steps], given[:, steps], may_serve_itself=True)
    return Division(taken, given)
