"""Who takes from whom, once every meter's flow is known.

The dearest need is met first, from the cheapest surplus, for as long as that saves anything. Equal prices share
pro rata to need and to surplus. So the result depends on neither the solver nor the order of the members.
"""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from commonwatt.case.community import Series
from commonwatt.devices.carriers import CARRIERS, Carrier, outlet
from commonwatt.dispatch.checks.bills import peaks_kw
from commonwatt.dispatch.core.problem import Problem
from commonwatt.dispatch.core.schedule import Flows
from commonwatt.dispatch.market.orders import Order, ask_per_kwh, bid_per_kwh, passive_orders
from commonwatt.dispatch.market.passive import Surplus

Table = NDArray[np.float64]  # order, step
_AT_ANY_PRICE = 1e12


def share_out(
    problem: Problem, schedule: list[Flows], is_passive: NDArray[np.bool_], carrier: Carrier
) -> Series:
    """Rewrites the parties' trades. Passive ones come with their flows alone. Returns the clearing prices."""
    bids, offers = list[Order](), list[Order]()
    for party, flows in enumerate(schedule):
        if not is_passive[party]:
            own_bids, own_offers = _withdraw_trades(problem, party, flows, carrier)
        elif carrier in problem.networks:
            own_bids, own_offers = passive_orders(problem, party, carrier)
        else:
            continue
        bids += own_bids
        offers += own_offers
    if not (bids and offers):
        return np.zeros(len(problem.horizon.times))
    taken_kw, given_kw, per_kwh = _clear_orders(problem, carrier, bids, offers)
    for bid, kw in zip(bids, taken_kw, strict=True):
        _move(schedule[bid.party], f"{carrier}_import_kw", f"{carrier}_take_kw", kw)
    for offer, kw in zip(offers, given_kw / (1 - problem.networks[carrier].loss), strict=True):
        flows, surplus = schedule[offer.party], offer.surplus
        _move(flows, outlet(carrier), f"{carrier}_give_kw", kw)
        if surplus and surplus.plant:
            sell_per_kwh = problem.members[offer.party].connections[carrier].sell_per_kwh
            uncurtailed_kw = kw * ~surplus.is_sold(sell_per_kwh)
            _move(flows, "curtailed_kw", f"{surplus.plant}_kw", uncurtailed_kw)
            flows["electricity_export_kw"] = flows["electricity_export_kw"] + uncurtailed_kw
    return per_kwh


def _move(flows: Flows, source: str, target: str, kw: Series) -> None:
    flows[source], flows[target] = flows[source] - kw, flows[target] + kw


def _withdraw_trades(
    problem: Problem, party: int, flows: Flows, carrier: Carrier
) -> tuple[list[Order], list[Order]]:
    """Leaves a dispatched party with its net flow to the grid, and returns that as bids and offers."""
    member, spare = problem.members[party], outlet(carrier)
    contract = member.connections[carrier]
    peak_kw = np.full(len(problem.horizon.times), np.inf)
    if contract.has_peak_charge:
        daily_kw, monthly_kw = peaks_kw(problem, member, flows, carrier)
        peak_kw = problem.horizon.by_step(daily_kw if contract.peak_per_kw_day else monthly_kw)
    drawn_kw = np.maximum(flows[f"{carrier}_import_kw"] + flows[f"{carrier}_take_kw"], 0.0)
    fed_kw = np.maximum(flows[spare] + flows[f"{carrier}_give_kw"], 0.0)
    is_dumped = bool(CARRIERS[carrier].dump)
    if member.injection_kw is None or is_dumped:
        both_kw = np.minimum(drawn_kw, fed_kw)
        if is_dumped:  # what is bought at a negative price may push the party's own out of the vent
            is_paid = problem.taxed_buy_per_kwh(member, carrier) < 0
            both_kw = np.where(is_paid, np.minimum(both_kw, flows[f"{carrier}_give_kw"]), both_kw)
        drawn_kw, fed_kw = drawn_kw - both_kw, fed_kw - both_kw
    flows[f"{carrier}_import_kw"], flows[spare] = drawn_kw, fed_kw
    for way in ("take", "give"):
        flows.pop(f"{carrier}_{way}_kw", None)
    network = problem.networks.get(carrier)
    if network is None:
        return [], []

    def orders(kw: Series, most_outside_kw: float | Series, per_kwh: Series, urgent: float) -> list[Order]:
        """Own wires must carry what the grid connection cannot, or could only at a higher peak."""
        free_kw = np.minimum(kw, most_outside_kw) if network.scheme == "private" else kw
        both = Order(party, free_kw, per_kwh), Order(party, kw - free_kw, np.full(len(kw), urgent))
        return [order for order in both if order.kw.any()]

    most_in_kw = np.minimum(contract.import_limit_kw, peak_kw)
    bids = orders(drawn_kw, most_in_kw, bid_per_kwh(problem, party, carrier), _AT_ANY_PRICE)
    if is_dumped:
        return bids, orders((1 - network.loss) * fed_kw * (drawn_kw == 0), np.inf, 0 * fed_kw, 0.0)
    most_out_kw = np.minimum(contract.export_limit_kw, peak_kw if contract.peak_counts_export else np.inf)
    return bids, orders(fed_kw, most_out_kw, ask_per_kwh(problem, party, Surplus(fed_kw)), -_AT_ANY_PRICE)


