"""Where prices could reward a party for drawing and feeding at once, which no meter allows.

Elsewhere the linear program needs no rule against it: netting the two flows costs nothing.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from commonwatt.case.community import Carrier
from commonwatt.dispatch.core.problem import Problem
from commonwatt.dispatch.market.passive import passive_parties

Table = NDArray[np.float64]  # party, step
_SAME_PRICE = 1e-12


@dataclass(frozen=True, eq=False)
class Directions:
    most_draw_kw: Table
    most_feed_kw: Table
    needs_rule: NDArray[np.bool_]  # party, step
    needs_limits: bool  # without them, even a party with nothing of its own could resell


def directions_of(problem: Problem, carrier: Carrier, most_draw_kw: Table, most_feed_kw: Table) -> Directions:
    draws, feeds = most_draw_kw > 0, most_feed_kw > 0
    needs_rule = _tempted(problem, carrier, most_draw_kw, most_feed_kw) & draws & feeds
    return Directions(most_draw_kw, most_feed_kw, needs_rule, _could_resell(problem, carrier))


def may_be_hard(problem: Problem) -> bool:
    """Whether binaries for sizes or directions may be needed, on which CBC often stalls."""
    if passive_parties(problem).all():
        return False
    return problem.invests or any(
        _could_resell(problem, carrier) for carrier in ("electricity", *problem.networks)
    )


def _could_resell(problem: Problem, carrier: Carrier) -> bool:
    unlimited_kw = np.full((len(problem.members), len(problem.horizon.times)), np.finfo(float).max)
    return bool(_tempted(problem, carrier, unlimited_kw, unlimited_kw).any())


def _tempted(
    problem: Problem, carrier: Carrier, most_draw_kw: Table, most_feed_kw: Table
) -> NDArray[np.bool_]:
    contracts = [member.connections[carrier] for member in problem.members]
    buy = np.array([problem.taxed_buy_per_kwh(member, carrier) for member in problem.members])
    sell = np.array([contract.sell_per_kwh for contract in contracts])
    import_kw, export_kw, has_peak, counts_export = (
        np.array([[getattr(contract, name)] for contract in contracts])
        for name in ("import_limit_kw", "export_limit_kw", "has_peak_charge", "peak_counts_export")
    )
    imports, exports = import_kw > 0, export_kw > 0
    tempted = imports & exports & (sell > buy + _SAME_PRICE)
    network = problem.networks.get(carrier)
    if network is None:
        return tempted
    charge = network.charge_per_kwh
    if network.reward_per_kwh is not None:
        return tempted | (sell + network.reward_per_kwh - charge > buy + _SAME_PRICE)
    if carrier == "electricity":
        # By taking and giving at once, a party would let a neighbour's injection serve that same neighbour.
        for member in problem.members:
            if member.injection_kw is not None:
                tempted |= member.injection_kw * member.demand_kw[carrier] > 0
    # What a neighbour would pay for a kWh, or ask. Beside a limit or a peak there is no telling.
    is_private = network.scheme == "private"
    bids = np.where(is_private & (has_peak | (import_kw < most_draw_kw)), np.inf, buy)
    asks = np.where(is_private & (has_peak & counts_export | (export_kw < most_feed_kw)), -np.inf, sell)
    best_bid = _highest_of_others(np.where(most_draw_kw > 0, bids, -np.inf))
    best_ask = -_highest_of_others(np.where(most_feed_kw > 0, -asks, -np.inf))
    tempted |= imports & ((1 - network.loss) * (best_bid - charge) > buy + _SAME_PRICE)
    return tempted | exports & (sell - charge > best_ask + _SAME_PRICE)


def _highest_of_others(values: Table) -> Table:
    ranked = np.sort(np.vstack((values, np.full(values.shape[1], -np.inf))), axis=0)
    return np.where(values == ranked[-1], ranked[-2], ranked[-1])
