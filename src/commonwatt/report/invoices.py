"""The invoices as the reports need them."""

import pandas as pd

from commonwatt.report.rules import agreed_rule
from commonwatt.report.tables import CaseResults

AMOUNTS = [
    "taken_kwh",
    "given_kwh",
    "standalone_cost",
    "bills",
    "investment",
    "reward",
    "transfer",
    "due",
    "gain",
]


def invoices_of(results: CaseResults) -> pd.DataFrame:
    """The months in which each player took part. Results without invoices have their period as one."""
    if "invoices.csv" in results.files:
        invoices = results.table("invoices")
        return invoices[(invoices["days"] > 0) | (invoices["transfer"] != 0) | invoices["month"].isna()]
    settled = results.table("settlement")
    settled = settled[settled["method"] == agreed_rule(results)].set_index("player")
    members = results.table("members").set_index("member").reindex(settled.index).fillna(0)
    return pd.DataFrame(
        {
            "month": None,
            **{f"{way}_kwh": members.filter(like=f"_{way}_kwh").sum(axis=1) for way in ("taken", "given")},
            "standalone_cost": members["standalone_cost"],
            "bills": settled["outside_cost"],
            **dict.fromkeys(("investment", "reward"), 0.0),
            **dict.fromkeys(("transfer", "due"), settled["transfer"]),
            "gain": members["standalone_cost"] - settled["cost"],
        }
    ).reset_index()


def period_totals(results: CaseResults) -> pd.DataFrame:
    """By player, in the game's order."""
    totals = invoices_of(results).groupby("player")[AMOUNTS].sum().round(6)
    return totals.reindex(results.table("core")["player"], fill_value=0.0)


def payment_note(payments: pd.DataFrame) -> str:
    income = "A negative bill is income. " if (payments.iloc[:, :2] < 0).any(axis=None) else ""
    return f"{income}Each member's amounts are in whole cents, so totals may be a few cents from those above."


def payment_table(results: CaseResults) -> pd.DataFrame:
    """Who pays or receives what, under titles for readers. NaN: nothing."""
    totals = period_totals(results)
    columns = {
        "Would pay alone": totals["standalone_cost"],
        "Own bills as a member": totals["bills"],
        **({"Cost of new equipment": totals["investment"]} if totals["investment"].any() else {}),
        "Pays the community": totals["due"].where(totals["due"] > 0),
        "Receives from the community": -totals["due"].where(totals["due"] < 0),
        "Saves": totals["gain"],
    }
    return pd.DataFrame(columns)
