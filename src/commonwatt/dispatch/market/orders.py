"""What parties would take and give in each step, and at what price they would just as soon not."""

from dataclasses import dataclass

import numpy as np

from commonwatt.case.community import Carrier, Series
from commonwatt.dispatch.core.problem import Problem
from commonwatt.dispatch.market.passive import Surplus, own_use

_PRICE_DECIMALS = 12  # so that prices that differ only by rounding tie


@dataclass(frozen=True, eq=False)
class Order:
    """Power and price are those at the taker's end, after losses and network charges."""

    party: int
    kw: Series
    per_kwh: Series
    surplus: Surplus | None = None  # where a passive party's offer comes from


def bid_per_kwh(problem: Problem, party: int, carrier: Carrier) -> Series:
    network = problem.networks[carrier]
    worth = network.reward_per_kwh
    if worth is None:
        worth = problem.taxed_buy_per_kwh(problem.members[party], carrier)
    return (worth - network.charge_per_kwh).round(_PRICE_DECIMALS)


def ask_per_kwh(problem: Problem, party: int, surplus: Surplus) -> Series:
    sell_per_kwh = problem.members[party].connections["electricity"].sell_per_kwh
    ask = np.where(surplus.is_sold(sell_per_kwh), sell_per_kwh, surplus.om_per_kwh)
    return (ask - sell_per_kwh if problem.scheme("electricity") == "reward" else ask).round(_PRICE_DECIMALS)


def passive_orders(problem: Problem, party: int, carrier: Carrier) -> tuple[list[Order], list[Order]]:
    """Its bids and its offers. Only own wires get past an export limit."""
    member = problem.members[party]
    need_kw, surpluses = own_use(member) if carrier == "electricity" else (member.demand_kw[carrier], [])
    offers = [
        Order(party, surplus.kw, ask_per_kwh(problem, party, surplus), surplus)
        for surplus in surpluses
        if surplus.is_within_limit or problem.scheme(carrier) == "private"
    ]
    return [Order(party, need_kw, bid_per_kwh(problem, party, carrier))] if need_kw.any() else [], offers
