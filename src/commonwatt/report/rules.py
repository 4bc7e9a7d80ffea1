"""The rules of a game and their stability, in plain sentences."""

import pandas as pd

from commonwatt.report.phrases import (
    case_info,
    currency_of,
    display_names,
    is_true,
    listed,
    quantity,
    rule_title,
    sentence,
    text_of,
)
from commonwatt.report.tables import CaseResults

_NAMES_SHOWN = 5


def has_surplus(results: CaseResults) -> bool:
    """A case's saving is that of a schedule that was found, so it counts however wide the solver's margin is."""
    game = results.info("game")
    return bool(game["surplus"] > (0 if case_info(results) else game["tolerance"]))


def agreed_rule(results: CaseResults) -> str:
    return results.info("game").get("rule", "shapley")


def rules_of(results: CaseResults) -> list[str]:
    """The rules that exist for this game, in the order of the tables."""
    return list(results.table("allocations")["method"].unique())


def approximate_rules(results: CaseResults) -> list[str]:
    """The rules with an approximate amount or an approximate verdict."""
    rows = pd.concat([results.table(name)[["method", "exact"]] for name in ("allocations", "fairness")])
    inexact = set(rows["method"][~rows["exact"].map(is_true)])
    return [method for method in rules_of(results) if method in inexact]


def stability_text(results: CaseResults, method: str) -> str:
    """Whether any group would do better by leaving under this rule, and if so who and by how much."""
    row = results.table("fairness").set_index("method").loc[method]
    if method not in rules_of(results):
        return f"Not available: {sentence(row['note'])}"
    if len(results.table("core")) == 1:
        return "Stable: there is nobody else to leave."
    currency, tolerance = currency_of(results), results.info("game")["tolerance"]
    excess, bound = row["max_excess"], row["max_excess_bound"]
    if row["in_core"] == "true":
        text = "Stable: no group would do better by leaving."
    elif row["in_core"] == "false":
        group = group_text(results, text_of(row["worst_coalition"]))
        text = f"Not stable: {group} would gain {quantity(excess, currency)} by leaving."
        if bound > excess + tolerance:
            text += f" No group would gain more than {quantity(bound, currency)}."
    else:
        text = "Not proven: no group was found that would do better by leaving"
        if pd.notna(bound) and bound < float("inf"):
            text += f", and none can gain more than {quantity(bound, currency)}."
        else:
            text += ", but the search ended without a bound."
    return text + (" This rule's result is approximate." if method in approximate_rules(results) else "")


def group_text(results: CaseResults, coalition: str) -> str:
    names = display_names(results)
    inside = coalition.split("+")
    outside = [names[player] for player in sorted(names.keys() - set(inside), key=list(names).index)]
    if len(inside) == 1:
        return names.get(coalition, coalition)
    if len(inside) > _NAMES_SHOWN >= len(outside):
        return f"everybody but {listed(outside)}"
    return f"a group of {listed([names.get(player, player) for player in inside], _NAMES_SHOWN)}"


def stability_findings(results: CaseResults) -> list[str]:
    game, rules = results.info("game"), rules_of(results)
    if len(results.table("core")) == 1 or not rules:
        return []
    fairness = results.table("fairness").set_index("method").loc[rules]
    stable, unstable, unknown = (
        [rule_title(method) for method in fairness.index[fairness["in_core"] == verdict]]
        for verdict in ("true", "false", "unknown")
    )
    if game["core"] == "empty":
        text = "No division is stable: whatever the rule, some group would gain by leaving."
        best = fairness["max_excess"].idxmin()
        if is_true(fairness.at[best, "exact"]):
            least = quantity(fairness.at[best, "max_excess"], currency_of(results))
            text += f" Of these rules, {rule_title(best)} keeps that gain lowest, at {least}."
        return [text]
    if len(stable) == len(rules):
        return ["The deal is stable under every rule: no group would do better by leaving."]
    parts = []
    if stable:
        parts.append(
            f"The deal is stable under {len(stable)} of the {len(rules)} rules ({listed(stable)}): "
            "no group would do better by leaving."
        )
    elif game["core"] == "nonempty":
        parts.append("A stable division exists, but none of these rules is proven to give one.")
    else:
        parts.append("Whether any division is stable is not proven.")
    if unstable:
        parts.append(f"Some group would do better by leaving under {listed(unstable)}.")
    if unknown:
        parts.append(f"Stability is neither proven nor disproven under {listed(unknown)}.")
    return [" ".join(parts)]
