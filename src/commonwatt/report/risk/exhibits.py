"""The tables of risk, ready for a sheet or a page."""

import pandas as pd

from commonwatt.case.wording import listed
from commonwatt.report.exhibit import PERCENT, Column, Exhibit, Topic, tabulated, verdict
from commonwatt.report.phrases import joined, say, text_of
from commonwatt.report.risk.findings import extremes
from commonwatt.report.risk.view import RiskView
from commonwatt.report.rules import game_basis


def risk_topics(risk: RiskView) -> list[Topic]:
    topics = [_prices(risk)] if risk.scenarios.empty else [_scenarios(risk), _members(risk)]
    return list(filter(None, [*topics, _departures(risk)]))


def _prices(risk: RiskView) -> Topic:
    if len(risk.savings) == 1:
        return Topic("")
    rows = [[name, saving, round(saving - risk.saving, 2)] for name, saving in risk.savings.items()]
    columns = [Column("Prices"), *map(risk.view.money, ("Saving", "Against the case"))]
    return Topic(
        "The saving at other energy prices", exhibit=Exhibit(columns, rows, notes=[say("risk.held")])
    )


def _scenarios(risk: RiskView) -> Topic:
    view, rows = risk.view, risk.scenarios
    table = rows.assign(
        name=rows.index,
        change=(rows["saving"] - risk.saving).round(2),
        worse_off=[
            listed(list(map(risk.name, risk.worse_off[name]))) if name in risk.worse_off else "Nobody"
            for name in rows.index
        ],
        stable=[verdict(in_core) for in_core in rows["in_core"].where(rows["saving"].notna())],
        remark=[joined(_leavers(risk, row), text_of(row["note"])) for _, row in rows.iterrows()],
    )
    columns = {
        "name": Column("Scenario"),
        "saving": view.money("Saving"),
        "change": view.money("Against the case"),
        **(
            {"net_present_value": Column("Net present value", "#,##0")}
            if rows["net_present_value"].any()
            else {}
        ),
        "worse_off": Column("Worse off than alone"),
        "stable": Column("Agreed shares stable?"),
        **({"remark": Column("Remark")} if table["remark"].any() else {}),
    }
    table.loc[rows["saving"].isna(), "worse_off"] = "n/a"
    notes = [
        say("risk.scaled") if (rows["scale"] != 1).any() else "",
        say("risk.best_kwh") if view.key else "",
    ]
    return Topic("In each scenario", exhibit=tabulated(table, columns, notes))


def _leavers(risk: RiskView, row: pd.Series) -> str:
    return say("stability.false", **risk.view.leaving(row)) if row["in_core"] == "false" else ""


def _members(risk: RiskView) -> Topic:
    view, shares = risk.view, risk.shares.reindex(risk.gains.index)
    columns = [
        *(Column("Member"), view.money("gain"), view.money("Least gain"), Column("Least in")),
        *(view.money("Most gain"), Column("Most in")),
        *(Column(title, PERCENT) for title in ("Agreed share", "Safest share") if not risk.shares.empty),
    ]
    rows = [
        [risk.name(player), gains.iloc[0], *extremes(gains.dropna()), *shares.loc[player]]
        for player, gains in risk.gains.iterrows()
    ]
    notes = [
        say("risk.shares" if risk.saving > 0 else "risk.equal_shares"),
        "" if risk.shares.empty else say("risk.safest_meaning"),
    ]
    return Topic("The range of each member's gain", exhibit=Exhibit(columns, rows, notes=notes))


def gains_by_scenario(risk: RiskView) -> Exhibit:
    return Exhibit(
        [Column("Member"), *(Column(name, risk.view.money_format) for name in risk.gains)],
        [[risk.name(player), *gains] for player, *gains in risk.gains.itertuples(name=None)],
        ["Total", *risk.gains.sum().round(2)],
        ["n/a: not a member in that scenario." if risk.gains.isna().any(axis=None) else ""],
    )


def _departures(risk: RiskView) -> Topic:
    if (rows := risk.departures).empty:
        return Topic("")
    view = risk.view
    table = rows.assign(
        name=rows.index.map(view.name), role=[say(f"risk.{role}").capitalize() for role in rows["role"]]
    )
    columns = {
        "name": Column("Who leaves"),
        "rest_gain": view.money("The others gain now"),
        "rest_saving": view.money("They would save"),
        "loss": view.money("Their loss"),
        "role": Column("Role"),
    }
    notes = [
        joined(say("risk.departure_basis"), say("risk.departure_scaled") if game_basis(risk.results) else "")
    ]
    return Topic("If a large member leaves", exhibit=tabulated(table, columns, notes))
