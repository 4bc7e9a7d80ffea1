"""What the business case says."""

import pandas as pd

from commonwatt.case.wording import listed
from commonwatt.game.base.solution import HALF_CENT
from commonwatt.report.investment.view import InvestmentView, invests, size_text
from commonwatt.report.phrases import counted, is_true, joined, period_text, say, text_of
from commonwatt.report.rules import game_basis, key_in_force, settled_gains
from commonwatt.report.tables import CaseResults

_NEARBY = 0.1 + 1e-5  # of a chosen size


def investment_headlines(results: CaseResults) -> list[str]:
    """For a summary. Empty unless the case invests."""
    if not invests(results):
        return []
    view = InvestmentView(results)
    return [
        text
        for find in (
            plan_text,
            financing_text,
            worth_text,
            worst_year_text,
            unbuilt_text,
            every_day_text,
            limits_text,
        )
        if (text := find(view))
    ]


def investment_findings(view: InvestmentView) -> list[str]:
    finders = (
        *(
            plan_text,
            financing_text,
            worth_text,
            worst_year_text,
            unbuilt_text,
            every_day_text,
            short_period_text,
            origin_text,
        ),
        *(losers_text, limits_text, unproven_text, rounding_text, _prices),
    )
    return [text for find in finders if (text := find(view))]


def returns_text(row: pd.Series) -> str:
    """The rate of return and the payback, or why there is none."""
    return joined(
        say("worth.on_own_money")
        if row["loan"] and row[["internal_rate", "payback_years"]].notna().any()
        else "",
        say("worth.rate", rate=row["internal_rate"]) if pd.notna(row["internal_rate"]) else "",
        say("worth.payback", years=row["payback_years"]) if pd.notna(row["payback_years"]) else "",
        text_of(row["note"]),
    )


def baseline_text(view: InvestmentView, member: str | None = None) -> str:
    """For the community, or for one member's statement."""
    if member in view.must_build:
        return joined(say("baseline.own_building"), say("baseline.avoided"))
    if member or not view.must_build:
        return say("baseline.own" if member else "baseline.all")
    building = say("baseline.all_building", names=view.listed(view.must_build))
    return joined(say("baseline.all"), building, say("baseline.avoided"))


def method_text(view: InvestmentView) -> str:
    typical, terms = (
        None if view.results.has_every_day else view.case["typical_days"],
        view.case["investment"],
    )
    code = "baseline.typical_years" if typical else "baseline.years"
    years = say(code, period=period_text(view.case), days=counted(typical or 0, "typical day"))
    prices, costs = (f"{100 * terms.get(name, 0):.4g}%" for name in ("price_growth", "cost_growth"))
    growth = say("baseline.growth", prices=prices, costs=costs)
    return joined(years, growth, say("baseline.untaxed"))


def financing_text(view: InvestmentView, row: pd.Series | None = None, whose: str = "financing") -> str:
    """Of the community, or of that row of a member. Empty without a grant or a loan."""
    row = view.community.loc["together"] if row is None else row
    if not (row["grant"] or row["loan"]):
        return ""
    amounts = {
        name: view.amount(row[name]) for name in ("grant", "loan", "own_money", "loan_payment_per_year")
    }
    years = counted((view.case["investment"].get("loan") or {}).get("years", 0), "year")
    code = "both" if row["grant"] and row["loan"] else "grant" if row["grant"] else "loan"
    return joined(
        say(f"financing.{code}", **amounts),
        say(f"{whose}.own_money", **amounts),
        say("financing.payment", years=years, **amounts) if row["loan"] else "",
    )


def worst_year_text(view: InvestmentView, row: pd.Series | None = None, whose: str = "financing") -> str:
    """Likewise. Empty if nothing is built."""
    row = view.community.loc["together"] if row is None else row
    if not (row["worst_year"] and view.options["size_together"].any()):
        return ""
    cash = row["worst_year_cash"]
    code = f"{whose}.worst_{'short' if cash < -HALF_CENT else 'left'}"
    return say(code, year=round(row["worst_year"]), cash=view.amount(abs(cash)))


def part_time_text(view: InvestmentView, members: list[str]) -> str:
    """Empty unless one of them builds and takes part in only some of the period."""
    rows = view.together.loc[members]
    if (rows := rows[rows["full_capital"] > rows["capital"] + HALF_CENT]).empty:
        return ""
    capital, full = map(view.amount, rows[["capital", "full_capital"]].sum())
    return say("baseline.part_time", names=view.listed(list(rows.index)), capital=capital, full=full)


