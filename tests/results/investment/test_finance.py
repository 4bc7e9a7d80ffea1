"""Offers against a plain yearly cash flow. See `tests.results.investing` for the case."""

import numpy as np
import pytest
from pytest import approx

from commonwatt.errors import InputError
from tests.results.investing import accounts, new_pv, solved

QUOTE = {"up_to": 2, "all_or_nothing": True, "life_years": 10}
OFFERS = {
    "grant": ({}, {"grant": 300}, 0, 0),
    "loan": ({"loan": {"share": 0.8, "rate": 0.07, "years": 4}}, {"grant": 100}, 0, 0),
    "long loan": ({"loan": {"share": 1, "rate": 0, "years": 15}}, {}, 0, 0),
    "growth": ({"price_growth": 0.04, "cost_growth": -0.01}, {"life_years": 4}, 0, 90),
    "ageing": ({"price_growth": 0.02, "cost_growth": 0.03}, {"life_years": 6}, 0.02, 50),
}


def by_hand(terms, invest, ageing, running):
    """All that the 2 kW give is used."""
    life, price, grant = invest["life_years"], 2 * 1000, 2 * invest.get("grant", 0)
    loan = terms.get("loan", {"share": 0, "rate": 0, "years": 1})
    debt = loan["share"] * (price - grant)
    payment = debt / sum((1 + loan["rate"]) ** -year for year in range(1, loan["years"] + 1))
    cash = [grant + debt - price]
    for year in range(1, 11):
        prices, costs = ((1 + terms.get(key, 0)) ** (year - 1) for key in ("price_growth", "cost_growth"))
        paid = payment * (year <= loan["years"])
        debt = debt * (1 + loan["rate"]) - paid
        cash.append(
            2 * 438 * (1 - ageing) ** ((year - 1) % life) * prices - (2 * 38 + running) * costs - paid
        )
        if year % life == 0 and year < 10:
            price = 2 * 1000 * costs
            cash[-1] -= price
    cash[-1] -= debt
    return np.array(cash), price * (-10 % life) / life


def offered(folder, terms, invest, ageing=0, running=0):
    pv = new_pv(folder, **invest) | {"degradation_per_year": ageing}
    return solved(
        folder,
        {"A": {"electricity": 1, "pv": pv}, "B": {"electricity": 2}},
        investment={"discount_rate": 0.05} | terms,
        sharing={"running_costs": {"per_year": running}},
    )


@pytest.mark.parametrize("offer", OFFERS)
def test_an_offer_gives_the_plain_yearly_cash_flow(tmp_path, offer):
    terms, invest, *rest = OFFERS[offer]
    results = offered(tmp_path, terms, QUOTE | invest, *rest)
    cash, life_left = by_hand(terms, QUOTE | invest, *rest)
    flows = results.table("cash_flows").query("operation == 'together'")
    community, rows = flows.query("scope == 'community'"), accounts(results)
    assert list(community["net"] - community["life_left"]) == approx(list(cash), abs=0.01)
    assert list(flows.query("scope != 'community'").groupby("year")["net"].sum()) == approx(
        list(community["net"])
    )
    value = cash @ 1.05 ** -np.arange(11) + life_left / 1.05**10
    assert rows.loc["all", "net_present_value"] == approx(value, abs=0.01)
    assert list(rows.loc["all", ["own_money", "worst_year", "worst_year_cash"]]) == approx(
        [-cash[0], cash[1:].round(4).argmin() + 1, cash[1:].min()], abs=0.01
    )
    assert list(rows["value_of_building"] + rows["value_of_sharing"]) == approx(
        list(rows["net_present_value"])
    )


@pytest.mark.parametrize(("more", "size_kw"), [(-1, 2), (1, 0)])
def test_a_quote_is_taken_exactly_where_its_present_value_is_positive(tmp_path, more, size_kw):
    terms = {"price_growth": 0.03, "cost_growth": 0.05}
    cash, _ = by_hand(terms, QUOTE, 0.01, 0)
    break_even = float(1000 + cash @ 1.05 ** -np.arange(11) / 2)
    sizes = offered(tmp_path, terms, QUOTE | {"cost": break_even + more}, 0.01).table("investments")
    assert list(sizes["size"]) == approx([0, size_kw])


def test_a_grant_cannot_pass_the_price(tmp_path):
    with pytest.raises(InputError, match="the `grant` is above the `cost`"):
        offered(tmp_path, {}, {"grant": 2000})
