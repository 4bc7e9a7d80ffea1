"""invoices.csv: what each player pays or receives in each month, under the agreed rule."""

from pathlib import Path

import numpy as np

from commonwatt.game.base.solution import NamedSolution
from commonwatt.results.accounts import PASSED_ON, Totals, in_cents
from commonwatt.results.invoices.spread import balanced, in_proportion
from commonwatt.results.operation import Operation, Table
from commonwatt.results.payments import daily_payments, daily_priced_transfers, marginal_per_kwh
from commonwatt.storage.csv_out import write_csv


def write_invoices(named: NamedSolution, alone: Operation, together: Operation, path: Path) -> Totals:
    community = together.community
    months, weights = together.months

    def by_month(daily: Table) -> Table:
        """By player. The operator has no bills."""
        return np.vstack((np.zeros((1 if named.operator else 0, len(months))), daily @ weights))

    taken_kwh, given_kwh = (
        by_month(together.all_carriers_daily_kwh(way)).clip(0) for way in ("take", "give")
    )
    standalone, outside = by_month(alone.daily_cost), by_month(together.daily_cost)
    # The owner of a shared site has its part of that site's bills whatever its own dates.
    is_present = np.array([member.present_by_day(community.horizon) for member in community.members]) > 0
    days = by_month(is_present | (alone.daily_cost != 0) | (together.daily_cost != 0))
    traded_kwh = taken_kwh + given_kwh
    if named.operator:
        days[0], traded_kwh[0] = weights.sum(axis=0), traded_kwh.sum(axis=0)
    gains, savings = named.agreed_gains(), (standalone - outside).sum(axis=0)
    if (priced := _priced_transfers(named.solution.rule, together)) is not None:
        transfers = by_month(priced)
        if named.operator:
            transfers[0] = -transfers.sum(axis=0)
        draft = standalone - outside - transfers
    else:
        draft = in_proportion(gains, savings, traded_kwh)
    monthly_gains = balanced(draft, gains, savings, days)
    apart = {item: by_month(together.daily_bills[item]) for item in ("investment", *PASSED_ON)}
    exact_ct = {
        "standalone_cost": 100 * standalone,
        "bills": 100 * (outside - sum(apart.values())),
        **{item: 100 * table for item, table in apart.items()},
        "transfer": 100 * (standalone - outside - monthly_gains),
        "gain": 100 * monthly_gains,
    }
    cents = in_cents(exact_ct, named.solution.surplus)
    columns = [name for name in cents if name != "running_costs"]
    write_csv(
        path,
        ("month", "player", "taken_kwh", "given_kwh", *columns, "days", "running_costs", "indicative"),
        (
            (
                *(month, player, round(taken_kwh[row, column], 6), round(given_kwh[row, column], 6)),
                *(cents[name][row, column] / 100 for name in columns),
                round(days[row, column]),
                cents["running_costs"][row, column] / 100,
                community.billing.is_indicative,
            )
            for column, month in enumerate(months)
            for row, player in enumerate(named.players)
        ),
    )
    return Totals(*({name: table.sum(axis=1) for name, table in both.items()} for both in (exact_ct, cents)))


def _priced_transfers(rule: str, together: Operation) -> Table | None:
    """A rule that puts a price on each kWh bills each day's kWh."""
    if rule == "dual_prices" and together.community.key == "best":
        return daily_payments(together, marginal_per_kwh(together))
    return daily_priced_transfers(together) if rule == "internal_prices" else None
