"""The rules that come from metered energy and not from the game."""

from collections.abc import Mapping

import numpy as np

from commonwatt.case.community import Carrier, Series
from commonwatt.game.base.solution import Allocation, Note
from commonwatt.game.base.table import Counts
from commonwatt.results.operation import Operation
from commonwatt.results.payments import daily_payments, marginal_per_kwh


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

    def paid(per_kwh: Mapping[Carrier, Series]) -> Series:
        return daily_payments(together, per_kwh) @ together.day_weights

    consumed_kwh, taken_kwh, given_kwh = (
        together.all_carriers_daily_kwh(flow) @ together.day_weights for flow in ("demand", "take", "give")
    )
    consumed_kwh, traded_kwh = consumed_kwh + together.charging_kwh(), taken_kwh + given_kwh
    fees = billing.fee_per_kwh * traded_kwh if billing.operator else np.zeros_like(traded_kwh)
    unpriced = [carrier for carrier in together.community.networks if carrier not in billing.internal_per_kwh]
    return {
        "pro_rata": allocation(surplus * consumed_kwh / consumed_kwh.sum())
        if consumed_kwh.any()
        else Allocation(None, notes=(Note("no_consumption"),)),
        "internal_prices": Allocation(None, notes=(Note("no_price", {"carrier": unpriced[0]}),))
        if unpriced
        else allocation(before_payments - paid(billing.internal_per_kwh) - fees, fees.sum()),
        "dual_prices": allocation(before_payments - paid(marginal_per_kwh(together))),
    }
