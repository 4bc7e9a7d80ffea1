"""What any coalition of passive parties saves, in closed form.

Cut each step's prices into layers between one order's price and the next. A layer saves its height times
the lesser of the surplus offered below it and the need bid above it.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from commonwatt.case.community import Series
from commonwatt.dispatch.core.problem import Problem
from commonwatt.dispatch.core.savings import Saving, Table
from commonwatt.dispatch.market.clearing import distinct_rows
from commonwatt.dispatch.market.orders import Order, passive_orders

Indices = NDArray[np.intp]
_CELLS_AT_ONCE = 60_000  # so that the work stays in the processor's cache
_TRACE, _TIE = 1e-9, 1e-12
_SINGLE_ROUNDING = 2e-6
_STEPS_AT_ONCE = 1000


@dataclass(frozen=True, eq=False)
class MeritPart:
    """Tables have a row for each member and a column for each layer of each window."""

    spare_kw: Table
    need_kw: Table
    both_kw: Table | None  # of a member whose registers both run, and which must not trade with itself
    per_kw: Series
    window_starts: Indices  # the first layer of each
    saved_t_per_kw: Series  # by window
    present: Table | None = None  # where a member could share alone, which it may not

    @property
    def size_bytes(self) -> int:
        return self.spare_kw.nbytes * (2 + (self.both_kw is not None) + (self.present is not None))

    def savings(self, coalitions: NDArray[np.bool_]) -> Table:
        found, count = (
            np.tile(Saving(0.0, 0.0, 0.0, 1.0), (len(coalitions), 1)),
            max(_CELLS_AT_ONCE // max(len(self.per_kw), 1), 1),
        )
        for start in range(0, len(coalitions), count):
            rows = coalitions[start : start + count].astype(float)
            spare_kw, need_kw = rows @ self.spare_kw, rows @ self.need_kw
            at, _, largest_kw = self._limited_by_one(rows, spare_kw, need_kw)
            most_kw = spare_kw[at] + need_kw[at] - largest_kw
            shared_kw = np.minimum(spare_kw, need_kw, out=spare_kw)
            shared_kw[at] = most_kw
            if self.present is not None:
                shared_kw *= rows @ self.present > 1
            found[start : start + count, :2] = self._value(shared_kw)
        return found

    def most_gains(self, coalitions: NDArray[np.bool_]) -> Series:
        """Several times quicker than `savings`: in single precision, and as if meters could serve themselves."""
        for_needs, beyond_need, rounding = self._in_money
        lacking = coalitions.astype(np.float32) @ beyond_need
        return coalitions @ for_needs + np.minimum(lacking, 0, out=lacking).sum(axis=1) + rounding

    @cached_property
    def _in_money(self) -> tuple[Series, NDArray[np.float32], float]:
        beyond_need = ((self.spare_kw - self.need_kw) * self.per_kw).astype(np.float32)
        return self.need_kw @ self.per_kw, beyond_need, _SINGLE_ROUNDING * float(abs(beyond_need).sum())

    def ladder(self, order: Indices) -> Table:
        spare_kw, need_kw = self.spare_kw[order].cumsum(axis=0), self.need_kw[order].cumsum(axis=0)
        shared_kw = np.minimum(spare_kw, need_kw)
        if self.both_kw is not None:
            np.minimum(
                shared_kw, spare_kw + need_kw - np.maximum.accumulate(self.both_kw[order]), out=shared_kw
            )
        if self.present is not None:
            shared_kw *= self.present[order].cumsum(axis=0) > 1
        found = self._value(shared_kw)
        found[0] = 0.0  # nobody shares alone, not even with its own part of a site
        return found

    def ceiling(self, coalition: NDArray[np.bool_]) -> Series:
        return self.ceilings(coalition[None, :].astype(float))[0]

    def ceilings(self, shares: Table) -> Table:
        """For rows of members' shares. A layer's saving goes to the side that is short."""
        present = np.maximum(shares, _TRACE)
        spare_kw, need_kw = present @ self.spare_kw, present @ self.need_kw
        to_givers = (spare_kw < (1 - _TIE) * need_kw) * (self.per_kw / 2)
        to_givers += (spare_kw <= (1 + _TIE) * need_kw) * (self.per_kw / 2)
        to_takers, own = self.per_kw - to_givers, np.zeros(shares.shape)
        (rows, layers), largest, largest_kw = self._limited_by_one(shares, spare_kw, need_kw)
        to_givers[rows, layers] = to_takers[rows, layers] = self.per_kw[layers]
        np.add.at(own, (rows, largest), largest_kw / shares[rows, largest] * self.per_kw[layers])
        return to_givers @ self.spare_kw.T + to_takers @ self.need_kw.T - own

    def _limited_by_one(
        self, shares: Table, spare_kw: Table, need_kw: Table
    ) -> tuple[tuple[Indices, Indices], Indices, Series]:
        """The rows and layers in which the others are too small for one two-way meter; its member, and its kW."""
        if self.both_kw is None:
            nowhere = np.zeros(0, dtype=np.intp)
            return (nowhere, nowhere), nowhere, np.zeros(0)
        longer_kw = np.maximum(spare_kw, need_kw)
        rows, layers = np.nonzero(longer_kw < self.both_kw.max(axis=0))
        both_kw = self.both_kw.T[layers] * shares[rows]
        largest_kw = both_kw.max(axis=1)
        is_limit = largest_kw > longer_kw[rows, layers]
        return (rows[is_limit], layers[is_limit]), both_kw[is_limit].argmax(axis=1), largest_kw[is_limit]

    def _value(self, shared_kw: Table) -> Table:
        found = np.zeros((len(shared_kw), 2))
        found[:, 0] = shared_kw @ self.per_kw
        if self.saved_t_per_kw.any():
            found[:, 1] = np.maximum.reduceat(shared_kw, self.window_starts, axis=1) @ self.saved_t_per_kw
        return found


class MeritOrder:
    """`ownership` has each member's share of each party. Unless `by_day`, a part holds several days."""

    def __init__(self, problem: Problem, ownership: Table, by_day: bool) -> None:
        self._problem, self._member_count = problem, len(ownership)
        self._hours, self._presence = problem.horizon.step_hours(), problem.presence(ownership)
        days = np.arange(len(problem.horizon.days))
        count = len(days) if by_day else min(len(problem.horizon.times) // _STEPS_AT_ONCE + 1, len(days))
        self.days = [part.tolist() for part in np.array_split(days, count)]
        parties = range(len(problem.members)) if "electricity" in problem.networks else ()
        sides = [passive_orders(problem, party, "electricity") for party in parties]
        self._bids = _Side([order for bids, _ in sides for order in bids], ownership)
        self._offers = _Side([order for _, offers in sides for order in offers], ownership)
        bid_of = {party: index for index, party in enumerate(self._bids.parties)}
        two_way = [
            (ownership[:, party].argmax(), bid_of[party], index)
            for index, party in enumerate(self._offers.parties)
            if party in bid_of and problem.members[party].runs_both_ways
        ]
        self._two_way = np.array(two_way, dtype=np.intp).reshape(-1, 3).T

    def part(self, index: int) -> MeritPart:
        problem, bids, offers = self._problem, self._bids, self._offers
        if not (bids.parties and offers.parties):
            nothing = np.zeros((self._member_count, 0))
            return MeritPart(nothing, nothing, None, np.zeros(0), np.zeros(0, dtype=np.intp), np.zeros(0))
        network, days = (
            problem.networks["electricity"],
            [problem.horizon.days[day] for day in self.days[index]],
        )
        windows_of_days = [
            (start, day.stop) for day in days for start in range(day.start, day.stop, network.window_steps)
        ]
        starts, stops = np.array(windows_of_days).T[:, :, None]
        steps = starts + np.arange(network.window_steps)  # window, place in it
        is_inside, steps = steps < stops, np.minimum(steps, stops - 1)
        levels = np.sort(np.hstack([*bids.prices[:, steps], *offers.prices[:, steps]]), axis=1)
        windows, layers = np.nonzero(np.diff(levels, axis=1) > 0)
        low, high, steps = levels[windows, layers, None], levels[windows, layers + 1, None], steps[windows]
        is_offered = (offers.prices[:, steps] <= low) & is_inside[windows]  # price, layer, place
        is_bid = (bids.prices[:, steps] >= high) & is_inside[windows]
        kept = offers.has_any(steps, is_offered) & bids.has_any(steps, is_bid)
        if network.in_company is not None:
            kept &= network.in_company[steps[:, 0]] > 0
        steps = steps[kept]
        hours = self._hours[steps[:, 0]]
        spare_kw, need_kw = (
            offers.in_layers(steps, is_offered[:, kept]),
            bids.in_layers(steps, is_bid[:, kept]),
        )
        firsts = np.unique(windows[kept], return_index=True)[1]
        both_kw, saved_t_per_kw = np.zeros((self._member_count, len(steps))), np.zeros(len(firsts))
        if network.scheme != "reward":
            saved_t_per_kw = problem.carbon.kg_per_kwh["electricity"][steps[firsts, 0]] * hours[firsts] / 1000
            members, own_bids, own_offers = self._two_way
            own_kw = need_kw[own_bids], spare_kw[own_offers]
            both_kw[members] = (own_kw[0] + own_kw[1]) * (own_kw[0] * own_kw[1] > 0)
        day_of_layer = np.searchsorted(problem.horizon.day_starts(), steps[:, 0], side="right") - 1
        return MeritPart(
            offers.owners @ spare_kw,
            bids.owners @ need_kw,
            both_kw if both_kw.any() else None,
            (high - low)[kept, 0] * hours,
            firsts,
            saved_t_per_kw,
            None if self._presence is None else self._presence[:, day_of_layer],
        )


class _Side:
    """All bids, or all offers."""

    def __init__(self, orders: list[Order], ownership: Table) -> None:
        self.owners = sparse.csr_array(ownership[:, [order.party for order in orders]])
        self._price_of, firsts = distinct_rows([order.per_kwh for order in orders])
        self.prices = np.array([orders[first].per_kwh for first in firsts])
        self._kw = np.array([order.kw for order in orders])
        self.parties = [order.party for order in orders]
        self._has_any = np.array(
            [self._kw[self._price_of == price].any(axis=0) for price in range(len(firsts))]
        )

    def has_any(self, steps: Indices, counts: NDArray[np.bool_]) -> NDArray[np.bool_]:
        return (self._has_any[:, steps] & counts).any(axis=(0, 2))

    def in_layers(self, steps: Indices, counts: NDArray[np.bool_]) -> Table:
        """By order and layer. `counts` tells which prices count in each layer."""
        return (self._kw[:, steps] * counts[self._price_of]).sum(axis=2)
