import numpy as np
import pytest
from pytest import approx

from commonwatt.report.investment.findings import investment_headlines
from commonwatt.results.investment.cash_flow import ITEMS
from commonwatt.results.names import INVEST
from tests.case.dated import column, write_days
from tests.results.investing import (
    NOON,
    PV_TERMS,
    accounts,
    new_pv,
    roof_and_neighbour,
    solved,
    without_a_boiler,
)


@pytest.fixture(scope="module")
def roof(tmp_path_factory):
    return roof_and_neighbour(tmp_path_factory.mktemp("roof"))


@pytest.fixture(scope="module")
def mixed(tmp_path_factory):
    """Interest, an operator, a shared site, a life of 7.5 years, a member who joins late, and typical days."""
    folder = tmp_path_factory.mktemp("mixed")
    days = write_days(
        folder / "days.csv", days=6, a_kw=np.repeat([1, 1, 1, 2, 2, 2], 24), b_kw=2, sun_kw=NOON
    )

    def pv(**terms):
        return {"output": column(days, "sun_kw"), "output_of_kw": 1, "invest": PV_TERMS | terms}

    members = {
        "A": {"demand": {"electricity": column(days, "a_kw")}},
        "B": {
            "demand": {"electricity": column(days, "b_kw")},
            "pv": pv(up_to=1, cost=500),
            "from": "2025-01-04",
        },
    }
    return solved(
        folder,
        members,
        shared_sites={"007": {"owners": {"A": 3, "B": 1}, "equipment": {"pv": pv(life_years=7.5)}}},
        investment={"discount_rate": 0.05},
        sharing={"operator": "Op"},
        period={"typical_days": 3},
    )


def test_sizes_and_capital(roof):
    table = roof.table("investments")
    assert list(table) == ["site", "device", "operation", "size", "unit", "capital"]
    assert table.to_numpy().tolist() == [
        ["A", "pv", "alone", approx(1), "kW", approx(1000)],
        ["A", "pv", "together", approx(3), "kW", approx(3000)],
    ]


def test_the_community_buys_twice_and_is_credited_for_the_life_left(roof):
    flows = roof.table("cash_flows").query("scope == 'community' and operation == 'together'")
    assert list(flows["year"]) == list(range(11))
    assert list(flows["net"]) == approx([-3000, *[1200] * 7, 1200 - 3000, 1200, 1200 + 2250])
    community = accounts(roof).loc["all"]
    assert community["net_present_value"] == approx(8250) == flows["cumulative"].iloc[-1]
    assert community["payback_years"] == approx(2.5)
    assert flows["net"] @ (1 + community["internal_rate"]) ** -flows["year"] == approx(0, abs=1e-6)


def test_building_is_told_apart_from_sharing(roof):
    """A kW is worth 4,000 - 1,250. A builds one alone, and the two more for B are split equally."""
    figures = ["capital", "back_per_year", "value_of_building", "value_of_sharing", "net_present_value"]
    assert list(accounts(roof).loc["A", figures]) == approx([3000, 925, 2750, 2750, 5500])
    assert list(accounts(roof).loc["B", figures]) == approx([0, 275, 0, 2750, 2750])
    assert list(accounts(roof, "alone").loc["A", figures]) == approx([1000, 400, 2750, 0, 2750])


def test_no_outlay_has_no_rate_and_no_payback(roof):
    neighbour = accounts(roof).loc["B"]
    assert neighbour[["internal_rate", "payback_years"]].isna().all()
    assert "Nothing is paid up front" in neighbour["note"]


def test_other_sizes_and_prices(roof):
    """A kW too few loses 2,750, and a kW too many costs 1,250 + 380. Prices act on 3 x 4,380."""
    sizes, prices = roof.table("what_if_sizes"), roof.table("what_if_prices")
    assert list(sizes["size"]) == approx([2.25, 2.7, 3, 3.3, 3.75])
    assert list(sizes["change"]) == approx([-2062.5, -825, 0, -489, -1222.5], abs=0.01)
    assert list(sizes["net_present_value"] - sizes["change"]) == approx([8250] * 5)
    assert list(prices["net_present_value"]) == approx([8250 - 2628, 8250, 8250 + 2628])
    assert list(prices["payback_years"]) == approx([3000 / 937.2, 2.5, 3000 / 1462.8])


