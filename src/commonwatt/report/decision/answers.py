"""One answer to each of a board's questions. Every text is bounded, so that all fit one sheet of A4."""

import math
from dataclasses import dataclass
from typing import Any

import pandas as pd

from commonwatt.game.base.solution import NEAREST_STABLE
from commonwatt.report.agreement import verdict_text
from commonwatt.report.decision.assumptions import main_assumptions
from commonwatt.report.decision.verdict import Verdict, verdict_of
from commonwatt.report.exhibit import Column, Exhibit, Topic
from commonwatt.report.investment import findings as plan_findings
from commonwatt.report.investment.view import InvestmentView, invests
from commonwatt.report.keys import key_answer
from commonwatt.report.measure import shortened, text_width
from commonwatt.report.phrases import (
    counted,
    joined,
    percent,
    period_text,
    periods_a_year,
    roughly,
    say,
)
from commonwatt.report.risk.findings import extremes, worse_off_text
from commonwatt.report.risk.view import CHANGE, RiskView
from commonwatt.report.view import GameView

MOST_LISTED = 14  # members; of more, the page shows the spread
_TITLE_WIDTH, _NAME_WIDTH = 110, 40
_LONG_TEXT = 1300
_QUANTILES = {"quarter": 0.25, "half": 0.5, "three_quarters": 0.75}


@dataclass(frozen=True)
class Decision:
    title: str
    subtitle: str
    verdict: Verdict
    warning: str
    answers: dict[str, str]
    members: Topic
    assumptions: Topic

    @property
    def is_long(self) -> bool:
        """Whether it needs small print to fit."""
        return sum(map(text_width, (self.verdict.reasons, self.warning, *self.answers.values()))) > _LONG_TEXT


def decision_of(full_view: GameView) -> Decision:
    view = full_view.with_names(
        {player: shortened(name, _NAME_WIDTH) for player, name in full_view.names.items()}
    )
    risk, plan = RiskView(view), InvestmentView(view.results) if invests(view.results) else None
    if plan:
        plan.names = {party: shortened(name, _NAME_WIDTH) for party, name in plan.names.items()}
    verdict, is_alone = verdict_of(risk, plan), len(view.case["members"]) == 1
    operation = "together" if verdict.shares else "alone"
    is_built = plan is not None and bool(plan.options[f"size_{operation}"].any())
    is_about_building = is_built and not risk.saving
    answers = _build(plan, operation, is_alone)
    if plan and is_about_building:
        answers |= {"The saving": _back(plan), "Its range": _value_range(risk, plan)}
    elif not is_alone:
        answers |= {"The saving": _saving(risk, plan), "Its range": _range(risk)}
    if not is_alone:
        answers |= {"The rule": _rule(view, risk.saving), "The key": key_answer(view)}
    assumptions = main_assumptions(risk, plan if is_built and (verdict.shares or is_about_building) else None)
    members = _values(plan) if plan and is_about_building else _members(view)
    too_short = view.case.get("investment_doubts", {}).get("period")  # the page says that itself
    return Decision(
        shortened(view.case["title"] or "Energy community", _TITLE_WIDTH),
        f"{counted(len(view.case['members']), 'member')}, {period_text(view.case)}.",
        verdict,
        joined(
            say("decision.indicative") if view.case.get("estimated") else "",
            say("decision.doubts") if set(view.case.get("doubts", ())) - {too_short} else "",
        ),
        answers,
        Topic("") if is_alone else members,
        Topic("The assumptions that matter most", assumptions, is_list=True),
    )


def _build(plan: InvestmentView | None, operation: str, is_alone: bool) -> dict[str, str]:
    whose = "" if operation == "together" or is_alone else "_alone"
    if not (plan and plan.options[f"size_{operation}"].any()):
        return {"What to build": say(f"decision.no_build{whose}" if plan else "decision.no_offer")}
    row, built = plan.community.loc[operation], plan_findings.built_text(plan, operation)
    value, payback = plan.amount(row["net_present_value"]), row["payback_years"]
    return {
        "What to build": joined(
            say(f"decision.build{whose}", plan=built), plan_findings.financing_text(plan, row)
        ),
        "Its worth": joined(
            say("decision.worth", years=plan.horizon, rate=plan.discount_rate, value=value),
            say("decision.own_payback" if row["loan"] else "worth.payback", years=payback)
            if pd.notna(payback)
            else "",
            plan_findings.worst_year_text(plan, row) if row["loan"] or row["worst_year_cash"] < 0 else "",
        ),
    }


def _saving(risk: RiskView, plan: InvestmentView | None) -> str:
    view, alone = risk.view, risk.view.standalone.sum()
    if not risk.saving:
        return say("decision.none")
    share = say("decision.share", share=percent(risk.saving / alone)) if min(alone, risk.saving) > 0 else ""
    factor, has_running = periods_a_year(view.case), bool(view.game.get("running_costs"))
    is_built = plan is not None and bool(plan.options["size_together"].any())
    after = (
        "both" if is_built and has_running else "equipment" if is_built else "running" if has_running else ""
    )
    has_wires = view.case["carriers"] and view.case.get("scheme", "private") == "private"
    return joined(
        say(
            f"decision.{'year' if factor == 1 else 'other_period'}{'_loss' * (risk.saving < 0)}",
            saving=view.billed(abs(risk.saving)),
            yearly=roughly(abs(risk.saving) * factor, view.currency),
            period=counted(round(view.case["days"]), "day"),
            share=share,
        ),
        say(f"decision.after_{after}") if after else "",
        "" if has_running else say("decision.no_running"),
        say("decision.no_wires") if has_wires or set(view.case["carriers"]) - {"electricity"} else "",
    )


