"""What members pay one another for shared energy at given prices, day by day."""

from collections.abc import Mapping

import numpy as np

from commonwatt.case.community import Carrier, Series
from commonwatt.results.operation import Operation, Table


def marginal_per_kwh(together: Operation) -> dict[Carrier, Series]:
    return dict(zip(together.community.carriers, together.schedule.marginal_per_kwh, strict=True))


def daily_payments(together: Operation, per_kwh: Mapping[Carrier, Series]) -> Table:
    """By member and day, for the carriers that are priced. A giver is paid for what arrives."""
    community, horizon = together.community, together.community.horizon
    parties = [together.schedule.of_member(party) for party in range(len(community.parties))]
    paid = np.zeros((len(parties), len(horizon.days)))
    for carrier, network in community.networks.items():
        if carrier not in per_kwh:
            continue
        take, give, price = f"{carrier}_take_kw", f"{carrier}_give_kw", per_kwh[carrier]
        starts = horizon.window_starts(network.window_steps)
        income = np.add.reduceat(sum(flows[take] for flows in parties) * price, starts)
        given_kw = np.add.reduceat(sum(flows[give] for flows in parties), starts)
        earned = np.divide(income, given_kw, out=np.zeros(len(starts)), where=given_kw > 0)
        earned = np.repeat(earned, np.diff([*starts, len(price)]))
        for row, flows in zip(paid, parties, strict=True):
            row += np.add.reduceat(flows[take] * price - flows[give] * earned, horizon.day_starts())
    return together.by_member(paid * horizon.step_h)


def daily_fees(together: Operation, carrier: Carrier) -> Table:
    """What each member pays the operator."""
    billing = together.community.billing
    if not (billing.operator and billing.fee_per_kwh):
        return np.zeros_like(together.daily_cost)
    return billing.fee_per_kwh * (
        together.daily_kwh(f"{carrier}_take") + together.daily_kwh(f"{carrier}_give")
    )


def resold_per_kwh(held: Table, sell_per_kwh: Table) -> Series:
    """What an unused kWh fetches in each step, at the feed-in prices of those who hold it."""
    volume = held.sum(axis=0)
    return np.divide((held * sell_per_kwh).sum(axis=0), volume, out=np.zeros(len(volume)), where=volume > 0)


def daily_resold(together: Operation) -> tuple[Table, Table]:
    """By member: what it is credited for unused shares and hands on, and what it gets of that as their maker."""
    if together.unused_kw is None:
        return np.zeros_like(together.daily_cost), np.zeros_like(together.daily_cost)
    (held_kw, made_kw), sell = together.unused_kw, together.sell_per_kwh
    return together.daily(held_kw * sell), together.daily(made_kw * resold_per_kwh(held_kw, sell))


def daily_priced_transfers(together: Operation) -> Table:
    """What each member pays at the internal prices. The sum is the operator's."""
    community, (handed_on, received) = together.community, daily_resold(together)
    fees = sum(daily_fees(together, carrier) for carrier in community.carriers)
    return daily_payments(together, community.billing.internal_per_kwh) + fees + handed_on - received
