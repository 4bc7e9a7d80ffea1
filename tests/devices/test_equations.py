"""Each technology on a system with a plain answer. Electricity costs 0.3 and sells at 0.1, heat 0.2, gas 0.05."""

import pytest
from pytest import approx

from tests.cases import hours, write_day

CHEAP_MORNING = {"00:00-12:00": 0.1, "12:00-24:00": 0.5}
STORE = {
    "kwh": 100,
    "charge_efficiency": 0.8,
    "discharge_efficiency": 0.9,
    "c_rate": 1,
    "depth_of_discharge": 0.5,
}
CHP = {"kw": 100, "efficiency": 0.4, "heat_recovery": 0.5, "min_load": 0, "ramp_per_hour": 1}


def test_demand_is_bought_and_taxed(solve):
    day = solve({"A": {"electricity": 10, "heat": 20}}, carbon={"tax_per_t": 100})
    assert day.emissions_t == approx(0.240 * 0.5 + 0.480 * 0.25)
    assert day.cost == approx(240 * 0.3 + 480 * 0.2 + 24)


def test_pv_follows_irradiance_and_loses_with_heat(solve, tmp_path):
    weather = write_day(tmp_path / "w.csv", irradiance_w_m2=hours(10, 12, 500), temperature_c=45, wind_m_s=0)
    day = solve({"A": {"pv": {"kw": 100}}}, weather=weather)
    assert day.cost == approx(-0.1 * 2 * 100 * 0.9 * 0.5 * (1 - 0.005 * 20))


def test_wind_follows_its_curve(solve, tmp_path):
    weather = write_day(tmp_path / "w.csv", wind_m_s=[2, 7.5, 12, 20, 26] + [0] * 19)
    day = solve({"A": {"wind": {"kw": 100}}}, weather=weather)
    assert day.of_member(0)["wind_kw"][:5] == approx([0, 50, 100, 100, 0])


def test_boiler_runs_up_to_its_size(solve):
    day = solve({"A": {"heat": 30, "boiler": {"kw": 20, "efficiency": 0.8, "om_per_kwh": 0.01}}})
    assert day.cost == approx(24 * (25 * 0.05 + 20 * 0.01 + 10 * 0.2))


def test_heat_pump_buys_electricity(solve):
    assert solve({"A": {"heat": 40, "heat_pump": {"kw": 50, "cop": 4}}}).cost == approx(24 * 10 * 0.3)


def test_chp_recovers_heat_and_vents_the_rest(solve):
    day = solve({"A": {"electricity": 40, "heat": 20, "chp": CHP}})
    assert day.cost == approx(24 * 100 * 0.05)
    assert day.of_member(0)["vented_kw"] == approx(30 - 20)


@pytest.mark.parametrize(("demand_kw", "hourly_cost"), [(10, 10 * 0.3), (40, 50 / 0.4 * 0.05)])
def test_chp_is_off_or_above_its_minimum(solve, demand_kw, hourly_cost):
    day = solve(
        {"A": {"electricity": demand_kw, "chp": CHP | {"min_load": 0.5}}}, tariffs={"electricity_sell": 0}
    )
    assert day.cost == approx(24 * hourly_cost)


@pytest.mark.parametrize(("minutes", "ramping_kwh"), [(60, 50), (30, 75), (15, 87.5)])
def test_chp_ramps_within_the_day_but_not_across_midnight(solve, minutes, ramping_kwh):
    member = {"electricity": hours(12, 24, 100), "chp": CHP | {"ramp_per_hour": 0.5}}
    day = solve({"A": member}, tariffs={"electricity_buy": 3}, step_minutes=minutes)
    assert day.cost == approx(1200 * 0.125 + ramping_kwh * (0.125 - 0.1))


@pytest.mark.parametrize("minutes", [60, 30, 15])
def test_battery_moves_its_usable_charge(solve, minutes):
    tariffs = {"electricity_buy": CHEAP_MORNING, "electricity_sell": 0}
    day = solve({"A": {"electricity": 10, "battery": STORE}}, tariffs=tariffs, step_minutes=minutes)
    assert day.cost == approx((120 + 50 / 0.8) * 0.1 + (120 - 50 * 0.9) * 0.5)


def test_heat_store_is_held_to_its_rate(solve):
    day = solve(
        {"A": {"heat": 10, "heat_store": STORE | {"c_rate": 0.01}}}, tariffs={"heat_buy": CHEAP_MORNING}
    )
    assert day.cost == approx(132 * 0.1 + (120 - 12 * 0.8 * 0.9) * 0.5)


def test_a_store_starts_with_no_free_energy(solve):
    assert solve({"A": {"electricity": 10, "battery": STORE}}).cost == approx(240 * 0.3)


@pytest.mark.parametrize("carrier", ["electricity", "heat"])
def test_shifting_pays_both_ways(solve, carrier):
    day = solve(
        {"A": {carrier: 10}},
        tariffs={f"{carrier}_buy": CHEAP_MORNING, "electricity_sell": 0},
        load_shifting={carrier: {"max_share": 0.2, "cost_per_kwh": 0.01}},
    )
    assert day.cost == approx(144 * 0.1 + 96 * 0.5 + 48 * 0.01)


def test_neighbours_trade_no_more_than_pays(solve):
    day = solve({"A": {"pv": hours(10, 14, 30), "electricity": 10}, "B": {"electricity": 50}})
    assert day.cost == approx((24 * 60 - 120) * 0.3)
    assert day.of_member(1)["electricity_take_kw"] == approx(hours(10, 14, 20), abs=1e-4)


def test_only_the_named_carriers_are_shared(solve):
    members = {"A": {"pv": 10, "boiler": {"kw": 50, "efficiency": 1}}, "B": {"electricity": 10, "heat": 10}}
    assert solve(members, sharing={"carriers": ["heat"]}).cost == approx(240 * (0.3 - 0.1 + 0.05))
