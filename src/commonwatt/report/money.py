"""A case's money as every report shows it: in the invoices' whole cents, so that each table adds up."""

from collections.abc import Iterable

import numpy as np
import pandas as pd

from commonwatt.report.rules import agreed_rule, settled_gains
from commonwatt.report.tables import CaseResults, once
from commonwatt.results.cents import apportioned, as_settled, cents

# By column of the result tables. docs/glossary.md defines them.
HEADINGS = {
    "standalone_cost": "Cost alone",
    "bills": "Own bills",
    "investment": "New equipment",
    "reward": "Reward on kWh taken",
    "running_costs": "Running costs",
    "outside_cost": "Outside cost",
    "transfer": "Transfer",
    "due": "Due to the community",
    "paid": "Pays the community",  # these two are what is due, by its sign
    "received": "Receives from the community",
    "cost": "Final cost",
    "gain": "Gain",
}
OUTSIDE = ["bills", "investment", "reward", "running_costs"]
INVOICED = ["standalone_cost", *OUTSIDE, "transfer", "due", "gain"]
BILL_ITEMS = {
    "electricity": "Electricity bought",
    "feed_in": "Electricity sold",
    "heat": "Heat bought",
    "gas": "Gas",
    "carbon_tax": "Carbon tax",
    "maintenance": "Maintenance",
    "shifting": "Demand shifting",
    "peak_charge": "Peak charge",
    "network_charge": "Network charge",
    "reward": HEADINGS["reward"],
    "investment": HEADINGS["investment"],
    "running_costs": HEADINGS["running_costs"],
}


def used(table: pd.DataFrame, columns: Iterable[str]) -> list[str]:
    """Without those that the case lacks. Without a reward or running costs, what is due is the transfer."""
    needs = {name: [name] for name in OUTSIDE[1:]} | {"due": OUTSIDE[2:]}
    return [name for name in columns if name not in needs or table.filter(needs[name]).any(axis=None)]


@once
def invoices_of(results: CaseResults) -> pd.DataFrame:
    """The months in which each player took part. Results without invoices have their period as one."""
    if "invoices.csv" in results.files:
        invoices = results.table("invoices")
        invoices = invoices if "running_costs" in invoices else invoices.assign(running_costs=0.0)
        return invoices[(invoices["days"] > 0) | (invoices["transfer"] != 0) | invoices["month"].isna()]
    exact = results.table("allocations").merge(
        results.table("settlement")[["method", "player", "outside_cost"]]
    )
    exact = exact[exact["method"] == agreed_rule(results)].set_index("player")
    members = results.table("members").set_index("member").reindex(exact.index).fillna(0)
    alone, gain = in_cents(exact["standalone_cost"]), in_cents(exact["gain"])
    bills = in_cents(exact["outside_cost"], alone.sum() - gain.sum())
    return pd.DataFrame(
        {
            "month": None,
            **{f"{way}_kwh": members.filter(like=f"_{way}_kwh").sum(axis=1) for way in ("taken", "given")},
            **{"standalone_cost": alone, "bills": bills, "outside_cost": bills, "gain": gain},
            **dict.fromkeys(OUTSIDE[1:], 0.0),
            **dict.fromkeys(("transfer", "due"), (alone - bills - gain).round(2)),
        }
    ).reset_index()


def in_cents(amounts: pd.Series, total: float | None = None) -> pd.Series:
    """They sum to the total, by default their own, to the cent."""
    whole = apportioned(100 * amounts.to_numpy(), cents(amounts.sum() if total is None else total))
    return pd.Series(whole / 100, amounts.index)


@once
def period_totals(results: CaseResults) -> pd.DataFrame:
    """By player, in the game's order."""
    totals = invoices_of(results).groupby("player")[[*INVOICED, "outside_cost"]].sum().round(2)
    return totals.reindex(results.table("core")["player"], fill_value=0.0)


@once
def totals_by_rule(results: CaseResults) -> pd.DataFrame:
    """By rule and player. Only the gain, the transfer and the final cost depend on the rule."""
    totals, allocations = period_totals(results).drop(columns="due"), settled_gains(results)
    gains = allocations.pivot(index="player", columns="method", values="gain").loc[totals.index]
    tables = {}
    for method in allocations["method"].unique():
        gain = in_cents(
            _like(gains[method], gains[agreed_rule(results)], totals["gain"]), totals["gain"].sum()
        )
        cost = totals["standalone_cost"] - gain
        tables[method] = totals.assign(gain=gain, cost=cost, transfer=cost - totals["outside_cost"]).round(2)
    return pd.concat(tables, names=["method"])


@once
def itemised_bills(results: CaseResults) -> pd.DataFrame:
    """bills.csv by member and operation. Its items add up to the members' totals."""
    items = results.table("bills").set_index(["member", "operation"]).drop(columns="total")
    members, is_apart = items.index.unique("member"), items.columns.isin(OUTSIDE)
    alone_ct, together_ct = (
        100 * items.xs(operation, level="operation").loc[members].to_numpy(float)
        for operation in ("alone", "together")
    )
    totals = period_totals(results).loc[members]
    rows_ct = []
    for alone, together, standalone, own_bills, apart in zip(
        alone_ct,
        together_ct,
        totals["standalone_cost"],
        totals["bills"],
        totals[items.columns[is_apart]].to_numpy(float),
        strict=True,
    ):
        billed = np.zeros(len(together))
        billed[is_apart] = np.rint(100 * apart)
        billed[~is_apart] = apportioned(together[~is_apart], cents(own_bills))
        rows_ct += [apportioned(as_settled(alone, together, billed), cents(standalone)), billed]
    index = pd.MultiIndex.from_product([members, ["alone", "together"]], names=items.index.names)
    table = pd.DataFrame(np.array(rows_ct) / 100, index, items.columns)
    return table.assign(outside_cost=table.sum(axis=1).round(2))


def monthly_totals(results: CaseResults) -> pd.DataFrame:
    """monthly.csv, with the costs as they are invoiced."""
    monthly, costs = results.table("monthly"), ["standalone_cost", "outside_cost"]
    if (invoices := invoices_of(results).dropna(subset="month")).empty or monthly.empty:
        return monthly
    invoiced = monthly[["month", "member"]].merge(
        invoices.rename(columns={"player": "member"}), how="left", on=["month", "member"]
    )
    return monthly.assign(**{name: invoiced[name].fillna(monthly[name]) for name in costs})


def _like(amounts: pd.Series, known: pd.Series, settled: pd.Series) -> pd.Series:
    return pd.Series(as_settled(100 * amounts, 100 * known, 100 * settled) / 100, amounts.index)
