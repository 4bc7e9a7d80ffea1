"""Cars: their sessions, and when they charge."""

import json

import numpy as np
import pytest
from pytest import approx

from commonwatt.dispatch.core.problem import Problem
from commonwatt.errors import InputError
from commonwatt.spec.tree import merged
from tests.case.dated import column, write, write_days
from tests.cases import PATHS, built, hours, read_rows, solve_all
from tests.workflow.in_process import write_tables

HEADER = "plug_in,plug_out,kwh\n"
NIGHT = "2025-01-01 18:30,2025-01-02 12:00,10\n"


def case_of(folder, sessions=None, charger=None, first="2025-01-01", days=3, member=None, **settings):
    """Sun has 3 kW to spare from 10:00 to 14:00. Car has no other demand."""
    data = write_days(folder / "days.csv", first, days, none_kw=0, sun_kw=hours(10, 14, 3))
    keys = {"kw": 4} | (charger or {})
    if sessions is not None:
        (folder / "car.csv").write_text(sessions, encoding="utf-8")
        keys = {"sessions": "car.csv"} | keys
    demand = {"demand": {"electricity": column(data, "none_kw")}}
    members = {
        "Car": merged(demand | {"equipment": {"charger": keys}}, member or {}),
        "Sun": demand | {"equipment": {"pv": {"output": column(data, "sun_kw"), "om_per_kwh": 0}}},
    }
    return write(folder, members, **settings)


def charged_kw(case, path="fast"):
    return solve_all(built(case).community, PATHS[path]).of_member(0)["charger_kw"]


def sessions_of(case):
    return built(case).community.members[0].devices["charger"].sessions


@pytest.mark.parametrize("path", PATHS)
def test_a_night_is_one_session_and_waits_for_the_neighbour_s_sun(tmp_path, path):
    charge_kw = charged_kw(case_of(tmp_path, HEADER + NIGHT), path)
    assert charge_kw[34:36].min() >= 3 - 1e-4
    assert charge_kw.sum() == approx(10) == charge_kw[18:36].sum() and charge_kw[18] <= 2 + 1e-6


@pytest.mark.parametrize("keys", [{"sharing": {"control": "own"}}, {"charger": {"charging": "at_once"}}])
def test_left_to_itself_a_car_charges_at_once(tmp_path, keys):
    assert charged_kw(case_of(tmp_path, HEADER + NIGHT, **keys))[18:22] == approx([2, 4, 4, 0], abs=1e-5)


def test_under_own_control_it_still_waits_for_a_cheap_hour(tmp_path):
    tariffs = {"electricity_buy": {"01:00-06:00": 0.1, "other": 0.3}}
    case = case_of(tmp_path, HEADER + NIGHT, tariffs=tariffs, sharing={"control": "own"})
    assert charged_kw(case)[24:29] == approx([0, 4, 4, 2, 0], abs=1e-5)


def test_the_results_say_what_smart_charging_adds(tmp_path):
    out = write_tables(case_of(tmp_path, HEADER + NIGHT), tmp_path / "out")
    game = json.loads((out / "game.json").read_text())
    assert game["smart_charging_saving"] == approx(6 * 0.2) == game["surplus"]
    assert game["surplus_own_control"] == approx(0)


def test_a_session_across_an_end_of_the_period_or_of_a_membership_counts_pro_rata(tmp_path):
    rows = "2024-12-31 18:00,2025-01-01 02:00,8\n2025-01-02 21:00,2025-01-03 09:00,12\n"
    assert sessions_of(case_of(tmp_path, HEADER + rows)).tolist() == [[0, 2, 2], [45, 57, 12]]
    assert sessions_of(case_of(tmp_path, HEADER + rows, member={"until": "2025-01-02"}))[1, 2] == 3


def test_a_night_in_which_the_clocks_change_is_an_hour_shorter(tmp_path):
    night = "2025-03-29 22:00,2025-03-30 06:00,{}\n"
    keys = {"first": "2025-03-29", "timezone": "Europe/Berlin"}
    case = case_of(tmp_path, HEADER + night.format(28), **keys)
    days = tmp_path / "days.csv"
    days.write_text(without_gap := days.read_text().replace("2025-03-30 02:00:00,0,0\n", ""))
    assert charged_kw(case)[21:30] == approx([0, *[4] * 7, 0], abs=1e-5)
    case = case_of(tmp_path, HEADER + night.format(29), **keys)
    days.write_text(without_gap)
    with pytest.raises(InputError, match="29 kWh in 7 hours"):
        built(case)


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        (
            "2025-01-02 13:00,2025-01-02 14:00,5\n",
            r"line 3: 5 kWh in 1 hours need 5 kW, and the charger has 4",
        ),
        (
            "2025-01-02 11:00,2025-01-02 14:00,5\n",
            r"line 3: this session starts before that of line 2 has ended",
        ),
        ("2025-01-02 15:00,2025-01-02 14:00,1\n", r"line 3: this session does not end after it starts"),
        ("2025-01-02 13:00,2025-01-02 14:00,-1\n", r"line 3: -1 kWh is negative"),
        ("2025-01-02 13:00,2025-01-02 14:00,much\n", r"car\.csv.*much"),
    ],
)
def test_a_session_that_cannot_be_met_is_named_by_its_row(tmp_path, rows, message):
    with pytest.raises(InputError, match=message):
        built(case_of(tmp_path, HEADER + NIGHT + rows))


