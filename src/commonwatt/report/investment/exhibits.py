"""The tables of the business case, ready for a sheet or a page."""

from collections.abc import Iterable
from dataclasses import replace
from typing import Any

import pandas as pd

from commonwatt.game.base.solution import HALF_CENT
from commonwatt.report.exhibit import Column, Exhibit, Topic, tabulated
from commonwatt.report.investment import findings
from commonwatt.report.investment.view import InvestmentView, invests
from commonwatt.report.phrases import is_true, joined, say
from commonwatt.report.tables import CaseResults

_MONEY = {
    "capital": "Paid up front",
    "grant": "Grant",
    "loan": "Loan",
    "own_money": "Own money",
    "capital_avoided": "Avoided up front",
    "back_per_year": "Back each year",
    "loan_payment_per_year": "Loan payment each year",
    "replacements": "Later replacements",
    "life_left": "Credit for life left",
    "net_present_value": "Net present value",
    "value_of_building": "Of that, from building alone",
    "value_of_sharing": "Of that, from sharing",
}
_RETURNS = {
    "internal_rate": Column("Rate of return", "#,##0.0%"),
    "payback_years": Column("Payback (years)", "#,##0.0"),
}
_ITEMS = {
    "purchases": "Equipment bought",
    "grant": "Grant",
    "loan": "Loan, and its payments",
    "upkeep": "Upkeep",
    "running_costs": "Running costs",
    "bill_saving": "Saved on bills",
    "transfer_received": "Transfer received",
    "purchases_avoided": "Purchases avoided",
    "life_left": "Credit for life left",
}
_SUMS = {"net": "Net", "cumulative": "Running total", "discounted": "Net, in today's money"}
_CASH = (
    "The columns before the net add up to it. In today's money, the years add up to the net present value. "
    "Cash is the net without the credit for life left."
)
_TERMS = (
    "Back each year: lower bills and transfers in year 1, less upkeep and running costs. Unlike a gain, it is before "
    "the price of the equipment or any loan. Worst year: the one with the least cash after any loan payment and "
    "replacement. Credit for life left: what the equipment is still worth at the end. Net present value: all of it "
    "in today's money. Rate of return: the interest at which that is zero. Payback counts neither interest nor the "
    "credit."
)


def investment_topics(results: CaseResults) -> list[Topic]:
    """Each table after the findings that it bears out. Empty unless the case invests."""
    if not invests(results):
        return []
    view = InvestmentView(results)
    layout = {
        sizes: (
            findings.plan_text,
            findings.financing_text,
            findings.every_day_text,
            findings.limits_text,
            findings.unproven_text,
        ),
        comparison: (
            findings.worth_text,
            findings.unbuilt_text,
            findings.origin_text,
            findings.short_period_text,
        ),
        members: (findings.losers_text,),
        years: (findings.worst_year_text,),
        members_years: (),
        other_prices: (),
        other_sizes: (findings.rounding_text,),
    }
    topics = ((topic_of(view), [find(view) for find in finders]) for topic_of, finders in layout.items())
    return [replace(topic, sentences=[*found, *topic.sentences]) for topic, found in topics]


def sizes(view: InvestmentView) -> Topic:
    options, prices = view.options, ["capital_alone", "capital_together"]
    new = {"size_alone": "Size alone", "size_together": "Size together"}
    new |= {"size_every_day": "Together, every day solved"} if findings.every_day_text(view) else {}
    limits = {(False, False): "no", (True, False): "alone", (False, True): "together", (True, True): "both"}
    table = options.assign(
        plant=[
            f"{view.plant(site, device)} ({unit})"
            for site, device, unit in options[["site", "device", "unit"]].values
        ],
        limit=[
            limits[alone, together]
            for alone, together in options[["at_limit_alone", "at_limit_together"]].values
        ],
    )
    columns = {
        "plant": Column("Equipment"),
        **{name: view.size(title) for name, title in new.items()},
        "capital_alone": view.money("Price alone"),
        "capital_together": view.money("Price together"),
        "up_to": view.size("Most allowed"),
        "limit": Column("At that limit?"),
    }
    total = ["Total", *[None] * len(new), *options[prices].sum(), None, None]
    lead = "New sizes, beside any that exist. Alone, each member builds what pays without sharing."
    return Topic("What to build", [lead], replace(tabulated(table, columns), total=total))


