"""What the sharing keys lose, and what to settle under them."""

import pandas as pd

from commonwatt.report.exhibit import PERCENT, Column, Exhibit
from commonwatt.report.money import period_totals
from commonwatt.report.phrases import joined, percent, say, share_of, text_of
from commonwatt.report.tables import CaseResults
from commonwatt.report.view import GameView
from commonwatt.results.cents import cents

KEYS = {
    "static": "Static",
    "relative": "Relative",
    "pro_rata": "Dynamic",
    "repeated": "Repeated",
    "fitted": "Fitted",
}
_ROUNDING = 0.025  # of a sum of amounts in whole cents


def key_summary(results: CaseResults) -> pd.DataFrame:
    """By key, in whole cents. Empty where no electricity is shared."""
    if "key_summary.csv" not in results.files or not results.table("key_summary")["shared_kwh"].any():
        return pd.DataFrame()
    summary, surplus = results.table("key_summary").set_index("key"), results.info("game")["surplus"]
    saving_ct = summary["saving"].map(cents)
    lost = (cents(surplus) - saving_ct) / 100
    share = [share_of(amount, surplus) for amount in summary["saving_lost"]]
    return summary.assign(saving=saving_ct / 100, saving_lost=lost, share_lost=share)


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


def key_findings(view: GameView) -> list[str]:
    """Empty where no grid operator needs a key."""
    summary, scheme = key_summary(view.results), view.case.get("scheme")
    if summary.empty or (scheme == "private" and not view.key) or not view.has_surplus:
        return []
    if scheme == "reward":
        return [say("keys.reward", distance=view.amount(summary.at["fitted", "distance"]))]

    def loss(code: str, key: str) -> str:
        lost, share = summary.loc[key, ["saving_lost", "share_lost"]]
        code = code if lost > 0 else f"{code}_nothing"
        return say(code, key=KEYS[key].lower(), lost=view.billed(lost), share=percent(share))

    best = summary["saving_lost"].idxmin()
    fitted = "" if best == "fitted" else loss("keys.fitted", "fitted")
    choice = joined(loss("keys.best", best), fitted, say("keys.hand_in"))
    if view.key:
        return [choice, text_of(summary["note"].get(view.key))]
    return [joined(say("keys.needed"), choice), _billing_advice(view)]


def _billing_advice(view: GameView) -> str:
    """The invoices charge for kWh that a key may allot to somebody else."""
    if (transfers := key_transfers(view.results)).empty:
        return ""
    totals, bills = period_totals(view.results), transfers.query("key == 'fitted'").set_index("player")
    gains = (totals["standalone_cost"] - bills["outside_cost"] - totals["transfer"]).round(2)
    if (gains - totals["gain"]).abs().max() < _ROUNDING:
        return ""
    if (losers := gains[gains <= -_ROUNDING]).empty:
        return say("keys.settle")
    code, name = "keys.loser" if len(losers) == 1 else "keys.losers", view.names[str(losers.idxmin())]
    return joined(
        say("keys.settle"), say(code, count=len(losers), name=name, loss=view.billed(-losers.min()))
    )


def keys_exhibit(view: GameView) -> Exhibit:
    if (summary := key_summary(view.results)).empty:
        return Exhibit()
    columns = {
        "shared_kwh": Column("Electricity shared (kWh)", view.kwh_format),
        "saving": view.money("Saving"),
        "saving_lost": view.money("Saving lost against the best"),
        "share_lost": Column("Share of the saving lost", PERCENT),
        "distance": view.money("Typical distance from the rule's gains"),
    }
    scheme = "" if view.case["scheme"] == "netted" or view.key else say(f"keys.under_{view.case['scheme']}")
    return Exhibit(
        [Column("Key"), *columns.values(), Column("Would a group leave?")],
        [
            [
                KEYS[key],
                *row[list(columns)],
                joined(say(f"keys.{row['in_core']}", **view.leaving(row)), text_of(row["note"])),
            ]
            for key, row in summary.iterrows()
        ],
        notes=[
            joined(say(f"keys.{view.case['control']}"), say("keys.basis"), scheme),
            "The distance is the root mean square over the members. No key can make up for an internal price that "
            "favours givers or takers: change sharing.internal_prices for that.",
            *(f"{title}: {say(f'key_meaning.{key}')}" for key, title in KEYS.items()),
        ],
    )
