"""What the results say, in plain sentences. The text holds users' names: escape it for HTML."""

from commonwatt.report.decision import decision_of
from commonwatt.report.investment.findings import investment_headlines
from commonwatt.report.money import totals_by_rule
from commonwatt.report.phrases import (
    billed,
    currency_of,
    display_names,
    listed,
    percent,
    quantity,
    rule_title,
    sentence,
)
from commonwatt.report.rules import approximate_rules, has_surplus, rules_of, stability_findings
from commonwatt.report.tables import CaseResults

_NO_EMISSIONS_T = 1e-7
_NO_ENERGY_KWH = 1e-3


def case_findings(results: CaseResults) -> list[str]:
    """The saving first, then the rest of the decision, then energy and emissions."""
    decision = decision_of(results)
    doubts = [f"Doubt: {doubt}" for doubt in decision.doubts]
    opening = [*decision.saving, *investment_headlines(results)]
    sentences = [*opening, *decision.rule, *decision.payments, *decision.leaving, *decision.keys]
    return [*sentences, *doubts, *physical_findings(results)]


def physical_findings(results: CaseResults) -> list[str]:
    return [text for text in (_emissions(results), _energy(results)) if text]


def rule_findings(results: CaseResults) -> list[str]:
    """How the rules compare."""
    return [text for text in (*stability_findings(results), _division(results)) if text]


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
    sentences = [opening, _division(results), *stability_findings(results), _approximation(results)]
    return [text for text in sentences if text]


def _division(results: CaseResults) -> str:
    if not has_surplus(results) or "shapley" not in rules_of(results):
        return ""
    game, currency, names = results.info("game"), currency_of(results), display_names(results)
    is_case = "members.csv" in results.files
    shares = (
        totals_by_rule(results) if is_case else results.table("allocations").set_index(["method", "player"])
    )
    gains = shares["gain"]["shapley"]
    others = gains[gains.index != game["operator"]]
    noise = min(game["tolerance"], 1e-6 * game["surplus"])
    about = "about " if "shapley" in approximate_rules(results) else ""
    noun = "member" if is_case else "player"

    def amount(gain: float) -> str:
        return about + (billed if is_case else quantity)(gain if abs(gain) > noise else 0.0, currency)

    text = "Under the Shapley value, which rewards each for what it adds, "
    if others.max() - others.min() <= noise:
        text += f"each {noun} gains {amount(others.mean())}"
    else:
        least, most = (f"{amount(others[p])} ({names[p]})" for p in (others.idxmin(), others.idxmax()))
        text += f"the {noun}s gain between {least} and {most}"
    if game["operator"] in gains.index:
        text += f"; the operator, {names[game['operator']]}, gets {amount(gains[game['operator']])}"
    return f"{text}."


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


def _approximation(results: CaseResults) -> str:
    notes = results.table("fairness").set_index("method")["note"]
    return " ".join(
        f"{rule_title(method)} is approximate. {sentence(notes[method])}".strip()
        for method in approximate_rules(results)
    )
