"""What the results say, topic by topic."""

from dataclasses import dataclass

from commonwatt.case.wording import listed
from commonwatt.report import agreement
from commonwatt.report.exhibit import Topic
from commonwatt.report.indicative import indicative_text
from commonwatt.report.investment.findings import investment_headlines
from commonwatt.report.keys import key_findings
from commonwatt.report.phrases import joined, percent, quantity, say, share_of
from commonwatt.report.risk.findings import risk_findings
from commonwatt.report.saving import (
    charging_text,
    control_text,
    estimate_text,
    far_off_text,
    key_text,
    margin_text,
    running_text,
    saving_text,
)
from commonwatt.report.stability import shapley_finding, stability_finding
from commonwatt.report.tables import CaseResults
from commonwatt.report.view import GameView

_NO_EMISSIONS_T = 1e-7
_NO_ENERGY_KWH = 1e-3


@dataclass(frozen=True)
class Summary:
    """What the Summary sheet, the page and the end of a run share."""

    saving: list[str]
    rule: Topic
    payments: Topic
    leaving: Topic
    risk: Topic
    doubts: Topic
    keys: Topic
    physical: Topic
    assumptions: Topic


def summary_of(view: GameView) -> Summary:
    results, doubts = view.results, agreement.doubts_of(view)
    opening = joined(saving_text(results), running_text(results), key_text(results), estimate_text(results))
    return Summary(
        list(
            filter(
                None,
                [
                    opening,
                    indicative_text(results.case),
                    far_off_text(results),
                    margin_text(results),
                    control_text(results),
                    charging_text(results),
                ],
            )
        ),
        agreement.rule_topic(view),
        agreement.payments_topic(view),
        agreement.leaving_topic(view),
        Topic("What could change", risk_findings(view)),
        Topic("What to doubt in the data", doubts or [say("doubts.none")], is_list=bool(doubts)),
        Topic("The key for the grid operator", key_findings(view)),
        Topic("Energy and CO₂", [_emissions(results), _energy(results)]),
        Topic("What these figures assume", view.case.get("money_assumptions", []), is_list=True),
    )


def case_findings(results: CaseResults) -> list[str]:
    """The saving first, then the rest of the decision, then energy and emissions."""
    view = GameView(results)
    summary = summary_of(view)
    sentences = [*summary.saving, *investment_headlines(results)]
    for topic in (summary.rule, summary.payments, summary.leaving, summary.risk, summary.keys):
        sentences += topic.sentences
    doubts = [f"Doubt: {doubt}" for doubt in agreement.doubts_of(view)]
    return list(filter(None, [*sentences, *doubts, *summary.physical.sentences]))


def rule_findings(view: GameView) -> list[str]:
    """How the rules compare."""
    return list(filter(None, [stability_finding(view), shapley_finding(view), view.basis]))


def game_findings(results: CaseResults) -> list[str]:
    """Of a bare game, which has no members' tables and no currency."""
    view = GameView(results)
    players, surplus = len(view.names), view.game["surplus"]
    outcome = "" if view.has_surplus else "_loss" if surplus < -view.game["tolerance"] else "_none"
    code = "game.one_player" if players == 1 else f"game.{view.kind}{outcome}"
    return [say(code, players=players, amount=view.amount(abs(surplus))), *reversed(rule_findings(view))]


def _emissions(results: CaseResults) -> str:
    members = results.table("members")
    alone_t, together_t = members["standalone_emissions_t"].sum(), members["emissions_t"].sum()
    if max(abs(alone_t), abs(together_t)) < _NO_EMISSIONS_T:
        return say("physical.no_emissions")
    alone, together = quantity(alone_t, "t"), quantity(together_t, "t")
    change = ("fall" if together_t < alone_t else "rise") + (
        "" if alone_t > _NO_EMISSIONS_T else "_from_none"
    )
    share = percent(share_of(abs(alone_t - together_t), alone_t))
    return say(
        f"physical.{'same' if alone == together else change}", alone=alone, together=together, share=share
    )


def _energy(results: CaseResults) -> str:
    members = results.table("members")
    parts = []
    for carrier in results.case["carriers"]:
        taken_kwh, demand_kwh = members[f"{carrier}_taken_kwh"].sum(), members[f"{carrier}_kwh"].sum()
        if taken_kwh > _NO_ENERGY_KWH:
            code = "physical.amount_of_demand" if demand_kwh > 0 else "physical.amount"
            share = percent(share_of(taken_kwh, demand_kwh))
            parts.append(say(code, kwh=quantity(taken_kwh, "kWh", 0), carrier=carrier, share=share))
    return say("physical.taken", amounts=listed(parts)) if parts else ""
