"""What any coalition of passive parties saves, in closed form.

Cut each step's prices into layers between one order's price and the next. A layer saves its height times
the lesser of the surplus offered below it and the need bid above it.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from commonwatt.case.community import Series
from commonwatt.dispatch.clearing import distinct_rows
from commonwatt.dispatch.orders import Order, passive_orders
from commonwatt.dispatch.parts import Saving, Table
from commonwatt.dispatch.problem import Problem

_CELLS_AT_ONCE = 60_000  # so that the work stays in the processor's cache
_TRACE = 1e-9


@dataclass(frozen=True, eq=False)
class MeritDay:
    """Tables have a row for each member and a column for each layer of each window."""

    spare_kw: Table
    need_kw: Table
    both_kw: Table | None  # of a member whose registers both run, and which must not trade with itself
    per_kw: Series
    window_starts: NDArray[np.intp]  # the first layer of each
    saved_t_per_kw: Series  # by window

    @property
    def size_bytes(self) -> int:
        return self.spare_kw.nbytes * (2 if self.both_kw is None else 3)

    def savings(self, coalitions: NDArray[np.bool_]) -> Table:
        found, count = (
            np.tile(Saving(0.0, 0.0, 0.0, 1.0), (len(coalitions), 1)),
            max(_CELLS_AT_ONCE // max(len(self.per_kw), 1), 1),
        )
        for start in range(0, len(coalitions), count):
            rows = coalitions[start : start + count].astype(float)
            largest_kw = None
            if self.both_kw is not None:
                largest_kw = np.zeros((len(rows), len(self.per_kw)))
                for member in np.flatnonzero(self.both_kw.any(axis=1)):
                    layers = np.flatnonzero(self.both_kw[member])
                    own_kw = rows[:, [member]] * self.both_kw[member, layers]
                    largest_kw[:, layers] = np.maximum(largest_kw[:, layers], own_kw)
            found[start : start + count, :2] = self._value(
                rows @ self.spare_kw, rows @ self.need_kw, largest_kw
            )
        return found

    def ladder(self, order: NDArray[np.intp]) -> Table:
        largest_kw = None if self.both_kw is None else np.maximum.accumulate(self.both_kw[order])
        found = self._value(
            self.spare_kw[order].cumsum(axis=0), self.need_kw[order].cumsum(axis=0), largest_kw
        )
        found[0] = 0.0  # nobody shares alone, not even with its own part of a site
        return found

    def ceiling(self, coalition: NDArray[np.bool_]) -> Series:
        present = np.maximum(coalition, _TRACE)
        spare_kw, need_kw = present @ self.spare_kw, present @ self.need_kw
        is_tie = abs(spare_kw - need_kw) <= 1e-12 * need_kw
        to_givers = self.per_kw * np.where(is_tie, 0.5, spare_kw < need_kw)
        to_takers, own = self.per_kw - to_givers, np.zeros(len(present))
        if self.both_kw is not None:
            both_kw = self.both_kw * coalition[:, None]
            layers = np.flatnonzero(both_kw.max(axis=0) > np.maximum(spare_kw, need_kw))
            largest = both_kw[:, layers].argmax(axis=0)
            to_givers[layers] = to_takers[layers] = self.per_kw[layers]
            np.add.at(own, largest, both_kw[largest, layers] * self.per_kw[layers])
        return self.spare_kw @ to_givers + self.need_kw @ to_takers - own

    def _value(self, spare_kw: Table, need_kw: Table, largest_kw: Table | None) -> Table:
        shared_kw = np.minimum(spare_kw, need_kw)
        if largest_kw is not None:
            np.minimum(shared_kw, spare_kw + need_kw - largest_kw, out=shared_kw)
        found = np.zeros((len(shared_kw), 2))
        found[:, 0] = shared_kw @ self.per_kw
        if self.saved_t_per_kw.any():
            found[:, 1] = np.maximum.reduceat(shared_kw, self.window_starts, axis=1) @ self.saved_t_per_kw
        return found


class MeritOrder:
    """`ownership` has each member's share of each party."""

    def __init__(self, problem: Problem, ownership: Table) -> None:
        self._problem, self._member_count = problem, len(ownership)
        self.days = [[day] for day in range(len(problem.horizon.days))]
        parties = range(len(problem.members)) if "electricity" in problem.networks else ()
        sides = [passive_orders(problem, party, "electricity") for party in parties]
        self._bids = _Side([order for bids, _ in sides for order in bids], ownership)
        self._offers = _Side([order for _, offers in sides for order in offers], ownership)
        bid_of = {party: index for index, party in enumerate(self._bids.parties)}
        two_way = [
            (ownership[:, party].argmax(), bid_of[party], index)
            for index, party in enumerate(self._offers.parties)
            if party in bid_of and problem.members[party].injection_kw is not None
        ]
        self._two_way = np.array(two_way, dtype=np.intp).reshape(-1, 3).T

    def part(self, index: int) -> MeritDay:
        problem, bids, offers = self._problem, self._bids, self._offers
        if not (bids.parties and offers.parties):
            nothing = np.zeros((self._member_count, 0))
            return MeritDay(nothing, nothing, None, np.zeros(0), np.zeros(0, dtype=np.intp), np.zeros(0))
        day, network = problem.horizon.days[index], problem.networks["electricity"]
        steps = np.arange(day.start, day.stop, network.window_steps)[:, None] + np.arange(
            network.window_steps
        )
        is_inside, steps = steps < day.stop, np.minimum(steps, day.stop - 1)  # window, place in it
        levels = np.sort(np.hstack([*bids.prices[:, steps], *offers.prices[:, steps]]), axis=1)
        windows, layers = np.nonzero(np.diff(levels, axis=1) > 0)
        low, high, steps = levels[windows, layers, None], levels[windows, layers + 1, None], steps[windows]
        is_offered = (offers.prices[:, steps] <= low) & is_inside[windows]  # price, layer, place
        is_bid = (bids.prices[:, steps] >= high) & is_inside[windows]
        kept = offers.has_any(steps, is_offered) & bids.has_any(steps, is_bid)
        steps, hours = steps[kept], problem.horizon.step_h * day.weight
        spare_kw, need_kw = (
            offers.in_layers(steps, is_offered[:, kept]),
            bids.in_layers(steps, is_bid[:, kept]),
        )
        firsts = np.unique(windows[kept], return_index=True)[1]
        both_kw, saved_t_per_kw = np.zeros((self._member_count, len(steps))), np.zeros(len(firsts))
        if network.scheme != "reward":
            saved_t_per_kw = problem.carbon.kg_per_kwh["electricity"][steps[firsts, 0]] * hours / 1000
            members, own_bids, own_offers = self._two_way
            own_kw = need_kw[own_bids], spare_kw[own_offers]
            both_kw[members] = (own_kw[0] + own_kw[1]) * (own_kw[0] * own_kw[1] > 0)
        return MeritDay(
            offers.owners @ spare_kw,
            bids.owners @ need_kw,
            both_kw if both_kw.any() else None,
            (high - low)[kept, 0] * hours,
            firsts,
            saved_t_per_kw,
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

    def has_any(self, steps: NDArray[np.intp], counts: NDArray[np.bool_]) -> NDArray[np.bool_]:
        return (self._has_any[:, steps] & counts).any(axis=(0, 2))

    def in_layers(self, steps: NDArray[np.intp], counts: NDArray[np.bool_]) -> Table:
        """By order and layer. `counts` tells which prices count in each layer."""
        return (self._kw[:, steps] * counts[self._price_of]).sum(axis=2)
