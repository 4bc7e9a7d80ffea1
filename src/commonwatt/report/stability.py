"""The rules compared: what each player pays under each, and how stable and fair that is."""

import math
from typing import Any

from commonwatt.case.wording import listed
from commonwatt.report.exhibit import Cell, Column, Exhibit, Topic, verdict
from commonwatt.report.money import HEADINGS, OUTSIDE, used
from commonwatt.report.phrases import is_true, joined, rule_title, say
from commonwatt.report.view import GameView

# Column of fairness.csv: title and meaning.
INDICES = {
    "power_fi": (
        "Power index",
        "The standard deviation of the gains over their mean. 0 is equal gains; lower is more even.",
    ),
    "jain": ("Jain index", "1 is equal gains; it falls towards 0 as few take more. Higher is more even."),
    "f_index": (
        "F index",
        "The distance from the Shapley value's shares of the total. 0 is the same shares.",
    ),
    "gini": ("Gini coefficient", "The inequality of the gains. 0 is equal gains; lower is more even."),
}
INDEX_COLUMNS = [Column(title, "0.000") for title, _ in INDICES.values()]


def rules_that_are(view: GameView, in_core: str) -> str:
    """Empty if no rule has that verdict."""
    titles = [rule_title(method) for method in view.rules if view.fairness.at[method, "in_core"] == in_core]
    return listed(titles, len(titles)) if titles else ""


def stability_text(view: GameView, method: str) -> str:
    """Whether any group would do better by leaving under this rule, and if so who and by how much."""
    row = view.fairness.loc[method]
    if method not in view.rules:
        return say("stability.missing", reason=row["note"])
    if len(view.names) == 1:
        return say("stability.alone")
    codes = [row["in_core"]]
    if row["in_core"] == "unknown":
        codes = ["bounded" if math.isfinite(row["max_excess_bound"]) else "unbounded"]
    elif row["in_core"] == "false" and _is_unproven(view, method):
        codes.append("limit")
    if view.is_approximate(method):
        codes.append("approximate")
    return joined(*(say(f"stability.{code}", **view.leaving(row)) for code in codes))


def stability_finding(view: GameView) -> str:
    if len(view.names) == 1:
        return ""
    fairness = view.fairness.loc[view.rules]
    if view.game["core"] == "empty":
        best = fairness.loc[fairness["max_excess"].idxmin()]
        lowest = say("stability.lowest", rule=rule_title(best.name), **view.leaving(best))
        return joined(say("stability.never"), lowest if is_true(best["exact"]) else "")
    count = int((fairness["in_core"] == "true").sum())
    code = "always" if count == len(fairness) else "some" if count else view.game["core"]
    unstable, unknown = rules_that_are(view, "false"), rules_that_are(view, "unknown")
    return joined(
        say(f"stability.{code}", count=count, total=len(fairness), rules=rules_that_are(view, "true")),
        unstable and say("stability.unstable_rules", rules=unstable),
        unknown and say("stability.unproven_rules", rules=unknown),
    )


def shapley_finding(view: GameView) -> str:
    if not view.has_surplus:
        return ""
    gains, operator = view.allocations["gain"]["shapley"], view.game["operator"]
    noise = min(view.game["tolerance"], 1e-6 * view.game["surplus"])
    gains = gains.where(gains.abs() > noise, 0.0)
    others = gains[gains.index != operator]
    return joined(
        say(
            "shapley.same" if others.max() - others.min() <= noise else "shapley.range",
            player=view.noun.lower(),
            **view.ends(others),
        ),
        say("shapley.operator", name=view.names[operator], amount=view.billed(gains[operator]))
        if operator
        else "",
        say("shapley.sampled") if "shapley" in view.estimates else "",
        say("shapley.unused", rule=say(f"rule_name.{view.agreed}"))
        if view.case and view.agreed != "shapley"
        else "",
    )


def costs_topic(view: GameView) -> Topic:
    verb, opposite = ("pays", "income") if view.kind == "cost" else ("earns", "a loss")
    unit = f" ({view.currency})" if view.currency else ""
    note = f"A negative amount is {opposite}. A rule is a way to divide the same total."
    exhibit = _by_rule(view, {f"standalone_{view.kind}": f"{view.kind.capitalize()} alone"}, view.kind, note)
    return Topic(f"What each {view.noun.lower()} {verb}, alone and under each rule{unit}", exhibit=exhibit)


def transfers_topic(view: GameView) -> Topic:
    note = "A negative transfer is received. With the columns before the rules, it makes the final cost."
    exhibit = _by_rule(
        view, {name: HEADINGS[name] for name in used(view.allocations, OUTSIDE)}, "transfer", note
    )
    return Topic(f"Transfers under each rule ({view.currency})", exhibit=exhibit)


def _by_rule(view: GameView, common: dict[str, str], column: str, note: str) -> Exhibit:
    """A row per player: the `common` columns, which no rule changes, then `column` under each rule."""
    same = view.allocations.loc[view.rules[0], list(common)]
    return Exhibit(
        [
            Column(view.noun),
            *(Column(title, view.money_format) for title in common.values()),
            *view.rule_columns(),
        ],
        [[view.name(player), *row, *view.by_rule(player, column)] for player, *row in same.itertuples()],
        ["Total", *same.sum(), *view.totals(column)],
        [note, *view.bounds()],
    )


def index_cells(view: GameView, method: str) -> list[Cell]:
    """The F index is measured from the Shapley value, so it inherits that one's error."""
    sampled = "shapley" in view.estimates
    return [
        Cell(
            view.fairness.at[method, index],
            approximate=method in view.estimates or (index == "f_index" and sampled),
        )
        for index in INDICES
    ]


def fairness_cells(view: GameView, method: str) -> list[Any]:
    """A rule's four indices, its verdict, and the largest gain from leaving with its limit."""
    row, is_unsure = view.fairness.loc[method], method in view.estimates or _is_unproven(view, method)
    excess = Cell(row["max_excess"], None, view.money_format, is_unsure)
    bound = Cell(row["max_excess_bound"], None, view.money_format)
    return [*index_cells(view, method), verdict(row["in_core"]), excess, bound]


def remarks(view: GameView) -> list[tuple[str, str]]:
    """Each once, after the rules that it concerns."""
    by_remark: dict[str, list[str]] = {}
    for method in view.fairness.index:
        by_remark.setdefault(view.remark(method), []).append(rule_title(method))
    return [
        ("All rules" if len(by_remark) == 1 else ", ".join(titles), remark)
        for remark, titles in by_remark.items()
        if remark
    ]


def _is_unproven(view: GameView, method: str) -> bool:
    """Whether a group that was not found may gain more than the worst one that was."""
    row = view.fairness.loc[method]
    return bool(row["max_excess_bound"] > row["max_excess"] + view.game["tolerance"])
