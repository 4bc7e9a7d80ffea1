"""The tables of docs/investment.md. A case that builds nothing new gets their headers."""

import math
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np

from commonwatt.case.community import Series
from commonwatt.dispatch.core.schedule import Sizes, gap_scale
from commonwatt.game.base.solution import NamedSolution
from commonwatt.results.investment.business_case import BusinessCase, options_of
from commonwatt.results.investment.cash_flow import ITEMS, LATER_ITEMS, CashFlow
from commonwatt.results.investment.what_if import FirstYear, Variant
from commonwatt.results.keys.in_force import InForce
from commonwatt.results.names import Files
from commonwatt.results.notes import NOTE_COLUMNS
from commonwatt.results.operation import Operation
from commonwatt.storage.csv_out import write_csv

Row = dict[str, Any]

_WHOSE = ("scope", "player", "operation")
_RETURNS = ("net_present_value", "internal_rate", "payback_years", "note")
_PROOF = ("gap", "value_margin")
_CODES = NOTE_COLUMNS[1:]
_COLUMNS = {
    "investments.csv": ("site", "device", "operation", "size", "unit", "capital"),
    "investment_options.csv": (
        *("site", "device", "title", "unit", "existing", "up_to", "period_share"),
        *("size_every_day", "all_or_nothing"),
    ),
    "business_case.csv": (
        *(*_WHOSE, "baseline", "capital", "full_capital", "capital_avoided"),
        *("back_per_year", "replacements", "life_left"),
        *("value_of_building", "value_of_sharing", *_RETURNS, "exact", "value_margin", *_CODES),
        *("grant", "loan", "own_money", "loan_payment_per_year", "worst_year", "worst_year_cash"),
    ),
    "cash_flows.csv": (*_WHOSE, "year", *ITEMS, "net", "cumulative", "discounted", *LATER_ITEMS),
    "what_if_sizes.csv": (
        *("site", "device", "size", "unit", "chosen", "cost", "net_present_value", "change"),
        *_PROOF,
    ),
    "what_if_prices.csv": (
        "price_factor",
        "baseline_cost",
        "cost",
        *_RETURNS,
        "value_unbuilt",
        *_PROOF,
        *_CODES,
    ),
}


class _Account(NamedTuple):
    """One row of business_case.csv."""

    scope: str
    player: str
    operation: str
    flow: CashFlow
    must_build: bool = False
    full_capital: float = 0.0
    value_of_sharing: float = 0.0
    exact: bool = True
    value_margin: float = 0.0


def write_investment_tables(
    in_force: InForce,
    alone: Operation,
    together: Operation,
    variants: Sequence[Variant],
    first_year: FirstYear | None,
    sizes_every_day: Sequence[Sizes],
    files: Files,
) -> None:
    options = options_of(together.community)
    rows = (
        _rows(BusinessCase(alone, together, options, variants, first_year), in_force, sizes_every_day)
        if options
        else {}
    )
    for name, columns in _COLUMNS.items():
        write_csv(files[name], columns, ([row[column] for column in columns] for row in rows.get(name, ())))


def _rows(case: BusinessCase, in_force: InForce, sizes_every_day: Sequence[Sizes]) -> dict[str, list[Row]]:
    alone = _members(case, "alone", case.alone, case.alone.cost)
    accounts = [*_with_community(alone), *_with_community(_players_together(case, *in_force))]
    return {
        "investments.csv": list(_size_rows(case)),
        "investment_options.csv": list(_option_rows(case, sizes_every_day)),
        "business_case.csv": list(map(_summary_row, accounts)),
        "cash_flows.csv": [row for account in accounts for row in _year_rows(account)],
        "what_if_sizes.csv": list(_other_size_rows(case)),
        "what_if_prices.csv": list(_other_price_rows(case)),
    }


def _size_rows(case: BusinessCase) -> Iterator[Row]:
    parties = case.together.community.parties
    for option in case.options:
        for title, operation in (("alone", case.alone), ("together", case.together)):
            yield {
                "site": parties[option.party].name,
                "device": option.device.name,
                "operation": title,
                "size": option.size(operation.schedule.sizes),
                "unit": option.device.unit,
                "capital": option.size(operation.schedule.sizes) * option.terms.cost,
            }


def _option_rows(case: BusinessCase, sizes_every_day: Sequence[Sizes]) -> Iterator[Row]:
    for option in case.options:
        yield {
            "site": case.together.community.parties[option.party].name,
            "device": option.device.name,
            "title": option.device.title,
            "unit": option.device.unit,
            "existing": option.device.size,
            "up_to": option.terms.up_to,
            "all_or_nothing": option.terms.all_or_nothing,
            "period_share": round(option.period_share, 12),
            "size_every_day": option.size(sizes_every_day) if sizes_every_day else math.nan,
        }


