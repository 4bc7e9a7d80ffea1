"""What other years, prices and members would do."""

import pandas as pd

from commonwatt.case.wording import listed
from commonwatt.game.base.solution import HALF_CENT
from commonwatt.report.phrases import counted, joined, quantity, roughly, say
from commonwatt.report.risk.view import CHANGE, RiskView
from commonwatt.report.rules import game_basis
from commonwatt.report.view import GameView


def risk_findings(view: GameView) -> list[str]:
    risk = RiskView(view)
    texts = (joined(range_text(risk), worse_off_text(risk)), joined(stability_text(risk), safest_text(risk)))
    return list(filter(None, [*texts, *departure_texts(risk)]))


def extremes(amounts: pd.Series) -> tuple[float, str, float, str]:
    """The least and its name, then the most. Names may repeat."""
    least, most = amounts.argmin(), amounts.argmax()
    return amounts.iloc[least], amounts.index[least], amounts.iloc[most], amounts.index[most]


def range_text(risk: RiskView) -> str:
    view, (least, lowest, most, highest) = risk.view, extremes(risk.savings)
    ends = {"least": view.billed(least), "most": view.billed(most), "lowest": lowest, "highest": highest}
    if risk.scenarios.empty:
        ends = {"least": roughly(least, view.currency), "most": roughly(most, view.currency)}
        return say("risk.prices", prices=risk.prices, change=CHANGE, **ends) if least < most else ""
    values = risk.scenarios["net_present_value"]
    unmet = list(risk.scenarios.index[risk.scenarios["saving"].isna()])
    return joined(
        say("risk.scenarios", scenarios=counted(len(risk.scenarios), "scenario"), **ends)
        if least or most
        else "",
        say("risk.values", least=_whole(risk, values.min()), most=_whole(risk, values.max()))
        if values.any()
        else "",
        say("risk.unmet", names=listed(unmet)) if unmet else "",
    )


def _whole(risk: RiskView, value: float) -> str:
    return quantity(round(value, 2), risk.view.currency, 0)


def worse_off_text(risk: RiskView) -> str:
    """Empty without scenarios."""
    if not risk.worse_off:
        is_clear = len(risk.gains.columns) > 1 and risk.gains.min(axis=None) >= -0.01
        return say("risk.none_worse_off") if is_clear and len(risk.gains) > 1 else ""
    players = dict.fromkeys(player for players in risk.worse_off.values() for player in players)
    return say(
        "risk.worse_off", members=listed(list(map(risk.name, players))), names=listed(list(risk.worse_off))
    )


def stability_text(risk: RiskView) -> str:
    if risk.scenarios.empty or len(risk.view.names) == 1:
        return ""
    rows = risk.scenarios.dropna(subset="saving")
    unstable, unproven = (rows[rows["in_core"] == verdict] for verdict in ("false", "unknown"))
    if unstable.empty and unproven.empty:
        return "" if rows.empty else say("risk.stable")
    excess = risk.view.amount(unstable["max_excess"].max())
    return joined(
        "" if unstable.empty else say("risk.unstable", names=listed(list(unstable.index)), excess=excess),
        "" if unproven.empty else say("risk.unproven", names=listed(list(unproven.index))),
    )


def safest_text(risk: RiskView) -> str:
    if risk.shares.empty:
        return ""
    view, facts = risk.view, risk.results.info("risk")
    agreed, safest = facts["agreed_max_excess"], facts["safest_max_excess"]
    noise = max(view.game["tolerance"], HALF_CENT)
    if agreed - safest <= HALF_CENT:
        code = "safest_same"
    else:
        code = "safest_room" if agreed <= noise else "safest_stable" if safest <= noise else "safest"
    return joined(
        say(f"risk.{code}", agreed=view.amount(agreed), safest=view.amount(safest)),
        "" if facts["exact"] else say("risk.safest_unproven"),
    )


def departure_texts(risk: RiskView) -> list[str]:
    """Empty unless there is a saving to lose."""
    view, texts = risk.view, []
    for member, row in risk.departures.iterrows() if risk.saving > 0 else ():
        if pd.isna(left := row["rest_saving"]):
            texts.append(
                say("risk.departure_unmet", name=view.names[member], role=say(f"risk.{row['role']}"))
            )
            continue
        code = "departure_harmless" if row["loss"] <= 0 else "departure_loses" if left < 0 else "departure"
        texts.append(
            say(
                f"risk.{code}",
                name=view.names[member],
                role=say(f"risk.{row['role']}"),
                about="about " if game_basis(risk.results) else "",
                left=view.billed(-left if code == "departure_loses" else left),
                now=view.billed(row["rest_gain"]),
                loss=view.billed(row["loss"]),
            )
        )
    return texts


def own_range_text(risk: RiskView, member: str) -> str:
    """For a statement. It names no scenario, whose name may be a neighbour's."""
    if risk.scenarios.empty or len(gains := risk.gains.loc[member].dropna()) == 1:
        return ""
    return joined(
        say("risk.own", least=risk.view.billed(gains.min()), most=risk.view.billed(gains.max())),
        say("risk.own_worse") if any(member in players for players in risk.worse_off.values()) else "",
    )
