"""The sharing keys, in plain words."""

import pandas as pd

from commonwatt.report.money import period_totals
from commonwatt.report.phrases import (
    billed,
    counted,
    currency_of,
    display_names,
    percent,
    quantity,
    sentence,
    text_of,
)
from commonwatt.report.rules import group_text, has_surplus
from commonwatt.report.tables import CaseResults
from commonwatt.results.cents import cents

KEYS = {
    "static": (
        "Static",
        "Each is offered a fixed share of the others' injection. What it cannot use is sold.",
    ),
    "relative": (
        "Relative",
        "The same, but each injection is offered whole: the injector's own share goes to the others.",
    ),
    "pro_rata": ("Dynamic", "In each step, the injection is divided in proportion to what each draws."),
    "repeated": ("Repeated", "The relative key, applied again to what is left, among those still in need."),
    "fitted": ("Fitted", "The static key, with the shares whose gains come closest to the community's rule."),
}
_HALF_CENT = 0.005
_ROUNDING = 0.025  # of a sum of amounts in whole cents


def key_summary(results: CaseResults) -> pd.DataFrame:
    """By key. Empty where no electricity is shared."""
    if "key_summary.csv" not in results.files:
        return pd.DataFrame()
    summary = results.table("key_summary").set_index("key")
    saving_ct = summary["saving"].map(cents)
    summary = summary.assign(
        saving=saving_ct / 100, saving_lost=(cents(results.info("game")["surplus"]) - saving_ct) / 100
    )
    return summary if summary["shared_kwh"].any() else summary.head(0)


def key_transfers(results: CaseResults) -> pd.DataFrame:
    """Empty unless real bills follow a key."""
    if "key_transfers.csv" not in results.files or key_summary(results).empty:
        return pd.DataFrame()
    transfers = results.table("key_transfers")
    if "bills" in transfers:
        return transfers
    own = period_totals(results).loc[transfers["player"], ["standalone_cost", "investment"]]
    transfers = transfers.join(own.reset_index(drop=True))  # an earlier release did not write them
    return transfers.assign(bills=transfers["outside_cost"] - transfers["investment"])


def key_findings(results: CaseResults) -> list[str]:
    """Empty where no grid operator needs a key."""
    summary, scheme = key_summary(results), results.info("case").get("scheme")
    if summary.empty or scheme == "private" or not has_surplus(results):
        return []
    currency, hand_in = currency_of(results), "key_shares.csv and key_shares.txt"
    if scheme == "reward":
        distance = quantity(summary.at["fitted", "distance"], currency)
        return [
            "The reward is the same under every key. Divided by the fixed shares that we fitted "
            f"({hand_in}), a member's gain is typically {distance} from the rule's."
        ]

    def loss(key: str) -> str:
        lost = summary.at[key, "saving_lost"]
        share = percent(lost / results.info("game")["surplus"])
        return "nothing" if lost < _HALF_CENT else f"{billed(lost, currency)} ({share})"

    best = summary["saving_lost"].round(2).idxmin()
    amount = "nothing" if loss(best) == "nothing" else f"least of the saving: {loss(best)}"
    least = f"The {KEYS[best][0].lower()} key loses {amount}."
    fitted = (
        "" if best == "fitted" else f" The fixed shares that we fitted to the rule lose {loss('fitted')}."
    )
    return [
        "The figures above assume that each kWh goes where it saves most, but a grid operator divides by a key. "
        f"{least}{fitted} The shares to hand in are in {hand_in}.",
        *_billing_advice(results),
    ]


def _billing_advice(results: CaseResults) -> list[str]:
    """The invoices charge for kWh that a key may allot to somebody else."""
    if (transfers := key_transfers(results)).empty:
        return []
    totals, bills = period_totals(results), transfers.query("key == 'fitted'").set_index("player")
    gains = (totals["standalone_cost"] - bills["outside_cost"] - totals["transfer"]).round(2)
    if (gains - totals["gain"]).abs().max() < _ROUNDING:
        return []
    advice = "A key changes each member's own bills, so once one is in force, settle by key_transfers.csv."
    if (losers := gains[gains <= -_ROUNDING]).empty:
        return [advice]
    loss, name = billed(-losers.min(), currency_of(results)), display_names(results)[str(losers.idxmin())]
    whom = f"{name} {loss} worse off than alone"
    if len(losers) > 1:
        whom = f"{counted(len(losers), 'member')} worse off than alone, {name} by {loss}"
    return [f"{advice} With the fitted shares, the payments above would leave {whom}."]


def key_basis(results: CaseResults) -> str:
    case = results.info("case")
    flows = (
        "each member running its own equipment" if case["control"] == "own" else "any equipment run jointly"
    )
    text = f"Each key divides the electricity that crosses the meters, with {flows}."
    text += " Shared kWh are billed at the internal price."
    if case["scheme"] == "reward":
        text += " The reward is earned whatever the key, which only divides it."
    if case["scheme"] == "private":
        text += " Private wires need no key: this is only for comparison."
    return f"{text} A group that leaves is taken to share in the best way."


def key_verdict(results: CaseResults, key: str) -> str:
    row = key_summary(results).loc[key]
    if row["in_core"] == "false":
        group = group_text(results, text_of(row["worst_coalition"]))
        text = f"Yes: {group} would gain {quantity(row['max_excess'], currency_of(results))}."
    else:
        text = "No." if row["in_core"] == "true" else "None was found, but that is not proven."
    return f"{text} {sentence(row['note'])}".strip()