def test_other_sizes_are_near_the_chosen_one_however_high_the_limit(tmp_path):
    sizes = roof_and_neighbour(tmp_path, {"up_to": 1e8}).table("what_if_sizes")["size"]
    assert list(sizes) == approx([2.25, 2.7, 3, 3.3, 3.75])


def test_the_credit_for_the_life_left_pays_nothing_back(tmp_path):
    community = accounts(roof_and_neighbour(tmp_path, {"cost": 5000, "life_years": 40})).loc["all"]
    assert community["net_present_value"] == approx(3 * (4000 - 5000 + 3750))
    assert np.isnan(community["payback_years"])
    assert community["note"] == "The money is not back by the end of year 10."


@pytest.mark.parametrize("operation", ["alone", "together"])
def test_the_players_add_up_to_the_community(mixed, operation):
    table = accounts(mixed, operation).loc[:, "capital":"net_present_value"]
    assert list(table.drop("all").sum()) == approx(list(table.loc["all"]), abs=0.01)
    flows = mixed.table("cash_flows").query("operation == @operation").set_index("year")
    community, players = (flows.query(f"scope {test} 'community'")[[*ITEMS, "net"]] for test in ("==", "!="))
    assert players.groupby("year").sum().to_numpy() == approx(community.to_numpy(), abs=1e-4)
    assert list(community["transfer_received"]) == approx([0] * 12, abs=1e-4)


def test_present_values_agree_with_the_costs_of_the_game(mixed):
    factor = (1 - 1.05**-10) / 0.05 * 365 / 6
    unbuilt = {"Op": 0, "A": (3 * 1 + 3 * 2) * 24 * 0.3, "B": 3 * 2 * 24 * 0.3}
    rule = mixed.info("game")["rule"]
    game = mixed.table("allocations").set_index(["method", "player"]).loc[rule]
    for player, baseline in unbuilt.items():
        row = accounts(mixed).loc[player]
        assert row["net_present_value"] == approx((baseline - game.at[player, "cost"]) * factor)
        assert row["value_of_sharing"] == approx(game.at[player, "gain"] * factor)
        assert row["value_of_sharing"] > 0


def test_typical_days_also_give_the_sizes_of_every_day(mixed, roof):
    assert list(mixed.table("investment_options")["size_every_day"]) == approx([1, 3])
    assert "it is best to build 4.0 kW of PV" in " ".join(investment_headlines(mixed))
    assert roof.table("investment_options")["size_every_day"].isna().all()


def test_owners_pay_their_shares_and_a_late_member_its_part(mixed):
    """The site builds 3 kW for 3,000. B's own kW costs 500, and B is there half of the time."""
    table = accounts(mixed).loc[["A", "B"]]
    assert list(table["full_capital"]) == approx([2250, 750 + 500])
    assert list(table["capital"]) == approx([2250, 750 + 250])
    flows = mixed.table("cash_flows").query("player == 'A' and operation == 'together'").set_index("year")
    assert flows.at[7.5, "net"] == approx(-2250)
    assert list(mixed.table("investments")["site"]) == ["B", "B", "007", "007"]


def test_a_member_that_must_build_is_compared_with_building_alone(tmp_path):
    """Sharing spares one of two kW: 100 in years 0 and 5, and 3 a year."""
    results = without_a_boiler(tmp_path)
    table = accounts(results)
    assert list(table["baseline"]) == ["built_alone", "built_alone", "nothing_new"]
    figures = ["capital", "capital_avoided", "back_per_year", "replacements", "net_present_value"]
    assert list(table.loc["all", figures]) == approx([100, 200, 3, -100, 230])
    assert list(accounts(results, "alone")["net_present_value"]) == approx([0, 0, 0])
    assert "No more is paid up front than in the baseline" in table.at["all", "note"]
    assert list(results.table("what_if_prices")["net_present_value"]) == approx([230] * 3)
    assert list(results.table("what_if_sizes")["net_present_value"].isna()) == [
        True,
        True,
        False,
        False,
        False,
    ]


def test_a_case_that_cannot_build_gets_headers(tmp_path):
    results = solved(
        tmp_path, {"A": {"electricity": 1, "pv": new_pv(tmp_path, up_to=0)}, "B": {"electricity": 1}}
    )
    assert [len(results.files[name].read_text().splitlines()) for name in INVEST] == [1] * len(INVEST)
