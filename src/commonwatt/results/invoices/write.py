"""invoices.csv: what each player pays or receives in each month, under the agreed rule."""

from pathlib import Path

import numpy as np

from commonwatt.case.community import Community
from commonwatt.game.base.solution import NamedSolution
from commonwatt.results.accounts import Totals, in_cents
from commonwatt.results.invoices.spread import balanced, in_proportion
from commonwatt.results.operation import Operation, Table
from commonwatt.results.payments import daily_fees, daily_payments, marginal_per_kwh
from commonwatt.storage.csv_out import write_csv


def write_invoices(named: NamedSolution, alone: Operation, together: Operation, path: Path) -> Totals:
    community = together.community
    months, weights = _months(community)

    def by_month(daily: Table) -> Table:
        """By player. The operator has no bills."""
        return np.vstack((np.zeros((1 if named.operator else 0, len(months))), daily @ weights))

    taken_kwh, given_kwh = (
        by_month(together.all_carriers_daily_kwh(way)).clip(0) for way in ("take", "give")
    )
    standalone, outside = by_month(alone.daily_cost), by_month(together.daily_cost)
    # The owner of a shared site has its part of that site's bills whatever its own dates.
    days = by_month(_presence(community) | (alone.daily_cost != 0) | (together.daily_cost != 0))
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
    reward, investment = (by_month(together.daily_bills[item]) for item in ("reward", "investment"))
    exact_ct = {
        "standalone_cost": 100 * standalone,
        "bills": 100 * (outside - reward - investment),
        "investment": 100 * investment,
        "reward": 100 * reward,
        "transfer": 100 * (standalone - outside - monthly_gains),
        "gain": 100 * monthly_gains,
    }
    cents = in_cents(exact_ct, named.solution.surplus)
    write_csv(
        path,
        ("month", "player", "taken_kwh", "given_kwh", *cents, "days"),
        (
            (
                *(month, player, round(taken_kwh[row, column], 6), round(given_kwh[row, column], 6)),
                *(table[row, column] / 100 for table in cents.values()),
                round(days[row, column]),
            )
            for column, month in enumerate(months)
            for row, player in enumerate(named.players)
        ),
    )
    return Totals(*({name: table.sum(axis=1) for name, table in both.items()} for both in (exact_ct, cents)))


def _months(community: Community) -> tuple[list[str], Table]:
    """And each day's weight in each. Typical days belong to no month, so their period is one without a name."""
    days = community.horizon.days
    if not all(day.label and day.weight == 1 for day in days):
        return [""], community.horizon.day_weights()[:, None]
    months, places = np.unique([day.month for day in days], return_inverse=True)
    return months.tolist(), np.identity(len(months))[places]


def _presence(community: Community) -> np.ndarray:
    starts = community.horizon.day_starts()
    always = np.ones(len(starts))
    return np.array([always if m.present is None else m.present[starts] for m in community.members]) > 0


def _priced_transfers(rule: str, together: Operation) -> Table | None:
    """A rule that puts a price on each kWh bills each day's kWh."""
    if rule == "dual_prices":
        return daily_payments(together, marginal_per_kwh(together))
    if rule == "internal_prices":
        fees = sum(daily_fees(together, carrier) for carrier in together.community.carriers)
        return daily_payments(together, together.community.billing.internal_per_kwh) + fees
    return None
