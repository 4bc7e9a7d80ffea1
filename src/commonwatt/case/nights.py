"""Cutting the nights that tie too many days together for one program.

A session across such a midnight becomes two. Each gets the kWh that the car would take then at its owner's own prices,
and among equal prices where the neighbours have sun to spare.
"""

import numpy as np
from numpy.typing import NDArray

from commonwatt.case.community import Community, Member, Series
from commonwatt.devices.base import Device
from commonwatt.devices.charger import Charger, Sessions, steps_of
from commonwatt.devices.stores import Store, stores_of

SHORT_RUN_DAYS, _LONG_RUN_DAYS = 7, 62
_MOST_COALITION_DAYS = 2**14  # for long runs
_WITH_A_STORE = 10  # such an owner's prices say less about when it would charge


def with_nights_cut(community: Community) -> tuple[Community, list[str]]:
    """And a notice, if any is cut. Under own control each party is solved apart, so none is."""
    horizon, cars = community.horizon, _cars(community)
    devices = [device for party in community.parties for device in party.devices.values()]
    if community.control == "own" or any(isinstance(own, Store) and own.cycle == "period" for own in devices):
        return community, []
    is_small = 2 ** len(community.members) * len(horizon.days) <= _MOST_COALITION_DAYS
    most_days, starts = _LONG_RUN_DAYS if is_small else SHORT_RUN_DAYS, np.array(horizon.day_starts())
    open_kwh = np.zeros(len(starts))
    for party in community.parties:
        weight = _WITH_A_STORE if stores_of(party.devices.values(), "electricity") else 1
        for car in (own for own in cars if own in party.devices.values()):
            open_kwh += weight * (car.most_owed_kwh - car.least_owed_kwh)[starts - 1]
    has_peaks = any(party.connections["electricity"].peak_per_kw_month for party in community.parties)
    months = [day.month if has_peaks and not is_small else "" for day in horizon.days]
    cuts = starts[_cheapest_cuts(open_kwh, most_days, months)]
    spare_kw = sum(_spare_kw(party) for party in community.parties)
    cut_kwh = []

    def cut(party: Member, device: Device) -> Device:
        if not (isinstance(device, Charger) and device in cars):
            return device
        inside = (device.sessions[:, :1] < cuts) & (cuts < device.sessions[:, 1:2])
        is_cut = inside.any(axis=1)
        cut_kwh.append(device.sessions[is_cut, 2].sum())
        pieces = [
            _pieces(party, device, device.sessions[[row]], cuts[inside[row]], np.maximum(spare_kw, 0.0))
            for row in np.flatnonzero(is_cut)
        ]
        sessions = np.vstack((device.sessions[~is_cut], *pieces))
        return device.with_sessions(sessions[sessions[:, 0].argsort()])

    changed = community.with_devices(cut)
    if not any(cut_kwh):
        return community, []
    share = sum(cut_kwh) / sum(car.sessions[:, 2].sum() for car in cars)
    return changed, [
        f"Cars tie more than {most_days} days together, so at {len(cuts)} midnights their sessions are divided between "
        f"the two days by their owners' own prices. Those sessions hold {share:.1%} of the cars' kWh, and each still "
        "gets all of its own. `solver.insist_on_gap` keeps them whole, which can take very long."
    ]


def _cars(community: Community) -> list[Charger]:
    devices = (device for party in community.parties for device in party.devices.values())
    return [own for own in devices if isinstance(own, Charger) and own.is_smart and own.cycle == "period"]


def _spare_kw(party: Member) -> Series:
    fed_kw = 0.0 if party.injection_kw is None else party.injection_kw
    return (
        fed_kw + sum(plant.available_kw for plant in party.plants.values()) - party.demand_kw["electricity"]
    )


def _cheapest_cuts(open_kwh: Series, most_days: int, months: list[str]) -> list[int]:
    """The days before which to cut, so that the fewest kWh lose their choice of day. No run spans two `months`."""
    costs, before = [0.0], [0]
    for day in range(1, len(open_kwh) + 1):
        firsts = (first for first in range(max(day - most_days, 0), day) if months[first] == months[day - 1])
        before.append(min(firsts, key=costs.__getitem__))
        costs.append(costs[before[-1]] + (open_kwh[day] if day < len(open_kwh) else 0.0))
    cuts = [before[-1]]
    while cuts[-1]:
        cuts.append(before[cuts[-1]])
    return sorted(day for day in cuts if open_kwh[day] > 0 and day)


def _pieces(
    party: Member, car: Charger, session: Sessions, cuts: NDArray[np.int_], shared_kw: Series
) -> Sessions:
    _, steps, shares = steps_of(session)
    contract, most_kw = party.connections["electricity"], shares * car.most_size
    own_kw = np.clip(_spare_kw(party)[steps], 0.0, most_kw)
    sunny_kw = np.minimum(shared_kw[steps], most_kw - own_kw)
    offered_kwh = car.step_h * np.r_[own_kw, sunny_kw, most_kw - own_kw - sunny_kw]
    prices = np.r_[contract.sell_per_kwh[steps], np.tile(contract.buy_per_kwh[steps], 2)]
    level = np.unique(np.c_[prices, np.repeat(range(3), len(steps))], axis=0, return_inverse=True)[1]
    level_kwh = np.bincount(level, offered_kwh)
    used = np.clip((session[0, 2] - level_kwh.cumsum() + level_kwh) / np.maximum(level_kwh, 1e-12), 0.0, 1.0)
    kwh = np.bincount(np.tile(np.searchsorted(cuts, steps, side="right"), 3), offered_kwh * used[level])
    edges = np.r_[session[0, 0], cuts, session[0, 1]]
    return np.c_[edges[:-1], edges[1:], kwh][kwh > 0]
