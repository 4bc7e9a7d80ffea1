"""What the business case says, in plain sentences. The text holds users' names."""

import pandas as pd

from commonwatt.devices.investment import HOURS_PER_YEAR, annuity_factor
from commonwatt.report.investment.view import CENT, NAMES_SHOWN, InvestmentView, invests, noun, size_text
from commonwatt.report.phrases import counted, is_true, listed, period_text
from commonwatt.report.tables import CaseResults

_NEARBY = 0.1 + 1e-5  # of a chosen size


def investment_headlines(results: CaseResults) -> list[str]:
    """For a summary. Empty unless the case invests."""
    if not invests(results):
        return []
    view = InvestmentView(results)
    return list(
        filter(
            None,
            [plan_text(view), worth_text(view), unbuilt_text(view), every_day_text(view), limits_text(view)],
        )
    )


def investment_findings(view: InvestmentView) -> list[str]:
    sentences = [
        plan_text(view),
        worth_text(view),
        unbuilt_text(view),
        every_day_text(view),
        short_period_text(view),
        origin_text(view),
        losers_text(view),
        limits_text(view),
        unproven_text(view),
        rounding_text(view),
        _prices(view),
    ]
    return [text for text in sentences if text]


def returns_text(row: pd.Series) -> str:
    """The rate of return and the payback, or why there is none."""
    parts = []
    if pd.notna(row["internal_rate"]):
        parts.append(f"The rate of return is {row['internal_rate']:z,.1%} a year.")
    if pd.notna(row["payback_years"]):
        parts.append(f"The money is back after {row['payback_years']:.1f} years.")
    return " ".join([*parts, *([row["note"]] if pd.notna(row["note"]) else [])])


def baseline_text(view: InvestmentView, member: str | None = None) -> str:
    """For the community, or for one member's statement."""
    avoided = "Those purchases count as avoided, and all yearly figures and returns are for the difference."
    if member in view.must_build:
        return f"Baseline: you stay alone and build what is best then, as your demand needs new equipment. {avoided}"
    if member:
        return "Baseline: you stay alone and build nothing new."
    text = "Baseline: each member stays alone and builds nothing new."
    if view.must_build:
        text += (
            f" Without new equipment the demand of {names_text(view, view.must_build)} cannot be met, "
            f"so there the baseline is to build what is best alone. {avoided}"
        )
    return text


def method_text(view: InvestmentView) -> str:
    typical = view.case["typical_days"]
    estimate = f", as estimated from {counted(typical, 'typical day')}" if typical else ""
    return (
        f"Every year is taken to be like the {period_text(view.case)} of the case{estimate}. "
        "Prices stay as they are; loans, grants and income tax are not counted."
    )


def part_time_text(view: InvestmentView, members: list[str]) -> str:
    """Empty unless one of them builds and takes part in only some of the period."""
    rows = view.together.loc[members]
    rows = rows[rows["full_capital"] > rows["capital"] + CENT]
    if rows.empty:
        return ""
    return (
        f"The membership of {names_text(view, list(rows.index))} covers only part of the period, so only that part "
        f"of their own equipment's cost and saving counts: {view.amount(rows['capital'].sum())} up front, "
        f"where the full price is {view.amount(rows['full_capital'].sum())}."
    )


def names_text(view: InvestmentView, players: list[str]) -> str:
    return listed([view.names[player] for player in players], NAMES_SHOWN)


def _built(view: InvestmentView, operation: str) -> str:
    """Empty if nothing is."""
    built = view.options[view.options[f"size_{operation}"] > 0]
    if built.empty:
        return ""
    sites = list(built["site"].unique())
    where = names_text(view, sites) if len(sites) <= 2 else f"{len(sites):,} sites"
    return (
        f"{_sizes_text(view, operation)} at {where}, for {view.amount(built[f'capital_{operation}'].sum())}"
    )


def _sizes_text(view: InvestmentView, operation: str) -> str:
    """By kind of device. Empty if nothing is built."""
    totals = view.options.groupby(["title", "unit"], sort=False, as_index=False)[[f"size_{operation}"]].sum()
    parts = [f"{size_text(size, unit)} of {noun(title)}" for title, unit, size in totals.to_numpy() if size]
    return listed(parts) if parts else ""


def plan_text(view: InvestmentView) -> str:
    alone, together = _built(view, "alone"), _built(view, "together")
    if not together and not alone:
        return "Nothing is worth building at these costs and prices, alone or together."
    if alone == together and view.case["control"] == "own":
        return f"The members choose their sizes as they would alone, and build {together}."
    opening = f"Together it is best to build {together or 'nothing'}."
    if alone == together:
        return f"{opening} Alone, the members would build the same."
    return f"{opening} Alone, the members would build {alone or 'nothing'}."