def _back(plan: InvestmentView) -> str:
    return joined(
        say("decision.back", amount=plan.amount(plan.community.at["alone", "back_per_year"])),
        plan_findings.short_period_text(plan, with_names=False),
    )


def _ends(amounts: pd.Series) -> tuple[float, float, dict[str, str]]:
    least, lowest, most, highest = extremes(amounts)
    return least, most, {"lowest": shortened(lowest, _NAME_WIDTH), "highest": shortened(highest, _NAME_WIDTH)}


def _range(risk: RiskView) -> str:
    least, most, names = _ends(risk.savings)
    if risk.scenarios.empty and least == most:
        return say("decision.no_range")
    view, factor = risk.view, periods_a_year(risk.view.case)

    def yearly(amount: float) -> str:
        is_solved = factor == 1 and not risk.scenarios.empty
        return view.billed(amount) if is_solved else roughly(factor * amount, view.currency)

    text = say(
        "decision.range_prices" if risk.scenarios.empty else "decision.range_scenarios",
        least=yearly(least),
        most=yearly(most),
        prices=risk.prices,
        change=CHANGE,
        scenarios=counted(len(risk.scenarios), "scenario"),
        **names,
    )
    if risk.scenarios.empty:
        return text
    losers = {player for players in risk.worse_off.values() for player in players} - {view.game["operator"]}
    unstable = int((risk.scenarios["in_core"] == "false").sum())
    return joined(
        text,
        say("decision.worse_off", members=counted(len(losers), "member")) if losers else "",
        "" if risk.worse_off else worse_off_text(risk),
        say("decision.unstable", scenarios=counted(unstable, "scenario")) if unstable else "",
    )


def _value_range(risk: RiskView, plan: InvestmentView) -> str:
    value = plan.community.at["alone", "net_present_value"]
    values, code = (value + plan.price_changes()).rename(str), "decision.range_value"
    if not risk.scenarios.empty:
        values = pd.concat(
            [pd.Series({say("risk.base"): value}), risk.scenarios["net_present_value"].dropna()]
        )
        code = "decision.range_value_scenarios"
    least, most, names = _ends(values)
    scenarios = counted(len(risk.scenarios), "scenario")
    return say(
        code, least=plan.amount(least), most=plan.amount(most), change=CHANGE, scenarios=scenarios, **names
    )


def _rule(view: GameView, saving: float) -> str:
    if saving < 0:
        return joined(say("decision.loss_rule"), say(f"plain_rule.{view.agreed}"))
    if not saving:
        return say("decision.no_rule")
    moved = (view.gains - view.allocations["gain"]["shapley"]).clip(lower=0).sum()
    return joined(
        say(f"plain_rule.{view.agreed}"),
        say("decision.moved", moved=view.billed(moved)) if view.agreed == NEAREST_STABLE else "",
        verdict_text(view),
    )


def _rows(amounts: pd.Series, names: dict[str, str]) -> list[list[Any]]:
    """A row for each member or, of many, their spread."""
    if len(amounts) <= MOST_LISTED:
        return [[names[str(member)], amount] for member, amount in amounts.items()]
    ranked = amounts.sort_values(kind="stable")
    return [
        [say("decision.least", name=names[ranked.index[0]]), ranked.iloc[0]],
        *(
            [say(f"decision.{code}"), ranked.iloc[math.ceil(share * len(ranked)) - 1]]
            for code, share in _QUANTILES.items()
        ),
        [say("decision.most", name=names[ranked.index[-1]]), ranked.iloc[-1]],
    ]


def _values(plan: InvestmentView) -> Topic:
    """Where nothing is gained by sharing, a member's figure is what its own equipment is worth."""
    values = plan.alone["net_present_value"]
    columns = [Column("Member"), plan.money(f"Worth today ({plan.currency})")]
    exhibit = Exhibit(columns, _rows(values, plan.names), ["Everybody together", values.sum()])
    return Topic(say("decision.values", years=plan.horizon), exhibit=exhibit)


def _members(view: GameView) -> Topic:
    members, typical, operator = view.case["members"], view.case["typical_days"], view.game["operator"]
    rows = [[view.name(operator), view.gains[operator]]] if operator else []
    rows, is_spread = [*_rows(view.gains[members], view.names), *rows], len(members) > MOST_LISTED
    is_sampled = view.agreed == "shapley" and not math.isnan(margin := view.margin(view.agreed))
    accuracy = (
        say("decision.gain_sampled", margin=view.amount(margin))
        if is_sampled
        else say("decision.gain_approximate")
    )
    note = joined(
        say("decision.gain_meaning"),
        accuracy if view.agreed in view.estimates else "",
        say("decision.gain_typical", days=counted(typical, "typical day")) if typical else "",
        say("decision.statements") if is_spread else "",
    )
    period = "a year" if periods_a_year(view.case) == 1 else counted(round(view.case["days"]), "day")
    return Topic(
        say("decision.spread" if is_spread else "decision.gains", count=len(members), period=period),
        exhibit=Exhibit(
            [Column("Members" if is_spread else "Member"), view.money("gain")],
            rows,
            ["Everybody together" if is_spread else "Total", round(view.gains.sum(), 2)],
            [note],
        ),
    )
