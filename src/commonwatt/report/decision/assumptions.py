"""The assumptions that a decision rests on, ranked by the money at stake. Sizes and schedules are held."""

from collections.abc import Iterator
from typing import NamedTuple

import pandas as pd

from commonwatt.case.wording import listed
from commonwatt.game.base.solution import HALF_CENT
from commonwatt.report.investment.view import InvestmentView
from commonwatt.report.phrases import periods_a_year, roughly, say
from commonwatt.report.risk.view import CHANGE, RiskView

COUNT = 3
_ESTIMATE_ERROR = 0.3  # of a saving from bills, in most trials (docs/planning.md)
_MORE_DISCOUNT = 0.02


class Stake(NamedTuple):
    what: str
    amount: float
    is_others: bool = False  # the loss is that of those who stay


def main_assumptions(risk: RiskView, plan: InvestmentView | None) -> list[str]:
    """Of the plan's worth if there is one to build, and otherwise of the saving."""
    view = risk.view
    if plan:
        stakes, code, factor = _of_the_plan(risk, plan), "value", 1.0
    else:
        stakes, code, factor = (
            _of_the_saving(risk),
            "loss" if risk.saving < 0 else "saving",
            periods_a_year(view.case),
        )
    ranked = sorted((stake for stake in stakes if stake.amount > HALF_CENT), key=lambda stake: -stake.amount)
    texts = [
        say(f"stake.{code}{'_others' * is_others}", what=what, amount=roughly(factor * amount, view.currency))
        for what, amount, is_others in ranked
    ]
    # Where nothing is saved, nothing is at stake either. The case's prices then come first.
    return [*texts, *view.case.get("money_assumptions", ())][:COUNT]


def _changed(subject: str, brings: float) -> Stake:
    """What brings money harms by falling, and what costs money by rising."""
    way = "lower" if brings > 0 else "higher"
    return Stake(
        say(f"assumption.{way}", subject=say(f"assumption.{subject}"), change=CHANGE), CHANGE * abs(brings)
    )


def _departures(risk: RiskView, factor: float = 1.0) -> Iterator[Stake]:
    for member, row in risk.departures.iterrows() if risk.saving > 0 else ():
        what = say("assumption.stays", name=risk.view.names[member], role=say(f"risk.{row['role']}"))
        yield Stake(what, factor * row["loss"], is_others=True)


def _of_the_saving(risk: RiskView) -> Iterator[Stake]:
    case, game = risk.view.case, risk.view.game
    yield from (_changed(str(item), saved) for item, saved in risk.saved_by_item.items())
    yield from _departures(risk)
    if case.get("estimated"):
        before = risk.saving + game.get("running_costs", 0.0)
        yield Stake(say("assumption.estimate", change=_ESTIMATE_ERROR), _ESTIMATE_ERROR * before)
    if case.get("control") == "joint" and game.get("surplus_joint_control") is not None:
        piped = [carrier for carrier in case["carriers"] if carrier != "electricity"]
        what = say("assumption.control_piped", carriers=listed(piped)) if piped else say("assumption.control")
        yield Stake(what, game["surplus_joint_control"] - game["surplus_own_control"])


def _of_the_plan(risk: RiskView, plan: InvestmentView) -> Iterator[Stake]:
    flows, terms = plan.flows("together"), plan.case["investment"]

    def today(amounts: pd.Series, rate: float = terms["discount_rate"]) -> float:
        return float((amounts / (1 + rate) ** flows["year"]).sum())

    changes = plan.price_changes()
    yield _changed("prices", (-changes.min() if changes.idxmin() < 1 else changes.min()) / CHANGE)
    yield _changed("investment", today(flows[["purchases", "purchases_avoided", "life_left"]].sum(axis=1)))
    yield from (_changed(item, today(flows[item])) for item in ("upkeep", "running_costs"))
    yield Stake(say("assumption.grant"), today(flows["grant"]))
    dearer = today(flows["net"], terms["discount_rate"] + _MORE_DISCOUNT)
    yield Stake(say("assumption.discount", rate=plan.discount_rate), today(flows["net"]) - dearer)
    saved, growth = flows["bill_saving"], terms.get("price_growth", 0.0)
    flat = saved / (1 + growth) ** (flows["year"] - 1)
    yield Stake(say("assumption.growth", growth=f"{100 * growth:.4g}%"), today(saved - flat))
    if plan.case.get("estimated"):
        yield Stake(say("assumption.estimate", change=_ESTIMATE_ERROR), _ESTIMATE_ERROR * today(saved))
    yield from _departures(risk, plan.present_value_factor)
