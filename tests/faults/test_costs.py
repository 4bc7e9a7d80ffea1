"""Small cases where two features meet. The first line of each file gives its answer."""

from pathlib import Path

import numpy as np
import pytest
from pytest import approx

from benchmarks.solving import solve_here
from tests.case.dated import build, column, home, write, write_days
from tests.cases import built, hours, read_column, write_case
from tests.communities import solve_game
from tests.workflow.in_process import write_tables

CASES = Path(__file__).parent / "cases"
WAYS = {"as it is": {}, "fast": {"solver.fast_path": True}, "generated": {"game.method": "generate"}}


@pytest.fixture(params=WAYS)
def solve_fault(request, tmp_path):
    return lambda name, **changes: solve_here(CASES / f"{name}.yaml", tmp_path, WAYS[request.param] | changes)


def gains(solved):
    names = np.array([member.name for member in solved.plan.community.members])
    return {"+".join(names[row]): saving[0] for row, saving in zip(*solved.listed(), strict=True)}


@pytest.mark.parametrize(
    ("name", "saving"),
    [
        ("battery_no_sell_price", 25),
        ("own_battery_evening", 8),
        ("own_control_zero_feed_in", 12),
        ("quarter_hours", 0),
    ],
)
def test_the_saving(solve_fault, name, saving):
    assert solve_fault(name).solution().surplus == approx(saving, abs=1e-4)


@pytest.mark.parametrize(("name", "saving"), [("own_battery_evening", 8), ("own_control_zero_feed_in", 12)])
def test_the_saving_on_typical_days(solve_fault, name, saving):
    assert solve_fault(name, **{"period.typical_days": 2}).solution().surplus == approx(saving, abs=1e-4)


@pytest.mark.parametrize(
    ("name", "pairs", "shapley"),
    [("own_site_two_way", (2, 4), (3, 1, 2)), ("reward_one_present", (1, 10), (5.5, 0.5, 5))],
)
def test_the_pairs(solve_fault, name, pairs, shapley):
    solved = solve_fault(name)
    assert (gains(solved)["A+B"], gains(solved)["A+C"]) == approx(pairs)
    found = solved.solution().allocations["shapley"]
    assert found.gains == approx(shapley, abs=1e-6 if found.exact else 0.15)
    assert solved.solution().core == "nonempty"


@pytest.mark.parametrize("name", ["control_comparison", "own_battery_evening"])
@pytest.mark.parametrize("typical_days", [None, 3])
def test_each_control_is_compared_with_a_run_under_the_other(tmp_path, name, typical_days):
    joint, own = (
        solve_here(
            CASES / f"{name}.yaml",
            tmp_path,
            {"sharing.control": control, "period.typical_days": typical_days},
        )
        for control in ("joint", "own")
    )
    assert own.solution().surplus == approx(2.2 if name == "control_comparison" else 8, abs=1e-4)
    assert joint.other_surpluses()["surplus_own_control"] == approx(own.solution().surplus)
    assert own.other_surpluses()["surplus_joint_control"] == approx(joint.solution().surplus)


def test_the_best_size_despite_the_directions(tmp_path):
    out = write_tables(CASES / "size_directions.yaml", tmp_path)
    assert read_column(out / "investments.csv", "size", "operation")["together"] == approx(3)
    assert read_column(out / "coalitions.csv", "gain", "coalition")["A+B"] == approx(4.5)
    values = read_column(out / "business_case.csv", "net_present_value", "scope", "operation")
    assert values["community", "together"] == approx(1095)


@pytest.mark.parametrize("cost", [1825, 2100])
def test_the_best_size_of_a_period_too_long_for_a_milp(tmp_path, cost):
    """The first kW only spares A its cheap 0.10, and the next two spare B 0.40 each."""
    days = write_days(
        tmp_path / "d.csv", days=40, a_kw=hours(12, 13, 1), b_kw=hours(12, 13, 2), pv_kw=hours(12, 13, 1)
    )
    pv = {"output_of_kw": 1, "om_per_kwh": 0, "invest": {"up_to": 100, "cost": cost, "life_years": 20}}
    members = {
        "A": home(days, "a_kw", "pv_kw", pv=pv) | {"tariffs": {"electricity_buy": 0.1}},
        "B": home(days, "b_kw"),
    }
    terms = {
        "tariffs": {"electricity_buy": 0.4, "electricity_sell": 0},
        "investment": {"years": 20, "discount_rate": 0},
    }
    solved = solve_game(write(tmp_path, members, **terms))
    assert solved.solution().surplus == approx(40 * (0.9 - 3 * cost / 20 / 365))


