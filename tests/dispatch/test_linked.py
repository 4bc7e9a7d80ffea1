"""Days joined by cuts against one program for all of them."""

import dataclasses

import numpy as np
import pytest
from pytest import approx

from commonwatt.case.settings import Effort
from commonwatt.dispatch.linked.switched import LinkedSolver
from commonwatt.dispatch.scheduling import least_cost
from tests.case.dated import column, write_days
from tests.cases import PATHS, built, coalitions, hours, problem_of, solve_all, valuer_of, write_case
from tests.communities import random_case, saved

ROWS = coalitions(3)[coalitions(3).sum(axis=1) > 1]


@pytest.mark.parametrize("scheme", ["private", "netted"])
def test_sizes_and_monthly_peaks(tmp_path, scheme):
    case = random_case(tmp_path, 0, size=3, days=5, awkward=False)
    for member in case["members"].values():
        del member["tariffs"]
    case["members"]["M2"]["from"] = "2025-02-01"
    pv = {"output": {"file": "M0.csv", "column": "pv_kw"}, "output_of_kw": 6}
    roof = {
        "pv": pv | {"invest": {"up_to": 30, "cost": 1500, "life_years": 25}},
        "battery": {"invest": {"up_to": 40, "cost": 650, "life_years": 12}},
    }
    case["shared_sites"] = {"Roof": {"owners": {"M0": 1, "M1": 2, "M2": 1}, "equipment": roof}}
    case["investment"] = {"years": 20, "discount_rate": 0.04}
    case["sharing"]["scheme"] = scheme
    if scheme == "netted":
        case["tariffs"] |= {"electricity_peak_per_kw_month": 3, "electricity_peak_floor_kw": 1}
    community = built(saved(tmp_path, case)).community
    valuer, alone = valuer_of(community, PATHS["fast"])
    assert isinstance(valuer.part(0)._solver, LinkedSolver)
    gains = valuer.savings(ROWS)[:, 0]
    assert gains == approx(valuer_of(community, PATHS["highs"])[0].savings(ROWS)[:, 0], abs=2e-4)
    above = np.array([ROWS @ valuer.ceilings(row)[0] for row in ROWS]) - gains
    assert above.min() > -1e-5
    assert above.diagonal()[2:] == approx(0, abs=2e-3)  # the pairs with M2 cannot share until it joins
    together = solve_all(community, PATHS["fast"])
    assert together.total == approx(alone.sum() - gains[-1], abs=2e-4)
    assert 0 < together.sizes[-1]["pv"] < 30 and 0 < together.sizes[-1]["battery"] < 40


def with_a_chp(folder, must_run):
    """Power costs it 0.125, and a kW 0.1 a day. Without its minimum load 8 kW would be best, but above 4 kW
    it cannot run for the 2 kW of 20 hours a day. If it `must_run`, its heat is all there is.
    """
    days = write_days(folder / "days.csv", days=4, use_kw=hours(0, 4, 8, 2), heat_kw=2 * must_run)
    invest = {"up_to": 20, "cost": 365, "life_years": 10}
    member = {
        "demand": {"electricity": column(days, "use_kw"), "heat": column(days, "heat_kw")},
        "chp": {"efficiency": 0.4, "min_load": 0.5, "ramp_per_hour": 1, "invest": invest},
        "connection": {"electricity_export_kw": 0, "district_heat": False},
    }
    return problem_of(write_case(folder, {"A": member}, investment={"years": 10, "discount_rate": 0}))


@pytest.mark.parametrize(
    ("effort", "must_run"),
    [(Effort.ROUNDING, False), (Effort.ROUNDING, True), (Effort.SHORT, False), (Effort.PROOF, True)],
)
def test_a_chp_is_sized_with_its_minimum_load(tmp_path, effort, must_run):
    found = least_cost(with_a_chp(tmp_path, must_run), dataclasses.replace(PATHS["fast"], effort=effort))
    assert found.objective == approx(4 * (0.4 + 56 * 0.125 + 16 * 0.3))
    assert found.bound == approx(4 * (0.8 + 72 * 0.125) if effort == Effort.ROUNDING else found.objective)


def test_a_long_program_frees_the_sizes_that_it_starts_with(tmp_path, monkeypatch):
    """Half of `up_to` is too small a boiler. A kW costs 0.1 a day, and a kWh of heat 0.05."""
    monkeypatch.setattr("commonwatt.dispatch.search.relaxation._LONG_PROGRAM_ROWS", 0)
    boiler = {"efficiency": 1, "invest": {"up_to": 3, "cost": 365, "life_years": 10}}
    member = {"heat": 2, "boiler": boiler, "connection": {"district_heat": False}}
    problem = problem_of(write_case(tmp_path, {"A": member}, investment={"years": 10, "discount_rate": 0}))
    assert least_cost(problem, PATHS["fast"]).objective == approx(0.2 + 48 * 0.05)


def test_equipment_that_is_not_built_feeds_nothing(tmp_path):
    """It is far too dear. Without it, A must not pass its cheap electricity on to B, even in the bound."""
    days = write_days(tmp_path / "days.csv", days=4, use_kw=1, pv_kw=1)
    invest = {"invest": {"up_to": 10, "cost": 8760, "life_years": 1}}
    pv, demand = {"output": column(days, "pv_kw"), "output_of_kw": 1}, {"electricity": column(days, "use_kw")}
    cheap = {"demand": demand, "pv": pv | invest, "battery": invest, "tariffs": {"electricity_buy": 0.2}}
    terms = {"years": 1, "discount_rate": 0}
    problem = problem_of(write_case(tmp_path, {"A": cheap, "B": {"demand": demand}}, investment=terms))
    found = least_cost(problem, dataclasses.replace(PATHS["fast"], effort=Effort.ROUNDING))
    assert (found.bound, found.objective) == approx((96 * 0.5, 96 * 0.5))
