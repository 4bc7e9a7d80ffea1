"""Go ahead or not, and why."""

from typing import NamedTuple

from commonwatt.case.wording import listed
from commonwatt.game.base.solution import HALF_CENT
from commonwatt.report.agreement import worse_off
from commonwatt.report.investment.view import InvestmentView
from commonwatt.report.keys import kept_by_best_key
from commonwatt.report.phrases import counted, joined, period_text, say
from commonwatt.report.risk.view import CHANGE, RiskView
from commonwatt.report.saving import NOTABLE_MARGIN, far_off_text, margin_text, running_text
from commonwatt.results.cents import cents

_LEAST_DAYS_OF_A_YEAR = 350
_TONES = {"go": "good", "stop": "bad"}


class Verdict(NamedTuple):
    code: str  # under `decision` in words.toml
    reasons: str
    shares: bool  # whether sharing is advised

    @property
    def headline(self) -> str:
        return say(f"decision.{self.code}")

    @property
    def tone(self) -> str:
        return _TONES.get(self.code, "unsure")


def verdict_of(risk: RiskView, plan: InvestmentView | None) -> Verdict:
    view, case = risk.view, risk.view.case
    if risk.saving >= 0 and (len(case["members"]) == 1 or not case["carriers"]):
        return _on_building(
            risk, plan, say("decision.unshared" if case["members"][1:] else "decision.one_member")
        )
    # Where running costs and prices grow at different rates, the first year does not speak for all.
    value = plan.community.at["together", "value_of_sharing"] if plan else 0.0
    over_time = {"years": plan.horizon, "value": plan.amount(abs(value))} if plan else {}
    if risk.saving < 0:
        loses = say("decision.loses", loss=view.billed(-risk.saving), period=period_text(case))
        reasons = joined(loses, running_text(view.results))
        if value > HALF_CENT:
            return Verdict("long_run", joined(reasons, say("decision.grows", **over_time)), True)
        return Verdict("stop", reasons, False)
    if not risk.saving:
        why = say("decision.nothing")
        return _on_building(risk, plan, why) if _builds(plan, "alone") else Verdict("stop", why, False)
    if value < -HALF_CENT:
        return Verdict("stop", say("decision.outgrown", **over_time), False)
    if cents(kept_by_best_key(view)) <= 0:
        return Verdict("stop", say("decision.key_takes_all"), False)
    cares = joined(*_cares_of_sharing(risk), *_cares_of_building(risk, plan))
    saves = say("decision.saves", carriers=listed(case["carriers"]))
    return Verdict("go_with_care" if cares else "go", joined(saves, cares), True)


def _builds(plan: InvestmentView | None, operation: str) -> bool:
    return plan is not None and bool(plan.options[f"size_{operation}"].any())


def _on_building(risk: RiskView, plan: InvestmentView | None, why: str) -> Verdict:
    """Where there is no sharing to decide on."""
    if not plan:
        return Verdict("undecided", why, False)
    if not _builds(plan, "alone"):
        return Verdict("stop", joined(say("plan.nothing_alone"), why), False)
    cares = joined(*_cares_of_building(risk, plan))
    pays = say("decision.needed" if plan.must_build else "decision.pays")
    code = "build_only" if risk.view.case["members"][1:] else "go_with_care" if cares else "go"
    return Verdict(code, joined(pays, cares, why), False)


def _cares_of_sharing(risk: RiskView) -> list[str]:
    view, days = risk.view, risk.view.case["days"]
    losers = [view.names[member] for member in worse_off(view)]
    return [
        say("decision.losers", names=listed(losers, 2)) if losers else "",
        say("decision.leavers") if view.verdict["in_core"] == "false" and not losers else "",
        say("decision.may_lose") if risk.savings.min() < 0 else "",
        say("decision.too_short", period=counted(round(days), "day")) if days < _LEAST_DAYS_OF_A_YEAR else "",
        say("decision.far_off") if far_off_text(view.results) else "",
        say("decision.unproven", margin=view.amount(view.game["tolerance"]))
        if margin_text(view.results) and view.game["tolerance"] > NOTABLE_MARGIN * risk.saving
        else "",
    ]


def _cares_of_building(risk: RiskView, plan: InvestmentView | None) -> list[str]:
    cares = [] if risk.scenarios.empty or risk.scenarios["saving"].notna().all() else [say("decision.unmet")]
    if plan and _builds(plan, "together"):
        changes = plan.price_changes()
        if plan.community.at["together", "net_present_value"] + changes.min() < -HALF_CENT:
            way = "lower" if changes.idxmin() < 1 else "higher"
            cares.append(say(f"decision.loses_if_{way}", change=CHANGE))
        elif not risk.scenarios.empty and risk.scenarios["net_present_value"].min() < -HALF_CENT:
            cares.append(say("decision.loses_in_scenario"))
    return cares