def worth_text(view: InvestmentView) -> str:
    row = view.community.loc["together"]
    baseline = "nothing unless its demand needs it" if view.must_build else "nothing"
    what = "the plan" if view.options["size_together"].any() else "sharing"
    text = (
        f"Against each member staying alone and building {baseline}, {what} is worth "
        f"{view.amount(row['net_present_value'])} today (net present value over {view.horizon} at "
        f"{view.discount_rate})."
    )
    return f"{text} {returns_text(row)}" if row["capital"] else text


def unbuilt_text(view: InvestmentView) -> str:
    """Empty unless sharing would save something with the equipment that is there."""
    row = view.community.loc["together"]
    unbuilt = view.results.table("what_if_prices").set_index("price_factor")["value_unbuilt"][1]
    if not (row["capital"] and unbuilt > max(1e-4 * abs(row["net_present_value"]), CENT)):
        return ""
    return (
        f"Of that value, {view.amount(unbuilt)} would come from sharing with nothing built, so the new equipment "
        f"adds {view.amount(row['net_present_value'] - unbuilt)}. The return and the payback count both."
    )


def every_day_text(view: InvestmentView) -> str:
    """Empty unless the case has typical days."""
    if not (typical := view.case["typical_days"]):
        return ""
    game, years = view.results.info("game"), view.case["investment"]["years"]
    factor = (
        annuity_factor(years, view.case["investment"]["discount_rate"]) * HOURS_PER_YEAR / view.case["hours"]
    )
    return (
        f"These figures come from {counted(typical, 'typical day')}. With every day solved, the community builds "
        f"{_sizes_text(view, 'every_day') or 'nothing'}, and sharing is worth "
        f"{view.amount(factor * game['surplus_every_day'])} in place of {view.amount(factor * game['surplus'])}. "
        "Solve every day before you order."
    )


def short_period_text(view: InvestmentView) -> str:
    return " ".join(doubt for doubt in view.case["doubts"] if "Sizes and returns" in doubt)


def origin_text(view: InvestmentView) -> str:
    row = view.community.loc["together"]
    if abs(row["net_present_value"]) < CENT:
        return ""
    if abs(row["value_of_building"]) < CENT:
        return "All of the value needs sharing: building alone would add nothing."
    if abs(row["value_of_sharing"]) < CENT:
        return "All of the value could be had by building alone: sharing adds nothing."
    return (
        f"Building alone is worth {view.amount(row['value_of_building'])}. Sharing adds "
        f"{view.amount(row['value_of_sharing'])}, from new equipment and from any that is there already."
    )


def losers_text(view: InvestmentView) -> str:
    tolerance = view.results.info("game")["tolerance"]
    gains = view.results.table("allocations").set_index(["method", "player"])["gain"]
    gains = gains[view.results.info("game")["rule"]]
    losers = list(gains.index[gains < -max(tolerance, CENT)])
    return f"Under {view.rule}, {names_text(view, losers)} would do better alone." if losers else ""


def limits_text(view: InvestmentView) -> str:
    plants = [
        f"{view.plant(row['site'], row['device'])} ({size_text(row['up_to'], row['unit'])})"
        for _, row in view.options[view.options["at_limit_together"]].iterrows()
    ]
    if not plants:
        return ""
    verb = "is at its limit" if len(plants) == 1 else "are at their limits"
    return f"{listed(plants, NAMES_SHOWN)} {verb}, “up_to” in the case. More might pay, if there is room."


def unproven_text(view: InvestmentView) -> str:
    trials = view.results.table("what_if_sizes")
    margin = view.proof_margin(trials[trials["chosen"].map(is_true)])
    if not margin:
        return ""
    return (
        f"This is the best plan that was found, and it is proven that none is worth over {view.amount(margin)} more. "
        "“insist_on_gap” in the case searches on."
    )


def rounding_text(view: InvestmentView) -> str:
    changes, too_small = [], []
    for plant, rows in view.size_trials():
        is_chosen = rows["chosen"].map(is_true)
        chosen = rows.loc[is_chosen, "size"].iloc[0]
        nearby = rows.loc[~is_chosen & ((rows["size"] - chosen).abs() <= _NEARBY * chosen), "change"]
        changes += list(nearby.dropna())
        too_small += [plant] if nearby.isna().any() else []
    sentences = []
    if changes:
        loss = view.amount(max(-min(changes), 0.0))
        unless = ", as long as the demand is met" if too_small else ""
        sentences.append(f"Rounding any one size by up to 10% loses at most {loss} of the value{unless}.")
    if too_small:
        sentences.append(f"With 10% less {listed(too_small, NAMES_SHOWN)}, the demand cannot be met.")
    return " ".join(sentences)


def _prices(view: InvestmentView) -> str:
    values = view.results.table("what_if_prices").set_index("price_factor")["net_present_value"]
    low, high = values.index.min(), values.index.max()
    if values.abs().max() < CENT:
        return ""
    return (
        f"With energy prices {1 - low:.0%} lower, the same plan is worth {view.amount(values[low])}; "
        f"with prices {high - 1:.0%} higher, {view.amount(values[high])}."
    )