def _clear_orders(
    problem: Problem, carrier: Carrier, bids: list[Order], offers: list[Order]
) -> tuple[Table, Table, Series]:
    network, step_count = problem.networks[carrier], len(problem.horizon.times)
    starts = np.array(problem.horizon.window_starts(network.window_steps))
    need_kw, spare_kw = (np.array([order.kw for order in side]) for side in (bids, offers))
    if network.in_company is not None:
        need_kw, spare_kw = need_kw * network.in_company, spare_kw * network.in_company
    bid, ask = (np.array([order.per_kwh for order in side]) for side in (bids, offers))
    if network.window_steps > 1:  # each step of a window is an order of its own
        window = np.searchsorted(starts, np.arange(step_count), side="right") - 1
        place = np.arange(step_count) - starts[window]

        def folded(table: Table) -> Table:
            cube = np.zeros((len(table), network.window_steps, len(starts)))
            cube[:, place, window] = table
            return cube.reshape(-1, len(starts))

        *by_window_kw, per_kwh = _clear(*map(folded, (need_kw, bid, spare_kw, ask)))
        taken_kw, given_kw = (
            kw.reshape(-1, network.window_steps, len(starts))[:, place, window] for kw in by_window_kw
        )
        return taken_kw, given_kw, per_kwh[window]
    taken_kw, given_kw, per_kwh = _clear(need_kw, bid, spare_kw, ask)
    if network.scheme != "reward":
        # A party with both registers running may be so large that it would trade with itself.
        # Then all the others trade with it alone.
        takers, givers = (np.array([order.party for order in side]) for side in (bids, offers))
        traded_kw = np.zeros((len(problem.members), step_count))
        np.add.at(traded_kw, takers, taken_kw)
        np.add.at(traded_kw, givers, given_kw)
        if (steps := np.flatnonzero(traded_kw.max(axis=0) > taken_kw.sum(axis=0) * (1 + 1e-9))).size:
            largest = traded_kw[:, steps].argmax(axis=0)
            takes, gives = takers[:, None] == largest, givers[:, None] == largest
            markets = [
                _clear(need_kw[:, steps] * wanted, bid[:, steps], spare_kw[:, steps] * offered, ask[:, steps])
                for wanted, offered in ((takes, ~gives), (~takes, gives))
            ]
            taken_kw[:, steps], given_kw[:, steps] = (markets[0][side] + markets[1][side] for side in (0, 1))
    return taken_kw, given_kw, per_kwh


def _clear(need_kw: Table, bid: Table, spare_kw: Table, ask: Table) -> tuple[Table, Table, Series]:
    """What each order trades, and the price midway between the last that trades and the first that does not."""
    bids, asks = _Queue(need_kw, -bid), _Queue(spare_kw, ask)
    volume_kw = np.max(
        [
            np.minimum(asks.ahead_kw[row] + asks.tied_kw[row], (bids.kw * (-bids.rank > price)).sum(axis=0))
            for row, price in enumerate(asks.rank)
        ],
        axis=0,
    )
    bid_shares, ask_shares = bids.shares(volume_kw), asks.shares(volume_kw)
    sides = (
        (asks.rank, asks.kw, ask_shares > 0, ask_shares < 1),
        (-bids.rank, bids.kw, bid_shares < 1, bid_shares > 0),
    )
    low = np.max(
        [np.where(below & (kw > 0), price, -np.inf).max(axis=0) for price, kw, below, _ in sides], axis=0
    )
    high = np.min(
        [np.where(above & (kw > 0), price, np.inf).min(axis=0) for price, kw, _, above in sides], axis=0
    )
    trades = bid_shares.any(axis=0) & ask_shares.any(axis=0) & np.isfinite(low) & np.isfinite(high)
    per_kwh = np.where(trades, low, 0.0) / 2 + np.where(trades, high, 0.0) / 2
    return need_kw * bid_shares[bids.row_of], spare_kw * ask_shares[asks.row_of], per_kwh


class _Queue:
    """One side's orders, those with the same prices as one row. The lowest rank trades first."""

    def __init__(self, kw: Table, rank: Table) -> None:
        self.row_of, firsts = distinct_rows(rank)
        self.rank, self.kw = rank[firsts], np.zeros((len(firsts), kw.shape[1]))
        for row, order_kw in zip(self.row_of, kw, strict=True):
            self.kw[row] += order_kw
        self.ahead_kw = np.array([(self.kw * (self.rank < own)).sum(axis=0) for own in self.rank])
        self.tied_kw = np.array([(self.kw * (self.rank == own)).sum(axis=0) for own in self.rank])

    def shares(self, volume_kw: Series) -> Table:
        shares = np.divide(volume_kw - self.ahead_kw, self.tied_kw, out=0 * self.kw, where=self.tied_kw > 0)
        return np.where(shares > 1 - 1e-12, 1.0, np.where(shares < 1e-12, 0.0, shares))


def distinct_rows(table: Sequence[Series] | Table) -> tuple[NDArray[np.intp], NDArray[np.intp]]:
    """Each row's number among the distinct ones, and where each of those first stands."""
    numbers: dict[bytes, int] = {}
    row_of = np.array([numbers.setdefault(row.tobytes(), len(numbers)) for row in table], dtype=np.intp)
    return row_of, np.unique(row_of, return_index=True)[1]
