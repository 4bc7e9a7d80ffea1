"""Tariffs and networks, worked out by hand. Electricity costs 0.3 and sells at 0.1, heat 0.2, gas 0.05."""

import pytest
from pytest import approx

from commonwatt.errors import SolveError
from tests.cases import hours, write_day

BOILER = {"kw": 100, "efficiency": 1}


def test_prices_and_emission_factors_from_series(solve, tmp_path):
    prices = write_day(tmp_path / "p.csv", price_eur_per_mwh=hours(0, 6, -50, 200))
    factors = write_day(tmp_path / "f.csv", g_per_kwh=hours(0, 12, 100, 400))
    carbon = {"tax_per_t": 50, "kg_per_kwh": {"electricity": factors}}
    day = solve({"A": {"electricity": 10}}, tariffs={"electricity_buy": prices}, carbon=carbon)
    assert day.emissions_t == approx(0.012 + 0.048)
    assert day.cost == approx(-60 * 0.05 + 180 * 0.2 + 3)


def test_weekday_weekend_and_season(solve):
    windows = {
        "Oct-Mar weekday": {"08:00-20:00": 0.5, "20:00-08:00": 0.2},
        "Oct-Mar weekend": 0.15,
        "Apr-Sep": 0.11,
    }
    sunday_to_tuesday = {"start": "2025-03-30", "end": "2025-04-01"}
    days = solve({"A": {"electricity": 10}}, tariffs={"electricity_buy": windows}, period=sunday_to_tuesday)
    assert days.cost == approx([240 * 0.15, 120 * 0.5 + 120 * 0.2, 240 * 0.11])


def test_nobody_resells_a_cheap_contract(solve):
    cheap = {"electricity": 10, "pv": 4, "tariffs": {"electricity_buy": 0.12}}
    day = solve({"A": cheap, "B": {"electricity": 10}})
    assert day.of_member(0)["electricity_give_kw"] == approx(0)
    assert day.cost == approx(24 * (6 * 0.12 + 10 * 0.3))


def test_nobody_exports_a_neighbours_power_at_a_better_rate(solve):
    day = solve({"A": {"pv": 10}, "B": {"pv": 1, "tariffs": {"electricity_sell": 0.25}}})
    assert day.cost == approx(-24 * (10 * 0.1 + 1 * 0.25))


def test_import_limit_starts_the_chp(solve):
    chp = {"kw": 50, "efficiency": 0.1, "min_load": 0}
    day = solve({"A": {"electricity": 10, "chp": chp, "connection": {"electricity_import_kw": 8}}})
    assert day.cost == approx(24 * (8 * 0.3 + 2 * 0.5))


def test_export_limit_curtails(solve):
    day = solve({"A": {"pv": 30, "connection": {"electricity_export_kw": 12}}})
    assert day.cost == approx(-24 * 12 * 0.1)
    assert day.of_member(0)["curtailed_kw"] == approx(18)


@pytest.mark.parametrize(("charge", "cost_per_kwh"), [(0.05, 0.05), (0.25, 0.3 - 0.1)])
def test_network_charge_is_paid_until_sharing_stops(solve, charge, cost_per_kwh):
    sharing = {"network_charge_per_kwh": {"electricity": charge}}
    assert solve({"A": {"pv": 10}, "B": {"electricity": 10}}, sharing=sharing).cost == approx(
        240 * cost_per_kwh
    )


def test_heat_is_lost_in_sharing(solve):
    day = solve({"A": {"boiler": BOILER}, "B": {"heat": 40}}, sharing={"heat_loss": 0.2})
    assert day.of_member(0)["heat_give_kw"] == approx(50)
    assert day.cost == approx(24 * 50 * 0.05)


def test_battery_flattens_a_charged_peak(solve):
    battery = {"kwh": 500, "charge_efficiency": 1, "discharge_efficiency": 1}
    member = {"electricity": hours(18, 20, 120), "battery": battery}
    assert solve({"A": member}, tariffs={"electricity_peak_per_kw_day": 2}).cost == approx(240 * 0.3 + 10 * 2)


def test_each_member_pays_its_own_peak(solve):
    members = {"A": {"electricity": hours(0, 1, 10), "heat": 3}, "B": {"electricity": hours(5, 6, 10)}}
    day = solve(members, tariffs={"electricity_peak_per_kw_day": 2, "heat_peak_per_kw_day": 1})
    assert day.cost == approx(20 * 0.3 + 2 * 10 * 2 + 72 * 0.2 + 3)


def test_without_district_heat_the_boiler_runs_even_when_dearer(solve):
    member = {"heat": 10, "boiler": BOILER, "connection": {"district_heat": False}}
    assert solve({"A": member}, tariffs={"heat_buy": 0.01}).cost == approx(240 * 0.05)


def test_a_negative_price_never_charges_and_discharges_at_once(solve):
    battery = {
        "kwh": 10,
        "charge_efficiency": 0.5,
        "discharge_efficiency": 1,
        "c_rate": 4,
        "depth_of_discharge": 1,
    }
    tariffs = {"electricity_buy": {"00:00-01:00": -1, "other": 0}, "electricity_sell": -2}
    day = solve({"A": {"electricity": 5, "battery": battery}}, tariffs=tariffs)
    flows = day.of_member(0)
    assert day.cost == approx(-(5 + 20))
    assert flows["battery_charge_kw"] * flows["battery_discharge_kw"] == approx(0, abs=1e-5)


def test_negative_prices_leave_the_model_bounded(solve):
    members = {"A": {"electricity": 5, "heat": 2, "pv": 3}, "B": {"electricity": 1}}
    day = solve(members, tariffs={"electricity_buy": -0.1, "heat_buy": -0.2})
    assert day.cost == approx(24 * (-6 * 0.1 - 2 * 0.2))


def test_a_shortfall_names_member_carrier_hour_and_amount(solve):
    member = {"heat": hours(7, 8, 130, 10), "boiler": BOILER, "connection": {"district_heat": False}}
    with pytest.raises(
        SolveError, match="Mill cannot meet its heat demand alone: it is 30 kW short at 07:00"
    ):
        solve({"Mill": member})