def comparison(view: InvestmentView, member: str | None = None) -> Topic:
    """Building alone against building together, for the community or a member."""
    table = pd.DataFrame([view.alone.loc[member], view.together.loc[member]]) if member else view.community
    table = table.assign(plan=["You build alone" if member else "Each builds alone", "Build and share"])
    figures = {name: column for name, column in _figures(view).items() if name != "value_of_building"}
    notes = [
        *(f"{plan}: {note}" for plan, note in table[["plan", "note"]].dropna().values),
        _TERMS,
        findings.method_text(view),
        findings.part_time_text(view, [member] if member else list(view.together.index)),
        _margin_text(view, [member]) if member else "",
    ]
    title = "What it is worth to you" if member else "What it is worth to the community"
    exhibit = tabulated(table, {"plan": Column("Plan"), **figures}, notes)
    return Topic(title, [findings.baseline_text(view, member)], exhibit)


def members(view: InvestmentView) -> Topic:
    figures, players = _figures(view), view.together
    remarks = (
        f"{view.listed(list(rows.index))}: {note}" for note, rows in players.groupby("note", sort=False)
    )
    exhibit = Exhibit(
        [Column("Member"), *figures.values()],
        [[view.names[player], *row] for player, *row in players[list(figures)].itertuples()],
        ["Community", *view.community.loc["together", list(figures)]],
        [*remarks, _margin_text(view, list(players.index))],
    )
    return Topic("Who invests what, and what each gets back", [say("worth.members", rule=view.rule)], exhibit)


def years(view: InvestmentView) -> Topic:
    flows = view.flows("together")
    titles = _flow_titles(view, [flows])
    exhibit = Exhibit(
        [Column("Year"), *map(view.money, titles.values())],
        _year_rows(flows, titles),
        ["Total", *(None if name == "cumulative" else flows[name].sum() for name in titles)],
        [joined(_CASH, "Transfers between members cancel.")],
    )
    lead = "Building and sharing, against the baseline. Money that goes out is negative; year 0 is the start."
    return Topic("The community's cash flow", [lead], exhibit)


def members_years(view: InvestmentView) -> Topic:
    flows = {view.names[player]: view.flows("together", player) for player in view.together.index}
    titles = _flow_titles(view, flows.values(), keep="transfer_received")
    exhibit = Exhibit(
        [Column("Member"), Column("Year"), *map(view.money, titles.values())],
        [[name, *row] for name, own in flows.items() for row in _year_rows(own, titles)],
        notes=[_CASH, _margin_text(view, list(view.together.index))],
    )
    return Topic("Each member's cash flow", [say("worth.years", rule=view.rule)], exhibit)


def own_years(view: InvestmentView, member: str) -> Topic:
    """Few enough columns for a statement."""
    flows = view.flows("together", member)
    parts = {
        "Equipment, less any grant": flows[["purchases", "grant", "purchases_avoided"]].sum(axis=1),
        "Back that year": flows[["upkeep", "running_costs", "bill_saving", "transfer_received"]].sum(axis=1),
        **({_ITEMS["loan"]: flows["loan"]} if flows["loan"].any() else {}),
        _cash_title(view): flows["cash"],
    }
    rows = [[f"{year:.4g}", *row] for year, *row in zip(flows["year"], *parts.values(), strict=True)]
    note = "Against the baseline. Money that goes out is negative; year 0 is the start."
    return Topic(
        "Your cash, year by year",
        exhibit=Exhibit([Column("Year"), *map(view.money, parts)], rows, notes=[note]),
    )


