"""What the results say, in plain sentences. The text holds users' names: escape it for HTML."""

import pandas as pd

from commonwatt.report.comparisons import study_findings as study_findings
from commonwatt.report.comparisons import sweep_findings as sweep_findings
from commonwatt.report.phrases import (
    counted,
    currency_of,
    display_names,
    is_true,
    listed,
    percent,
    period_text,
    quantity,
    rule_title,
    sentence,
    text_of,
)
from commonwatt.report.tables import CaseResults

_NAMES_SHOWN = 5
_NO_EMISSIONS_T = 1e-7
_NO_ENERGY_KWH = 1e-3


def case_findings(results: CaseResults) -> list[str]:
    """The saving first, then who gets it, stability, emissions, energy and accuracy."""
    sentences = [
        _saving(results),
        _division(results),
        *_stability(results),
        _emissions(results),
        _energy(results),
        _typical_days(results),
        _approximation(results),
    ]
    return [text for text in sentences if text]


def game_findings(results: CaseResults) -> list[str]:
    """The same for a bare game, which has no members' tables and no currency."""
    game = results.info("game")
    players = len(results.table("core"))
    verb, worse = ("save", "pay {} more") if game["kind"] == "cost" else ("gain", "earn {} less")
    amount = quantity(abs(game["surplus"]))
    if players == 1:
        opening = "There is only one player, so there is nothing to divide."
    elif has_surplus(results):
        opening = f"The {players:,} players {verb} {amount} by acting together."
    elif game["surplus"] < -game["tolerance"]:
        opening = f"The {players:,} players {worse.format(amount)} together than alone."
    else:
        opening = f"The {players:,} players {verb} nothing by acting together."
    sentences = [opening, _division(results), *_stability(results), _approximation(results)]
    return [text for text in sentences if text]


def has_surplus(results: CaseResults) -> bool:
    game = results.info("game")
    return bool(game["surplus"] > game["tolerance"])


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
        group = _group(results, text_of(row["worst_coalition"]))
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


def _group(results: CaseResults, coalition: str) -> str:
    names = display_names(results)
    inside = coalition.split("+")
    outside = [name for player, name in names.items() if player not in inside]
    if len(inside) == 1:
        return names.get(coalition, coalition)
    if len(inside) > _NAMES_SHOWN >= len(outside):
        return f"everybody but {listed(outside)}"
    return f"a group of {listed([names.get(player, player) for player in inside], _NAMES_SHOWN)}"


def _saving(results: CaseResults) -> str:
    case, game, currency = results.info("case"), results.info("game"), currency_of(results)
    members, surplus = results.table("members"), game["surplus"]
    alone = members["standalone_cost"].sum()
    period = period_text(case)
    total = (
        f"net income is {quantity(-alone, currency)}" if alone < 0 else f"cost is {quantity(alone, currency)}"
    )
    if len(members) == 1:
        return f"There is only one member, so there is nobody to share with. Its {total} over {period}."
    if not case["carriers"]:
        return f"Nothing is shared in this case, so nothing is saved. The members' {total} over {period}."
    sharing = f"Sharing {listed(case['carriers'])}"
    if surplus < -game["tolerance"]:
        return f"{sharing} costs {quantity(-surplus, currency)} more over {period} than acting alone."
    if not has_surplus(results):
        return f"{sharing} saves nothing: alone or together, the members' {total} over {period}."
    opening = f"{sharing} saves {quantity(surplus, currency)} over {period}"
    together = alone - surplus
    if alone <= 0:
        change = f"rises from {quantity(abs(alone), currency)} to {quantity(-together, currency)}"
        return f"{opening}: the community's net income {change}."
    outcome = f"to {quantity(together, currency)}"
    if together < 0:
        outcome = f"to a net income of {quantity(-together, currency)}"
    change = f"falls from {quantity(alone, currency)} {outcome}"
    return f"{opening}, or {percent(surplus / alone)}: the community's total cost {change}."


def _division(results: CaseResults) -> str:
    if not has_surplus(results) or "shapley" not in rules_of(results):
        return ""
    game, currency, names = results.info("game"), currency_of(results), display_names(results)
    gains = results.table("allocations").query("method == 'shapley'").set_index("player")["gain"]
    others = gains[gains.index != game["operator"]]
    about = "about " if "shapley" in approximate_rules(results) else ""
    noun = "member" if "members.csv" in results.files else "player"

    def amount(gain: float) -> str:
        return about + quantity(gain if abs(gain) > game["tolerance"] else 0.0, currency)

    text = "Under the Shapley value, which rewards each for what it adds, "
    if others.max() - others.min() <= game["tolerance"]:
        text += f"each {noun} gains {amount(others.mean())}"
    else:
        least, most = (f"{amount(others[p])} ({names[p]})" for p in (others.idxmin(), others.idxmax()))
        text += f"the {noun}s gain between {least} and {most}"
    if game["operator"] in gains.index:
        text += f"; the operator, {names[game['operator']]}, gets {amount(gains[game['operator']])}"
    return f"{text}."


def _stability(results: CaseResults) -> list[str]:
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


def _emissions(results: CaseResults) -> str:
    members = results.table("members")
    alone_t, together_t = members["standalone_emissions_t"].sum(), members["emissions_t"].sum()
    if max(abs(alone_t), abs(together_t)) < _NO_EMISSIONS_T:
        return "No CO₂ emissions are counted in this case."
    before, after = quantity(alone_t, "t"), quantity(together_t, "t")
    if before == after:
        return f"CO₂ emissions are {before}, alone or together."
    share = f" by {percent(abs(alone_t - together_t) / alone_t)}," if alone_t > _NO_EMISSIONS_T else ""
    return f"CO₂ emissions {'fall' if together_t < alone_t else 'rise'}{share} from {before} to {after}."


def _energy(results: CaseResults) -> str:
    members = results.table("members")
    parts = []
    for carrier in ("electricity", "heat"):
        taken_kwh, demand_kwh = members[f"{carrier}_taken_kwh"].sum(), members[f"{carrier}_kwh"].sum()
        if taken_kwh > _NO_ENERGY_KWH:
            share = f" (equal to {percent(taken_kwh / demand_kwh)} of demand)" if demand_kwh > 0 else ""
            parts.append(f"{quantity(taken_kwh, 'kWh', 0)} of {carrier}{share}")
    return f"Members take {listed(parts)} from one another." if parts else ""


def _typical_days(results: CaseResults) -> str:
    case = results.info("case")
    if not case["typical_days"]:
        return ""
    return f"All totals are estimated from {counted(case['typical_days'], 'typical day')}."


def _approximation(results: CaseResults) -> str:
    notes = results.table("fairness").set_index("method")["note"]
    return " ".join(
        f"{rule_title(method)} is approximate. {sentence(notes[method])}".strip()
        for method in approximate_rules(results)
    )