def built_text(view: InvestmentView, operation: str) -> str:
    built = view.options[view.options[f"size_{operation}"] > 0]
    if built.empty:
        return "nothing"
    sites, price = list(built["site"].unique()), view.amount(built[f"capital_{operation}"].sum())
    where = view.listed(sites) if len(sites) <= 2 else counted(len(sites), "site")
    return say("plan.built", sizes=_sizes_text(view, operation), sites=where, price=price)


def _sizes_text(view: InvestmentView, operation: str) -> str:
    """By kind of device."""
    totals = view.options.groupby(["title", "unit"], sort=False)[f"size_{operation}"].sum()
    parts = [_plant_text(size, unit, title) for (title, unit), size in totals.items() if size]
    return listed(parts, len(parts)) if parts else "nothing"


def _plant_text(size: float, unit: str, title: str) -> str:
    return f"{size_text(size, unit)} of {title if title.isupper() else title.lower()}"


def plan_text(view: InvestmentView) -> str:
    alone, together = built_text(view, "alone"), built_text(view, "together")
    if not view.options[["size_alone", "size_together"]].any(axis=None):
        return say("plan.nothing")
    if alone == together and view.case["control"] == "own":
        return say("plan.own", plan=together)
    return joined(
        say("plan.together", plan=together),
        say("plan.same" if alone == together else "plan.alone", plan=alone),
    )


def worth_text(view: InvestmentView) -> str:
    row = view.community.loc["together"]
    code = "worth.plan" if view.options["size_together"].any() else "worth.sharing"
    return joined(
        say(code, value=view.amount(row["net_present_value"]), years=view.horizon, rate=view.discount_rate),
        say("worth.needed") if view.must_build else "",
        returns_text(row) if row["capital"] else "",
        say("worth.key") if key_in_force(view.results) else "",
    )


def _at_todays_prices(view: InvestmentView) -> pd.DataFrame:
    return view.results.table("every_day_what_if_prices" if view.results.has_every_day else "what_if_prices")


def unbuilt_text(view: InvestmentView) -> str:
    """Empty unless sharing would save something with the equipment that is there."""
    row = view.community.loc["together"]
    unbuilt = _at_todays_prices(view).set_index("price_factor")["value_unbuilt"][1]
    if key_in_force(view.results):
        return ""  # it is known only for the best division
    if not (row["capital"] and unbuilt > max(1e-4 * abs(row["net_present_value"]), HALF_CENT)):
        return ""
    return say(
        "worth.unbuilt", unbuilt=view.amount(unbuilt), added=view.amount(row["net_present_value"] - unbuilt)
    )


def every_day_text(view: InvestmentView) -> str:
    """Empty unless the business case is that of typical days, as an earlier release's is."""
    if view.results.has_every_day or not (typical := view.case["typical_days"]):
        return ""
    game, factor = view.results.info("game"), view.present_value_factor
    return say(
        "plan.every_day",
        days=counted(typical, "typical day"),
        plan=_sizes_text(view, "every_day"),
        value=view.amount(factor * game["surplus_every_day"]),
        estimate=view.amount(factor * game["surplus"]),
    )


def short_period_text(view: InvestmentView, with_names: bool = True) -> str:
    """The doubt about members' dates names them, so no statement may hold it."""
    doubts = view.case.get("investment_doubts", {})
    return joined(doubts.get("period", ""), doubts.get("dates", "") if with_names else "")


def trials_text(view: InvestmentView) -> str:
    """Empty unless the what-ifs start from another value than the plan's."""
    return say(f"basis.{code}_trials") if (code := game_basis(view.results)) else ""


def chosen_text(view: InvestmentView) -> str:
    """Of the size that the trials start from, which on typical days is not the plan's."""
    return "Best on the typical days" if view.case["typical_days"] else "Chosen"


def origin_text(view: InvestmentView) -> str:
    value, building, sharing = view.community.loc[
        "together", ["net_present_value", "value_of_building", "value_of_sharing"]
    ]
    if abs(value) < HALF_CENT:
        return ""
    code = (
        "all_sharing" if abs(building) < HALF_CENT else "all_building" if abs(sharing) < HALF_CENT else "both"
    )
    return say(f"worth.{code}", building=view.amount(building), sharing=view.amount(sharing))