@pytest.mark.parametrize("control", ["own", "joint"])
def test_a_key_has_all_the_output_to_divide_at_a_feed_in_price_of_zero(tmp_path, control):
    out = write_tables(
        CASES / "own_control_zero_feed_in.yaml", tmp_path, overrides={"sharing.control": control}
    )
    assert set(read_column(out / "members.csv", "curtailed_kwh", "member").values()) == {0}
    assert read_column(out / "key_summary.csv", "shared_kwh", "key")["static"] > 0


def test_a_home_battery_serves_the_next_day(tmp_path):
    """Sun on the first day only, and need on the second."""
    sun, need = hours(12, 13, 4) + [0] * 24, [0] * 24 + hours(8, 9, 2)
    days = write_days(tmp_path / "d.csv", days=2, sun_kw=sun, need_kw=need)
    members = {
        "A": home(days, "need_kw", "sun_kw", battery={"kwh": 10}),
        "B": {"meter": {"injection": column(days, "need_kw")}},
    }
    for cycle, saving in ((None, 0), ("day", 0.4)):
        case = write(tmp_path, members, sharing={"control": "own"}, storage_cycle=cycle)
        assert solve_game(case).solution().surplus == approx(saving, abs=1e-6)


def test_heat_that_is_needed_in_one_month_only(tmp_path):
    """With a monthly peak, each month is a model of its own."""
    days = write_days(tmp_path / "d.csv", "2025-01-31", 2, use_kw=1, heat_kw=[2] * 24 + [0] * 24)
    member = home(days, "use_kw", battery={"kwh": 5})
    member["demand"]["heat"] = column(days, "heat_kw")
    tariffs = {"electricity_peak_per_kw_month": 6, "heat_buy": 0.1}
    alone = solve_game(write(tmp_path, {"A": member}, tariffs=tariffs)).alone
    assert list(alone.schedule.of_member(0)["heat_import_kw"]) == approx([2] * 24 + [0] * 24)


def test_quarter_hours_set_the_step_and_the_peak(tmp_path):
    out = write_tables(CASES / "quarter_hours.yaml", tmp_path)
    assert read_column(out / "bills.csv", "peak_charge", "member", "operation")["B", "alone"] == approx(0.8)
    assert "step_minutes: 15" in (out / "case.resolved.yaml").read_text()
    (notice,) = [
        text
        for text in built(CASES / "quarter_hours.yaml", step_minutes=60).info["notices"]
        if "Steps" in text
    ]
    assert "`step_minutes` says so" in notice and "quarter_hours.csv" in notice and "hides peaks" in notice


def test_one_hourly_file_forces_hours(tmp_path):
    quarters = {"meter": {"offtake": column(str(CASES / "quarter_hours.csv"), "b_kw")}}
    hourly = home(write_days(tmp_path / "hourly.csv", "2025-06-02", 1, use_kw=1), "use_kw")
    info = build(tmp_path, {"A": quarters, "B": hourly}).info
    assert info["step_minutes"] == 60 and any(
        "no finer readings in hourly.csv" in text for text in info["notices"]
    )
    info = build(tmp_path, {"A": quarters, "B": hourly}, step_minutes=15).info
    assert any("hourly.csv are coarser than the step" in text for text in info["notices"])


def test_dates_that_cannot_stand_for_a_year():
    doubts = built(CASES / "seasonal_member_sizes.yaml").info["doubts"]
    assert any(text.startswith("The dates of A (2025-06-06 to 2025-06-10) cannot stand") for text in doubts)


def test_dates_may_lie_outside_the_period(tmp_path):
    home_of = home(write_days(tmp_path / "d.csv", use_kw=1), "use_kw")
    members = {"Old": home_of | {"from": "2019-05-01"}, "Gone": home_of | {"until": "2020-01-01"}}
    members["Late"] = home_of | {"from": "2025-01-02", "until": "2031-01-01"}
    info = build(tmp_path, members).info
    assert (info["members"], info["first_day"], info["last_day"]) == (
        ["Old", "Late"],
        "2025-01-01",
        "2025-01-03",
    )
    assert any("membership of Gone lies outside" in text for text in info["notices"])


@pytest.mark.parametrize(
    ("heat_kw", "sharing", "told"),
    [
        (1, {}, ["Heat is shared, because that is the default", "no heat demand at A"]),
        (1, {"carriers": ["electricity", "heat"]}, ["no heat demand at A"]),
        (0, {}, ["heat_pump of A has no effect"]),
    ],
)
def test_traps_with_heat(tmp_path, heat_kw, sharing, told):
    members = {"A": {"electricity": 1, "heat_pump": {"kw": 5}}, "B": {"heat": heat_kw}}
    notices = built(write_case(tmp_path, members, sharing=sharing)).info["notices"]
    traps = [text for text in notices if "heat_pump " in text or "pipes" in text]
    assert len(traps) == len(told) and all(part in text for part, text in zip(told, traps, strict=True))
