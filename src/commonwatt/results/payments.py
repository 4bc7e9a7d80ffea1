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
