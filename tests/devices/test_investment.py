"""Sizing, worked out on paper. Electricity costs 0.3 and sells at 0.1, heat 0.2, gas 0.05."""

import pytest
from pytest import approx

from commonwatt.devices.investment import Finance, Investment
from tests.cases import hours, write_day

TEN_YEARS = {"years": 10, "discount_rate": 0}


def invest(up_to, per_day):
    return {"up_to": up_to, "cost": per_day * 3650, "life_years": 10}


def test_the_annuity():
    assert Investment(1, 1000, 7, 2, Finance(2, 0.1)).cost_per_year == approx(1000 / (1 / 1.1 + 1 / 1.21) + 7)


def test_replacement_and_remaining_life():
    """Bought in years 0 and 12, with 4 of 12 years left at the end."""
    unit = Investment(1, 600, 0, 12, Finance(20, 0.04))
    assert unit.present_cost == approx(600 + 600 / 1.04**12 - 200 / 1.04**20)
    assert Investment(1, 600, 0, 10, Finance(20, 0)).cost_per_year == approx(60)
    assert Investment(1, 600, 0, 30, Finance(20, 0)).cost_per_year == approx(20)
    assert len(Investment(1, 600, 0, 1.4, Finance(21, 0)).purchase_years) == 15


@pytest.mark.parametrize(("per_day", "size_kw"), [(0.399, 9), (0.401, 5), (1.199, 5), (1.201, 0)])
def test_a_size_changes_at_its_break_even_prices(solve, tmp_path, per_day, size_kw):
    """A kW yields 4 kWh a day: worth 1.2 while the house uses it, and 0.4 once it is sold."""
    pv = {
        "output": write_day(tmp_path / "o.csv", pv_kw=hours(10, 14, 2)),
        "output_of_kw": 2,
        "invest": invest(9, per_day),
    }
    day = solve({"A": {"electricity": 5, "pv": pv}}, investment=TEN_YEARS)
    assert day.sizes[0]["pv"] == approx(size_kw, abs=1e-5)
    assert day.total == approx(36 + size_kw * per_day - min(size_kw, 5) * 1.2 - max(size_kw - 5, 0) * 0.4)


def test_what_is_new_stands_beside_what_exists(solve):
    store = {
        "kwh": 4,
        "charge_efficiency": 1,
        "discharge_efficiency": 1,
        "depth_of_discharge": 0.5,
        "invest": invest(50, 0.05),
    }
    day = solve(
        {"A": {"electricity": hours(20, 24, 2), "pv": hours(8, 16, 5), "battery": store}},
        investment=TEN_YEARS,
    )
    assert day.sizes[0]["battery"] == approx(12)
    assert day.total == approx(12 * 0.05 - 32 * 0.1)


@pytest.mark.parametrize(("carriers", "size_kw"), [(["electricity"], 0), (["electricity", "heat"], 10)])
def test_a_heat_pump_that_pays_only_when_heat_is_shared(solve, carriers, size_kw):
    """A kW saves 0.1 an hour and costs 1.8 a day, and each member needs heat for 12 hours."""
    members = {
        "A": {"heat": hours(0, 12, 10), "heat_pump": {"invest": invest(30, 1.8)}},
        "B": {"heat": hours(12, 24, 10)},
    }
    day = solve(members, investment=TEN_YEARS, sharing={"carriers": carriers})
    assert day.sizes[0]["heat_pump"] == approx(size_kw, abs=1e-5)
    assert day.total == approx(48 - size_kw * (2.4 - 1.8))


def test_a_chp_s_minimum_load_follows_its_size(solve):
    """Power costs it 0.125. At 8 kW it could not run for the 2 kW of the other 20 hours; at 4 kW it just can."""
    chp = {"efficiency": 0.4, "min_load": 0.5, "ramp_per_hour": 1, "invest": invest(20, 0.1)}
    member = {"electricity": hours(0, 4, 8, 2), "chp": chp, "connection": {"electricity_export_kw": 0}}
    day = solve({"A": member}, investment=TEN_YEARS)
    assert day.sizes[0]["chp"] == approx(4)
    assert day.total == approx(0.4 + 56 * 0.125 + 16 * 0.3)
