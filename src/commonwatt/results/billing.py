"""The rules that come from metered energy and not from the game."""

import numpy as np

from commonwatt.case.community import CARRIERS, Carrier, Series
from commonwatt.game.solution import Allocation
from commonwatt.results.operation import Operation


def billed_allocations(alone: Operation, together: Operation, surplus: float) -> dict[str, Allocation]:
    """Gains by player, the operator first."""
    billing = together.community.billing
    before_payments = alone.cost - together.cost

    def allocation(members_gains: Series, operator_gain: float = 0.0) -> Allocation:
        return Allocation(np.r_[operator_gain, members_gains] if billing.operator else members_gains)

    consumed_kwh = together.both_carriers_kw("demand") @ together.step_hours
    traded_kwh = (together.both_carriers_kw("take") + together.both_carriers_kw("give")) @ together.step_hours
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
    """Eq. 1. A giver is paid for what arrives, so the payments sum to zero."""
    paid = np.zeros(len(together.community.members))
    for carrier in together.community.networks:
        taken_kw, given_kw = (together.flow_kw(f"{carrier}_{flow}") for flow in ("take", "give"))
        # By shares of what is given, or a solver's last digits would leave the books open.
        total_kw = given_kw.sum(axis=0)
        shares = np.divide(given_kw, total_kw, out=np.zeros_like(given_kw), where=total_kw > 0)
        net_kw = np.where(total_kw > 0, taken_kw - shares * taken_kw.sum(axis=0), 0.0)
        paid += net_kw @ (per_kwh[carrier] * together.step_hours)
    return paid
