"""The rules that come from metered energy and not from the game."""

import numpy as np

from commonwatt.case.community import CARRIERS, Carrier, Series
from commonwatt.game.solution import Allocation
from commonwatt.game.table import Counts
from commonwatt.results.operation import Operation


def billed_allocations(
    alone: Operation, together: Operation, surplus: float, kinds: Counts
) -> dict[str, Allocation]:
    """Gains by player, the operator first."""
    billing = together.community.billing
    before_payments = alone.cost - together.cost

    def allocation(members_gains: Series, operator_gain: float = 0.0) -> Allocation:
        """Identical members pay the same, also where they must take turns with their equipment."""
        members_gains = (np.bincount(kinds, members_gains) / np.bincount(kinds))[kinds]
        return Allocation(np.r_[operator_gain, members_gains] if billing.operator else members_gains)

    consumed_kwh, taken_kwh, given_kwh = (
        together.both_carriers_daily_kwh(flow) @ together.day_weights for flow in ("demand", "take", "give")
    )
    traded_kwh = taken_kwh + given_kwh
    fees = billing.fee_per_kwh * traded_kwh if billing.operator else np.zeros_like(traded_kwh)
    marginal_per_kwh = dict(zip(CARRIERS, together.schedule.marginal_per_kwh, strict=True))
    unpriced = [carrier for carrier in together.community.networks if carrier not in billing.internal_per_kwh]
    return {
        "pro_rata": allocation(surplus * consumed_kwh / consumed_kwh.sum())
        if consumed_kwh.any()
        else Allocation(None, note="Nobody consumes anything, so there is no proportion to split by."),
        "internal_prices": Allocation(
            None, note=f"Shared {unpriced[0]} has no price. Set sharing.internal_prices.{unpriced[0]}."
        )
        if unpriced
        else allocation(before_payments - _payments(together, billing.internal_per_kwh) - fees, fees.sum()),
        "dual_prices": allocation(before_payments - _payments(together, marginal_per_kwh)),
    }


def _payments(together: Operation, per_kwh: dict[Carrier, Series]) -> Series:
    """Eq. 1, by member. A giver is paid for what arrives, so the payments sum to zero."""
    community, paid = together.community, np.zeros(len(together.community.parties))
    for carrier, network in community.networks.items():
        starts = community.horizon.window_starts(network.window_steps)
        taken_kw, given_kw = (together.flow_kw(f"{carrier}_{flow}") for flow in ("take", "give"))
        per_kw = per_kwh[carrier] * together.step_hours
        income = np.add.reduceat(taken_kw.sum(axis=0) * per_kw, starts)
        total_kw = np.add.reduceat(given_kw.sum(axis=0), starts)
        per_given_kw = np.divide(income, total_kw, out=np.zeros(len(starts)), where=total_kw > 0)
        paid += taken_kw @ per_kw - given_kw @ np.repeat(per_given_kw, np.diff([*starts, len(per_kw)]))
    return together.by_member(paid)
