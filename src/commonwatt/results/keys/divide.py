"""The keys themselves. Tables hold kWh, with a row for each meter and a column for each step."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from commonwatt.results.operation import Table

_NOTHING = 1e-12  # of a step's injection


class Division(NamedTuple):
    taken: Table
    given: Table


def ratio(part: Table, whole: Table) -> Table:
    """Zero where there is no whole."""
    return part / np.where(whole > 0, whole, np.inf)


def static(offtake: Table, injection: Table, shares: Table) -> Division:
    """Each is offered its share of each other meter's injection, and uses the same part of all its offers."""
    on_offer = injection.sum(axis=0) - injection
    taken = np.minimum(shares * on_offer, offtake)
    used_shares = ratio(taken, on_offer)
    return Division(taken, injection * (used_shares.sum(axis=0) - used_shares))


def static_offers(injection: Table, shares: Table) -> Division:
    """What each is offered, and what each offers."""
    return Division(shares * (injection.sum(axis=0) - injection), injection * (shares.sum(axis=0) - shares))


def relative_offers(injection: Table, shares: Table) -> Division:
    return static_offers(ratio(injection, shares.sum(axis=0) - shares), shares)


def relative(offtake: Table, injection: Table, shares: Table) -> Division:
    """Each injection is divided whole, by the shares of the others."""
    return _never_self_served(_round, offtake, injection, shares)


def repeated(offtake: Table, injection: Table, shares: Table) -> Division:
    """`relative`, again and again, among those still in need."""
    return _never_self_served(_rounds, offtake, injection, shares)


def pro_rata(offtake: Table, injection: Table, may_serve_itself: bool = False) -> Division:
    """Everybody has the same part of its offtake covered."""
    taken, given = _pooled(offtake, injection)
    if not may_serve_itself and (steps := _self_served(taken, given)).size:
        # One meter both draws and feeds so much that the others can only trade with it.
        need, spare = offtake[:, steps], injection[:, steps]
        is_largest = np.arange(len(need))[:, None] == (taken + given)[:, steps].argmax(axis=0)
        to_it, from_it = (
            _pooled(need * is_largest, spare * ~is_largest),
            _pooled(need * ~is_largest, spare * is_largest),
        )
        taken[:, steps], given[:, steps] = to_it.taken + from_it.taken, to_it.given + from_it.given
    return Division(taken, given)


def _pooled(offtake: Table, injection: Table) -> Division:
    need, spare = offtake.sum(axis=0), injection.sum(axis=0)
    volume = np.minimum(need, spare)
    return Division(offtake * ratio(volume, need), injection * ratio(volume, spare))


def _self_served(taken: Table, given: Table) -> np.ndarray:
    """The steps in which some meter takes more than the others give."""
    return np.flatnonzero((taken + given).max(axis=0) > taken.sum(axis=0) * (1 + 1e-9))


def _never_self_served(
    rounds: Callable[[Table, Table, Table, bool], Division], offtake: Table, injection: Table, shares: Table
) -> Division:
    """Pooled returns can hand a meter its own injection. In such steps each unused offer goes back to its maker."""
    taken, given = rounds(offtake, injection, shares, True)
    if (steps := _self_served(taken, given)).size:
        own_shares = np.broadcast_to(shares, offtake.shape)[:, steps]
        taken[:, steps], given[:, steps] = rounds(offtake[:, steps], injection[:, steps], own_shares, False)
    return Division(taken, given)


def _round(offtake: Table, injection: Table, shares: Table, pools_returns: bool) -> Division:
    others = shares.sum(axis=0) - shares
    per_share = ratio(injection, others)
    offers = shares * (per_share.sum(axis=0) - per_share)
    taken = np.minimum(offers, offtake)
    if pools_returns:
        offered = injection * (others > 0)
        return Division(taken, offered * ratio(taken.sum(axis=0), offered.sum(axis=0)))
    used_shares = shares * ratio(taken, offers)
    return Division(taken, per_share * (used_shares.sum(axis=0) - used_shares))


def _rounds(offtake: Table, injection: Table, shares: Table, pools_returns: bool) -> Division:
    """A round fills some meter's need or uses all that can be offered, so there are few."""
    taken, given = _round(offtake, injection, shares, pools_returns)
    shares, nothing = np.broadcast_to(shares, offtake.shape), _NOTHING * injection.sum(axis=0)
    steps = np.arange(offtake.shape[1])
    while steps.size:
        need, left = offtake[:, steps] - taken[:, steps], (injection[:, steps] - given[:, steps]).clip(0)
        more = _round(need.clip(0), left, shares[:, steps] * (need > nothing[steps]), pools_returns)
        taken[:, steps] += more.taken
        given[:, steps] += more.given
        volume = more.taken.sum(axis=0)
        steps = steps[np.minimum(volume, left.sum(axis=0) - volume) > nothing[steps]]
    return Division(taken, given)
