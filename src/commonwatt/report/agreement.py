"""The agreement in plain words: its rule, its payments, whether it holds, and what to doubt in its data."""

import math

import pandas as pd

from commonwatt.case.wording import listed
from commonwatt.game.base.solution import NEAREST_STABLE
from commonwatt.report.exhibit import Column, Exhibit, Topic
from commonwatt.report.money import period_totals, used
from commonwatt.report.phrases import counted, joined, percent, say
from commonwatt.report.rules import saving_of
from commonwatt.report.stability import rules_that_are
from commonwatt.report.view import GameView
from commonwatt.results.cents import cents

_NAMES_SHOWN = 3
_WORSE_OFF = -0.015  # a single cent may come from rounding


def rule_topic(view: GameView) -> Topic:
    asked = view.game.get("rule_asked")
    title = "The agreed rule" if asked == view.agreed else "The rule we recommend"
    if len(view.case["members"]) == 1:
        return Topic(title)
    if not view.has_surplus:
        is_loss = cents(saving_of(view.results)) < 0
        return Topic(
            title, [say("rule.loss" if is_loss else "rule.needless", rule=say(f"rule_name.{view.agreed}"))]
        )
    if asked == view.agreed:
        meaning = joined(say("rule.asked", rule=say(f"rule_name.{asked}")), say(f"rule_meaning.{asked}"))
        return Topic(title, [meaning, move_text(view)])
    sentences = [joined(_recommendation(view), say("rule.key") if view.key else ""), move_text(view)]
    if asked:
        unusable = say("rule.unusable", rule=say(f"rule_name.{asked}"))
        sentences.append(joined(unusable, view.fairness["note"].get(asked)))
    return Topic(title, sentences)


def _recommendation(view: GameView) -> str:
    is_stable, shapley = view.fairness.at[view.agreed, "in_core"] == "true", view.fairness.loc["shapley"]
    if view.agreed == "shapley":
        return say("rule.shapley_stable" if is_stable else "rule.shapley")
    if view.game["core"] == "empty":
        return say("rule.nearest_unstable")
    why = "rule.shapley_unstable" if shapley["in_core"] == "false" else "rule.shapley_unproven"
    return joined(
        say("rule.nearest_stable" if is_stable else "rule.nearest_unproven"),
        say(why, **view.leaving(shapley)),
    )


def move_text(view: GameView) -> str:
    """How far the nearest stable division lies from the Shapley value. Empty under any other rule."""
    if view.agreed != NEAREST_STABLE:
        return ""
    shapley = view.allocations["gain"]["shapley"]
    change = (view.gains - shapley).round(2)
    if not (moved := change.clip(lower=0).sum()):
        return say("rule.unmoved")
    player = change.idxmin()
    return say(
        "rule.moved",
        moved=view.billed(moved),
        share=percent(moved / view.gains.sum()),
        name=view.names[player],
        lost=view.billed(-change[player]),
        before=view.billed(shapley[player]),
    )


def worse_off(view: GameView) -> list[str]:
    """The members who would pay less alone."""
    return [member for member in view.case["members"] if view.gains[member] < _WORSE_OFF]


def payments_topic(view: GameView) -> Topic:
    totals = period_totals(view.results)
    due, before = totals["due"], used(totals, ("standalone_cost", "bills", "investment"))
    table = totals[before].assign(paid=due.where(due > 0), received=-due.where(due < 0), gain=totals["gain"])
    exhibit = Exhibit(
        [Column("Member"), *map(view.money, table)],
        [
            [view.name(player), *(None if pd.isna(a) else a for a in row)]
            for player, *row in table.itertuples()
        ],
        ["Total", *table.sum()],
        ["A negative bill is income."] if (totals[before] < 0).any(axis=None) else [],
    )
    sentences = _payments(view, totals) if len(view.case["members"]) > 1 else []
    return Topic("Who pays or receives what", sentences, exhibit)


def _payments(view: GameView, totals: pd.DataFrame) -> list[str]:
    operator, due = view.game["operator"], totals["due"]
    members = totals[totals.index != operator]
    if not due.any():
        return [say("payments.none")]

    def side(way: str, amounts: pd.Series) -> str:
        if len(amounts := amounts[amounts > 0]) > _NAMES_SHOWN:
            return say(f"payments.many_{way}", count=len(amounts), amount=view.billed(amounts.sum()))
        each = [say(f"payments.{way}", name=view.names[p], amount=view.billed(a)) for p, a in amounts.items()]
        return listed(each) if each else ""

    parts = [side("pays", members["due"]), side("receives", -members["due"])]
    if operator:
        parts += [side("operator_pays", due[[operator]]), side("operator_receives", -due[[operator]])]
    gains, reward = members["gain"], -round(totals["reward"].sum(), 2)
    running = round(totals["running_costs"].sum(), 2)
    losers = len(worse_off(view))
    text = joined(
        say("payments.reward", amount=view.billed(reward)) if reward else "",
        say("payments.running", amount=view.billed(running)) if running else "",
        say("payments.settle", payments="; ".join(filter(None, parts))),
        say("payments.same_gains" if gains.nunique() == 1 else "payments.gains", **view.ends(gains)),
        say("payments.losers", members=counted(losers, "member")) if losers else "",
    )
    return [text, accuracy_text(view)]


def accuracy_text(view: GameView, player: str | None = None) -> str:
    """Of the agreed rule's amounts, for one player or for all. Empty if they are exact."""
    if view.agreed not in view.estimates:
        return ""
    margin, whose = view.margin(view.agreed, player), "all" if player is None else "own"
    usable = say("indicative.approximate" if view.case.get("estimated") else "accuracy.usable")
    if math.isnan(margin):
        return usable
    if view.agreed == "shapley":
        return say(f"accuracy.{whose}_sampled", margin=view.amount(margin))
    # Proven limits are often far wider than the error, and would read as if the amounts were unusable.
    return joined(usable, say(f"accuracy.{whose}_limit", margin=view.amount(margin)))


def verdict_text(view: GameView) -> str:
    """Whether a group would leave, under the agreed rule and the key in force."""
    return say(f"leaving.{'key_' if view.key else ''}{view.verdict['in_core']}", **view.leaving(view.verdict))


def leaving_topic(view: GameView) -> Topic:
    row, stable = view.fairness.loc[view.agreed], rules_that_are(view, "true")
    codes = [row["in_core"]]
    if row["in_core"] == "unknown":
        codes.append("bounded" if math.isfinite(row["max_excess_bound"]) else "unbounded")
    elif row["in_core"] == "false" and (stable or view.game["core"] == "empty"):
        codes.append("always" if view.game["core"] == "empty" else "other_rules")
    text = joined(*(say(f"leaving.{code}", rules=stable, **view.leaving(row)) for code in codes))
    if view.key:
        is_the_keys = row["in_core"] == "true" and view.verdict["in_core"] == "false"
        text = joined(verdict_text(view), say("leaving.for_the_key") if is_the_keys else "")
    return Topic("Would anyone leave?", [text] if len(view.case["members"]) > 1 else [])


def doubts_of(view: GameView) -> list[str]:
    doubts = list(view.case.get("doubts", ()))
    if "gaps.csv" in view.results.files and not (gaps := view.results.table("gaps")).empty:
        files = listed(list(gaps["file"].unique()), _NAMES_SHOWN)
        doubts.append(
            say("doubts.gaps", gaps=counted(len(gaps), "gap"), files=files, hours=gaps["minutes"].sum() / 60)
        )
    return doubts