@pytest.mark.parametrize(
    "text",
    [
        "Report\n\nStart;Ende;Zählerstand (kWh);Energie (kWh)\n01.01.2025 18:30;02.01.2025 12:00;1234,5;10,0\n"
        "13.01.2025 18:30;14.01.2025 12:00;1244,5;7,5\nSumme;;;17,5\n",
        "date,from,to,Wh\n2025-01-01,18:30,12:00,10000\n",
        "kwh,plug_out,plug_in\n10,2025-01-02 12:00,2025-01-01 18:30\n",
        HEADER + NIGHT + NIGHT + "2025-01-03 18:00,,\n",
    ],
)
def test_exports_of_other_layouts_give_the_same_session(tmp_path, text):
    assert sessions_of(case_of(tmp_path, text)).tolist() == [[18.5, 36, 10]]


def test_a_file_without_sessions_gets_a_notice(tmp_path):
    assert any(
        "car.csv has no session" in notice for notice in built(case_of(tmp_path, HEADER)).info["notices"]
    )


def test_a_year_s_kwh_are_spread_over_the_hours_plugged_in(tmp_path):
    charger = {"kwh_per_year": 365 * 13, "plugged_in": "18:00-07:00"}
    expected = [[0, 7, 7], [18, 31, 13], [42, 55, 13], [66, 72, 6]]
    assert sessions_of(case_of(tmp_path, charger=charger)) == approx(np.array(expected))
    with pytest.raises(InputError, match=r"kwh_per_year: 0\.5 kW deliver only 2,372 kWh"):
        built(case_of(tmp_path, charger=charger | {"kw": 0.5}))


@pytest.mark.parametrize("path", PATHS)
def test_a_charger_is_sized_for_its_sessions_and_the_sun(tmp_path, path):
    """Each kW beyond the least, up to 3, moves 2 kWh into the sun and saves 0.4. It costs 0.03."""
    invest = {"up_to": 11, "cost": 3.65, "life_years": 1}
    case = case_of(
        tmp_path, HEADER + NIGHT, {"kw": 0, "invest": invest}, investment={"years": 1, "discount_rate": 0}
    )
    assert solve_all(built(case).community, PATHS[path]).sizes[0]["charger"] == approx(3, abs=1e-4)


def test_typical_days_keep_the_cars_energy_and_the_saving(tmp_path):
    charger = {"kwh_per_year": 365 * 10, "plugged_in": "18:00-12:00"}
    out = write_tables(
        case_of(tmp_path, charger=charger, days=8, period={"typical_days": 2}), tmp_path / "out"
    )
    game = json.loads((out / "game.json").read_text())
    assert game["surplus"] == approx(8 * 6 * 0.2, rel=0.01) == game["surplus_every_day"]
    assert float(read_rows(out / "members.csv")[0]["charging_kwh"]) == approx(80, rel=0.01)


def test_too_long_a_chain_of_nights_is_cut_and_no_car_loses_a_kwh(tmp_path):
    car = {"kwh_per_year": 3650, "plugged_in": "18:00-12:00"}
    case = case_of(tmp_path, charger=car, days=70)
    cut, whole = built(case), built(case, **{"solver.insist_on_gap": True})
    assert len(Problem.of(whole.community).parts()) == 1
    assert max(map(len, Problem.of(cut.community).parts())) <= 62
    assert ["divided between the two days" in " ".join(own.info["notices"]) for own in (cut, whole)] == [
        True,
        False,
    ]
    cut_kw, whole_kw = (
        solve_all(own.community, PATHS["fast"]).of_member(0)["charger_kw"] for own in (cut, whole)
    )
    assert cut_kw.sum() == approx(700) == whole_kw.sum()
    assert not cut_kw.reshape(70, 24)[:, 12:18].any()
    assert cut_kw.reshape(70, 24)[:, 10:12].sum() == approx(whole_kw.reshape(70, 24)[:, 10:12].sum())