def other_sizes(view: InvestmentView) -> Topic:
    trials = view.results.table("what_if_sizes")
    exhibit = Exhibit(
        [
            *(Column("Equipment"), view.size("New size"), view.money("Net present value")),
            *(view.money("Against the chosen size"), Column("Remark")),
        ],
        [
            [
                f"{plant} ({row['unit']})",
                *row[["size", "net_present_value", "change"]],
                _size_remark(view, row),
            ]
            for plant, rows in view.size_trials()
            for _, row in rows.iterrows()
        ],
        notes=[
            say("plan.by_kind") if trials["site"].str.contains("+", regex=False).any() else "",
            say("plan.own_sizes") if view.case["control"] == "own" else "",
            view.proof_text("plan.trials", trials[~trials["chosen"].map(is_true)]),
        ],
    )
    lead = "One size changes at a time, and the others stay as chosen. Where the value hardly moves, round freely."
    return Topic("With other sizes", [lead, findings.trials_text(view)], exhibit)


def other_prices(view: InvestmentView) -> Topic:
    prices = view.results.table("what_if_prices")
    prices = prices.assign(title=prices["price_factor"].map(_price_title))
    notes = [
        *(f"{', '.join(whose)}: {note}" for note, whose in prices.groupby("note", sort=False)["title"]),
        say("baseline.held", names=view.listed(view.must_build)) if view.must_build else "",
        view.proof_text("plan.trials", prices[prices["price_factor"] != 1]),
    ]
    columns = {"title": Column("Prices"), "net_present_value": view.money("Net present value"), **_RETURNS}
    lead = (
        "The chosen sizes stay. All prices of energy bought and sold change, in the baseline too. "
        "Peak and network charges, taxes and rewards do not."
    )
    return Topic(
        "With other energy prices", [lead, findings.trials_text(view)], tabulated(prices, columns, notes)
    )


def _price_title(factor: float) -> str:
    return "As in the case" if factor == 1 else f"{abs(factor - 1):.0%} {'higher' if factor > 1 else 'lower'}"


def _figures(view: InvestmentView) -> dict[str, Column]:
    community = view.community
    applies = {name: community[name].any() for name in ("grant", "loan", "loan_payment_per_year")}
    applies |= {"own_money": view.is_financed, "capital_avoided": view.must_build}
    titles = _MONEY | ({"capital": "Price"} if view.is_financed else {})
    money = {name: view.money(title) for name, title in titles.items() if applies.get(name, True)}
    worst = {"worst_year": Column("Worst year", "0"), "worst_year_cash": view.money("Cash in the worst year")}
    return money | _RETURNS | (worst if community["worst_year"].any() else {})


def _cash_title(view: InvestmentView) -> str:
    return "Cash after the loan" if view.community["loan"].any() else "Cash"


def _size_remark(view: InvestmentView, row: pd.Series) -> str | None:
    if is_true(row["chosen"]):
        return findings.chosen_text(view).lower()
    return "demand not met" if pd.isna(row["cost"]) else None


def _flow_titles(view: InvestmentView, flows: Iterable[pd.DataFrame], keep: str = "") -> dict[str, str]:
    """Without the items that are zero throughout."""
    largest = pd.concat(flows)[list(_ITEMS)].abs().max()
    titles = _ITEMS | (
        {"bill_saving": "Saved on bills, and reward"} if view.case["scheme"] == "reward" else {}
    )
    return (
        {name: title for name, title in titles.items() if largest[name] > HALF_CENT or name == keep}
        | _SUMS
        | {"cash": _cash_title(view)}
    )


def _year_rows(flows: pd.DataFrame, titles: dict[str, str]) -> list[list[Any]]:
    return [
        [
            f"{year:.4g}",
            *(
                value if value or name not in _ITEMS else None
                for name, value in zip(titles, row, strict=True)
            ),
        ]
        for year, *row in flows[["year", *titles]].to_numpy().tolist()
    ]


def _margin_text(view: InvestmentView, players: list[str]) -> str:
    rows = view.together.loc[players]
    if rows["exact"].map(is_true).all():
        return ""
    margin = rows["value_margin"].max(skipna=False)
    code = "worth.interval" if view.results.info("game")["rule"] == "shapley" else "worth.proven"
    bound = say(code, margin=view.amount(margin)) if pd.notna(margin) else ""
    return joined(say("worth.approximate", rule=view.rule), bound)