def _members(case: BusinessCase, title: str, operation: Operation, final_cost: Series) -> list[_Account]:
    flows, capital = case.member_flows(operation, final_cost), case.full_capital(operation)
    return [
        _Account("member", member.name, title, flows[index], case.must_build[index], capital[index])
        for index, member in enumerate(operation.community.members)
    ]


def _players_together(case: BusinessCase, named: NamedSolution, together: Operation) -> list[_Account]:
    agreed, gains = named.solution.allocations[named.solution.rule], named.agreed_gains()
    margins = np.full_like(gains, 0.0 if agreed.exact else math.nan)
    if agreed.low is not None and agreed.high is not None:
        margins = np.maximum(gains - agreed.low, agreed.high - gains)
    accounts = _members(case, "together", together, named.bills(gains)[bool(named.operator) :])
    if named.operator:
        accounts.insert(0, _Account("operator", named.operator, "together", case.operator_flow(gains[0])))
    factor = case.present_value_factor
    values = gains * factor - np.r_[[0.0] * bool(named.operator), case.running_value]
    return [
        account._replace(value_of_sharing=value, exact=agreed.exact, value_margin=margin * factor)
        for account, value, margin in zip(accounts, values, margins, strict=True)
    ]


def _with_community(players: list[_Account]) -> list[_Account]:
    community = _Account(
        "community",
        "",
        players[0].operation,
        CashFlow.summed([account.flow for account in players]),
        any(account.must_build for account in players),
        sum(account.full_capital for account in players),
        sum(account.value_of_sharing for account in players),
    )
    return [community, *players]


def _summary_row(account: _Account) -> Row:
    flow, first_year = account.flow, np.searchsorted(account.flow.years, 1)
    items = flow.items
    return {
        **account._asdict(),
        **flow.returns(),
        "baseline": "built_alone" if account.must_build else "nothing_new",
        "capital": -items["purchases"][0],
        "back_per_year": sum(
            items[item][first_year]
            for item in ("upkeep", "bill_saving", "transfer_received", "running_costs")
        ),
        "capital_avoided": items["purchases_avoided"][0],
        "replacements": -(items["purchases"] + items["purchases_avoided"])[1:].sum(),
        "life_left": items["life_left"][-1],
        "grant": items["grant"][0],
        "loan": items["loan"][0],
        "own_money": -(items["purchases"] + items["grant"] + items["loan"])[0],
        "loan_payment_per_year": -items["loan"][first_year],
        **dict(zip(("worst_year", "worst_year_cash"), flow.worst_year(), strict=True)),
        "value_of_building": _without_noise(flow.net_present_value - account.value_of_sharing),
    }


def _year_rows(account: _Account) -> Iterator[Row]:
    flow = account.flow
    columns = {"year": flow.years, **flow.items, "net": flow.net, "cumulative": flow.net.cumsum()}
    columns["discounted"] = flow.discounted
    for values in np.round(list(columns.values()), 6).T.tolist():
        yield account._asdict() | dict(zip(columns, values, strict=True))


def _other_size_rows(case: BusinessCase) -> Iterator[Row]:
    parties, running = case.together.community.parties, case.together.cost.sum() - case.cost
    for variant in case.variants:
        if variant.device:
            change = (case.cost - variant.cost) * case.present_value_factor
            yield {
                "site": "+".join(parties[party].name for party in variant.parties),
                "device": variant.device,
                "size": variant.size,
                "unit": parties[variant.parties[0]].devices[variant.device].unit,
                "chosen": variant.is_chosen,
                "cost": variant.cost + running,
                "net_present_value": _without_noise(case.chosen_flow.net_present_value + change),
                "change": _without_noise(change),
                **_proof(case, variant),
            }


def _other_price_rows(case: BusinessCase) -> Iterator[Row]:
    for variant in case.variants:
        if not variant.device:
            yield {
                "price_factor": variant.price_factor,
                "baseline_cost": case.baseline_cost(variant.price_factor).sum(),
                "cost": variant.cost + case.together.cost.sum() - case.cost,
                **case.community_flow(variant).returns(),
                "value_unbuilt": case.value_unbuilt(variant),
                **_proof(case, variant),
            }


def _proof(case: BusinessCase, variant: Variant) -> Row:
    slack = variant.slack + variant.unbuilt_slack
    return {
        "gap": slack / gap_scale(variant.cost),
        "value_margin": _without_noise(slack * case.present_value_factor),
    }


def _without_noise(present_value: float) -> float:
    return round(present_value, 3)