def losers_text(view: InvestmentView) -> str:
    game = view.results.info("game")
    gains = settled_gains(view.results).set_index(["method", "player"])["gain"][game["rule"]]
    losers = list(gains.index[gains < -max(game["tolerance"], HALF_CENT)])
    return say("worth.losers", rule=view.rule, names=view.listed(losers)) if losers else ""


def limits_text(view: InvestmentView) -> str:
    plants = [
        f"{view.plant(row['site'], row['device'])} ({size_text(row['up_to'], row['unit'])})"
        for _, row in view.options[view.options["at_limit_together"]].iterrows()
    ]
    return say("plan.limits" if plants[1:] else "plan.limit", plants=listed(plants)) if plants else ""


def unproven_text(view: InvestmentView) -> str:
    if view.results.has_every_day:
        return view.proof_text("plan.unproven", _at_todays_prices(view))
    trials = view.results.table("what_if_sizes")
    return view.proof_text("plan.unproven", trials[trials["chosen"].map(is_true)])


def rounding_text(view: InvestmentView) -> str:
    changes, too_small = [], []
    for plant, rows in view.size_trials():
        is_chosen = rows["chosen"].map(is_true)
        chosen = rows.loc[is_chosen, "size"].iloc[0]
        nearby = rows.loc[~is_chosen & ((rows["size"] - chosen).abs() <= _NEARBY * chosen), "change"]
        changes += list(nearby.dropna())
        too_small += [plant] if nearby.isna().any() else []
    code = "plan.rounding_if_met" if too_small else "plan.rounding"
    text = joined(
        say(code, loss=view.amount(max(-min(changes), 0.0))) if changes else "",
        say("plan.too_small", plants=listed(too_small)) if too_small else "",
    )
    return joined(text, say("plan.tried_typical") if text and view.results.has_every_day else "")


def _prices(view: InvestmentView) -> str:
    values = view.community.at["together", "net_present_value"] + view.price_changes()
    about = "about " if game_basis(view.results) else ""
    low, high = values.index.min(), values.index.max()
    if values.abs().max() < HALF_CENT:
        return ""
    return say(
        "plan.prices",
        lower=1 - low,
        low=about + view.amount(values[low]),
        higher=high - 1,
        high=about + view.amount(values[high]),
    )


def member_finding(view: InvestmentView, member: str) -> str:
    """What a member pays and gets back, what its money buys, and when it has to buy again."""
    row, shares, plants = view.together.loc[member], view.shares_of(member), []
    for _, option in (
        view.options[view.options["site"].isin(list(shares))].query("size_together > 0").iterrows()
    ):
        site, plant = option["site"], _plant_text(*option[["size_together", "unit", "title"]])
        plants.append(
            f"{f'{100 * shares[site]:.3g}% of ' if shares[site] < 1 else ''}{plant} at {view.names[site]}"
        )
    later = view.flows("together", member).iloc[1:].query("purchases < 0")
    again = [
        say("investor.purchase", amount=view.amount(-p), year=y)
        for p, y in later[["purchases", "year"]].values
    ]
    about, back = "" if is_true(row["exact"]) else "about ", row["back_per_year"]
    value, financing = about + view.amount(row["net_present_value"]), financing_text(view, row, "investor")
    paid = "price" if financing else "capital" if row["capital"] else "nothing"
    return joined(
        say("investor.plan", plan=_sizes_text(view, "together")),
        say(f"investor.{paid}", capital=view.amount(row["capital"])),
        financing,
        say("investor.part_time", full=view.amount(row["full_capital"]))
        if part_time_text(view, [member])
        else "",
        say("investor.avoided", avoided=view.amount(row["capital_avoided"]))
        if row["capital_avoided"]
        else "",
        say("investor.more" if back < -HALF_CENT else "investor.back", amount=about + view.amount(abs(back))),
        say("investor.before_loan") if row["loan"] else "",
        worst_year_text(view, row, "investor"),
        say("investor.value", years=view.horizon, rate=view.discount_rate, value=value),
        returns_text(row),
        say("investor.holdings", plants=listed(plants, len(plants))) if plants else "",
        say("investor.replacements", purchases=listed(again)) if again else "",
    )
