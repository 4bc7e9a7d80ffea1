"""What sharing changes in cost and emissions: for each player, and by month."""

from collections.abc import Iterable

import pandas as pd

from commonwatt.report.figures.bars import BarPanels, Bars, alone_and_together, bar_figure
from commonwatt.report.figures.labels import (
    amount,
    percent,
    period,
    player_labels,
    sample_note,
    shown_members,
    shown_players,
    with_change,
)
from commonwatt.report.figures.output import Chart
from commonwatt.report.figures.style import BLUE, GREY, ORANGE
from commonwatt.report.phrases import counted, say
from commonwatt.report.rules import agreed_rule, settled_gains
from commonwatt.report.tables import CaseResults

_WHISKERS = (
    "Approximate: whiskers show the 95% interval of a Shapley value, or another rule's proven limits. "
)
SAVED_CAPTION = "Cost saved, %"
_MONTHLY_TOTALS = ("standalone_cost", "outside_cost", "standalone_emissions_t", "emissions_t", "taken_kwh")


def cost_chart(results: CaseResults) -> Chart:
    labels = shown_players(results)
    shares = _agreed(results).loc[list(player_labels(results))]
    costs = shares[["standalone_cost", "cost"]].assign(
        cost_low=shares["standalone_cost"] - shares["gain_high"],
        cost_high=shares["standalone_cost"] - shares["gain_low"],
        exact=shares["exact"],
    )
    alone, together = costs["standalone_cost"], costs["cost"]
    currency = results.info("case")["currency"]
    note = (
        f"In all, {amount(alone.sum())} {currency} alone and {with_change(together.sum(), alone.sum())} "
        f"together. The saving is divided by {_rule_name(results)}. "
        + ("A negative cost is an income. " if (together < 0).any() else "")
        + ("" if costs["exact"].all() else _WHISKERS)
        + _context(results)
    )
    shown = costs.loc[list(labels)]
    series = alone_and_together(*(shown[c] for c in ("standalone_cost", "cost", "cost_low", "cost_high")))
    bars = BarPanels(list(labels.values()), {"": series}, f"Cost of {period(results)}, {currency}")
    return Chart("cost", bar_figure("Cost with and without sharing", note, bars), costs.reset_index())


def saving_shares(results: CaseResults) -> pd.DataFrame:
    """Each member's gain as a share of its stand-alone cost, where that is positive."""
    shares = _agreed(results).loc[results.info("case")["members"]]
    base = shares["standalone_cost"].where(shares["standalone_cost"] > 0)
    table = shares[["standalone_cost", "gain"]].assign(
        saving_share=shares["gain"] / base,
        saving_share_low=shares["gain_low"] / base,
        saving_share_high=shares["gain_high"] / base,
        exact=shares["exact"],
    )
    return table.rename_axis("member").reset_index()


def saving_bars(shares: pd.DataFrame, label: str = "", colour: str = BLUE) -> Bars:
    return Bars(
        label,
        colour,
        100 * shares["saving_share"],
        list(map(percent, shares["saving_share"])),
        100 * shares["saving_share_low"],
        100 * shares["saving_share_high"],
    )


def saving_note(shares: pd.DataFrame, cases: Iterable[CaseResults]) -> str:
    rule, *others = set(map(_rule_name, cases))
    return (
        f"The member's gain by {'the rule of each case' if others else rule}, as a share of what it would pay alone. "
        + ("n/a: it would pay nothing alone, or earn. " if shares["saving_share"].isna().any() else "")
        + ("" if shares["exact"].all() else _WHISKERS)
    )


def saving_chart(results: CaseResults) -> Chart:
    shares = saving_shares(results)
    labels = shown_members(results)
    series = [saving_bars(shares.set_index("member").loc[list(labels)])]
    bars = BarPanels(list(labels.values()), {"": series}, SAVED_CAPTION)
    note = saving_note(shares, [results]) + _context(results)
    return Chart("saving", bar_figure("Each member's saving", note, bars), shares)


def emissions_chart(results: CaseResults) -> Chart:
    labels = shown_members(results)
    columns = ["standalone_emissions_t", "emissions_t", "shapley_emissions_t"]
    table = results.table("members").set_index("member")[columns]
    alone_t, bought_t, shared_t = (table[column] for column in columns)
    note = (
        f"In all, {amount(alone_t.sum())} t alone and {with_change(bought_t.sum(), alone_t.sum())} together. "
        "Counted where energy is bought, emissions fall on members who supply their neighbours; "
        "the Shapley value shares the change among those who cause it. "
        + ("" if _under(results, "shapley")["exact"].all() else "Approximate: the Shapley value is sampled. ")
        + sample_note(results)
    )
    alone_t, bought_t, shared_t = (table.loc[list(labels), column] for column in columns)
    series = [
        Bars("Alone", GREY, alone_t, list(map(amount, alone_t))),
        Bars("Together, where bought", ORANGE, bought_t, list(map(with_change, bought_t, alone_t))),
        Bars("Together, by Shapley value", BLUE, shared_t, list(map(with_change, shared_t, alone_t))),
    ]
    bars = BarPanels(list(labels.values()), {"": series}, f"Emissions of {period(results)}, t CO₂")
    return Chart(
        "emissions", bar_figure("Emissions with and without sharing", note, bars), table.reset_index()
    )


def monthly_chart(results: CaseResults) -> Chart:
    totals = {"days": "max", **dict.fromkeys(_MONTHLY_TOTALS, "sum")}
    months = results.table("monthly").groupby("month", as_index=False).agg(totals)
    months = months.rename(columns={"outside_cost": "cost", "taken_kwh": "shared_kwh"})
    costs = alone_and_together(months["standalone_cost"], months["cost"])
    shared = Bars("", BLUE, months["shared_kwh"], list(map(amount, months["shared_kwh"])))
    bars = BarPanels(
        [f"{month} ({days:g} d)" for month, days in zip(months["month"], months["days"], strict=True)],
        {
            f"Cost, {results.info('case')['currency']}": costs,
            "Emissions, t CO₂": alone_and_together(months["standalone_emissions_t"], months["emissions_t"]),
            "Energy shared, kWh": [shared],
        },
    )
    note = "Totals of all members over the days of each month in the case."
    return Chart("monthly", bar_figure("The community by month", note, bars), months)


def _context(results: CaseResults) -> str:
    if not (typical := results.case["typical_days"]):
        return sample_note(results)
    code = "estimate.shares" if results.has_every_day else "estimate.basis"
    return f"{say(code, days=counted(typical, 'typical day'))} {sample_note(results)}"


def _rule_name(results: CaseResults) -> str:
    return say(f"rule_name.{agreed_rule(results)}")


def _agreed(results: CaseResults) -> pd.DataFrame:
    return _under(results, agreed_rule(results))


def _under(results: CaseResults, method: str) -> pd.DataFrame:
    allocations = settled_gains(results)
    return allocations[allocations["method"] == method].set_index("player")
