"""What the sharing keys lose, and what to settle under them."""

import pandas as pd

from commonwatt.report.agreement import verdict_text
from commonwatt.report.exhibit import PERCENT, Column, Exhibit
from commonwatt.report.money import period_totals
from commonwatt.report.phrases import joined, percent, say, share_of, text_of
from commonwatt.report.rules import best_saving, saving_of
from commonwatt.report.saving import key_loss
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
    summary, surplus = results.table("key_summary").set_index("key"), best_saving(results)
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


def key_answer(view: GameView) -> str:
    """Which key to hand in, and what it loses."""
    summary, scheme = key_summary(view.results), view.case.get("scheme", "private")
    if view.key:
        return _key_in_force(view, view.key, summary)
    if summary.empty or scheme == "private":
        return say("keys.unshared" if summary.empty else "keys.private")
    if scheme == "reward":
        return say("keys.reward")
    best = _least_losing(summary)
    return joined(
        _loss(view, "keys.hand_in", summary, best),
        say("keys.not_counted", setting=best) if summary.at[best, "saving_lost"] > 0 else "",
        say("keys.file") if best == "fitted" else "",
        _loss(view, "keys.if_fixed", summary, "fitted") if best not in ("static", "fitted") else "",
    )


def kept_by_best_key(view: GameView) -> float:
    """The saving once a key is handed in. It is less than the one reported only while a key is needed and not set."""
    if view.key or view.case.get("scheme") != "netted" or (summary := key_summary(view.results)).empty:
        return saving_of(view.results)
    return summary.at[_least_losing(summary), "saving"]


def _least_losing(summary: pd.DataFrame) -> str:
    """Of those that keep within the connections' limits, if any does."""
    works = ~summary.reindex(columns=["note_code"])["note_code"].astype(str).str.contains("over_limit")
    return str((summary[works] if works.any() else summary)["saving_lost"].idxmin())


def _loss(view: GameView, code: str, summary: pd.DataFrame, key: str) -> str:
    lost, share = summary.loc[key, ["saving_lost", "share_lost"]]
    return say(code, key=say(f"key_name.{key}"), lost=_lost_text(view, lost, share))


def _lost_text(view: GameView, lost: float, share: float) -> str:
    code = "keys.nothing" if lost <= 0 else "keys.amount" if pd.isna(share) else "keys.amount_and_share"
    return say(code, lost=view.billed(lost), share=percent(share))


def _key_in_force(view: GameView, key: str, summary: pd.DataFrame) -> str:
    lost = key_loss(view.results)
    lost_text = _lost_text(view, lost, share_of(lost, best_saving(view.results)))
    best = None if summary.empty else _least_losing(summary)
    is_bettered = best and best != key and summary.at[best, "saving_lost"] < lost - _ROUNDING
    return joined(
        say("keys.set", key=say(f"key_name.{key}"), lost=lost_text),
        say("keys.counted") if lost > 0 else "",
        say("keys.file") if key == "fitted" else "",
        _loss(view, "keys.better", summary, best) if best and is_bettered else "",
    )


def key_findings(view: GameView) -> list[str]:
    """Empty where no grid operator needs a key."""
    summary, scheme = key_summary(view.results), view.case.get("scheme")
    if summary.empty or (scheme == "private" and not view.key):
        return []
    if view.key:
        return [key_answer(view), text_of(summary["note"].get(view.key))]
    if scheme == "reward":
        distance = say("keys.distance", distance=view.amount(summary.at["fitted", "distance"]))
        return [joined(key_answer(view), distance)]
    return [joined(say("keys.needed"), key_answer(view)), _billing_advice(view)]


def _billing_advice(view: GameView) -> str:
    """The invoices charge for kWh that a key may allot to somebody else."""
    if (transfers := key_transfers(view.results)).empty:
        return ""
    totals, advice = period_totals(view.results), ""
    for key in (_least_losing(key_summary(view.results)), "fitted"):
        outside_cost = transfers[transfers["key"] == key].set_index("player")["outside_cost"]
        gains = (totals["standalone_cost"] - outside_cost - totals["transfer"]).round(2)
        if (gains - totals["gain"]).abs().max() >= _ROUNDING:
            advice = say("keys.settle")
        if not (losers := gains[(gains <= -_ROUNDING) & (totals["gain"] > -_ROUNDING)]).empty:
            fields = {"name": view.names[str(losers.idxmin())], "loss": view.billed(-losers.min())}
            code = "keys.loser" if len(losers) == 1 else "keys.losers"
            return joined(advice, say(code, count=len(losers), key=say(f"key_name.{key}"), **fields))
    return advice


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
        [Column("Key"), *columns.values(), Column("Would a group leave, without the rule's transfers?")],
        [
            [
                KEYS[key],
                *row[list(columns)],
                joined(say(f"keys.{row['in_core']}", **view.leaving(row)), text_of(row["note"])),
            ]
            for key, row in summary.iterrows()
        ],
        notes=[
            joined(
                say("keys.only_prices" if view.agreed == "internal_prices" else "keys.no_transfers"),
                verdict_text(view),
            ),
            joined(say(f"keys.{view.case['control']}"), say("keys.basis"), scheme),
            "The distance is the root mean square over the members. No key can make up for an internal price that "
            "favours givers or takers: change sharing.internal_prices for that.",
            *(f"{title}: {say(f'key_meaning.{key}')}" for key, title in KEYS.items()),
        ],
    )
