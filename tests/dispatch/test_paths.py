"""The paths and solvers against each other and against an independent model."""

import dataclasses
from itertools import product

import numpy as np
import pytest
from pytest import approx

from benchmarks.communities import write_community
from commonwatt.dispatch.coalitions import coalition_solver
from commonwatt.dispatch.fast import FastPath
from commonwatt.dispatch.physics import PhysicsError, check_physics
from commonwatt.dispatch.solve import solve_schedule
from commonwatt.errors import SolveError
from tests.cases import CASE1, PATHS, REFERENCE, problem_of, read_column

ROUGH_TERMS = {
    "tariffs": {"electricity_buy": {"11:00-14:00": -0.03, "other": 0.16}, "electricity_peak_per_kw_day": 0.2},
    "sharing": {"heat_loss": 0.1, "network_charge_per_kwh": {"electricity": 0.01}},
    "connection": {"electricity_export_kw": 80},
}


def coalitions(size):
    return np.array(list(product([False, True], repeat=size))[1:])


@pytest.mark.parametrize("path", PATHS)
def test_case1_matches_the_independent_model(path):
    problem = problem_of(CASE1)
    solve = coalition_solver(problem, PATHS[path])
    costs = {problem.among(np.flatnonzero(row)).name: solve(row).cost for row in coalitions(3)}
    assert costs == approx(read_column(REFERENCE / "dalian.costs.csv", "cost", "coalition"), abs=0.02)


def test_all_solvers_trade_the_same_total():
    schedules = [solve_schedule(problem_of(CASE1), settings) for settings in PATHS.values()]
    totals_kwh = [
        sum(
            day.of_member(member)[f"{carrier}_take_kw"].sum()
            for member in range(3)
            for carrier in ("electricity", "heat")
        )
        for day in schedules
    ]
    assert totals_kwh == approx([totals_kwh[0]] * 3, rel=1e-6)


@pytest.mark.parametrize(("seed", "terms"), [(1, {}), (2, {}), (3, {}), (4, ROUGH_TERMS), (5, ROUGH_TERMS)])
def test_fast_and_plain_agree_and_costs_are_subadditive(tmp_path, seed, terms):
    problem = problem_of(write_community(tmp_path, 4, seed, **terms))
    fast, plain, rows = (
        FastPath(problem, PATHS["fast"]),
        coalition_solver(problem, PATHS["cbc"]),
        coalitions(4),
    )
    costs = np.array([0, *(fast.solve(row).cost for row in rows)])
    assert costs[1:] == approx([plain(row).cost for row in rows], rel=3e-6)
    for first, second in product(range(16), repeat=2):
        assert first & second or costs[first | second] <= costs[first] + costs[second] + 0.02
    for row in rows:
        assert (rows @ fast.cost_floors(row) <= costs[1:] + 1e-4).all()


@pytest.mark.parametrize("seed", [1, 3, 8])
def test_fast_and_plain_agree_where_minimum_load_binds(tmp_path, seed):
    problem = problem_of(write_community(tmp_path, 4, seed, technologies={"chp": {"min_load": 0.5}}))
    fast, plain, rows = (
        FastPath(problem, PATHS["fast"]),
        coalition_solver(problem, PATHS["cbc"]),
        coalitions(4),
    )
    costs = np.array([fast.solve(row).cost for row in rows])
    assert costs == approx([plain(row).cost for row in rows], rel=3e-6)
    assert max(cost - row @ fast.cost_floors(row) for cost, row in zip(costs, rows, strict=True)) > 1


@pytest.mark.parametrize("flow", ["electricity_import_kw", "heat_take_kw", "battery_kwh", "gas_kw", "pv_kw"])
def test_the_physics_check_sees_a_wrong_flow(flow):
    problem = problem_of(CASE1)
    schedule = solve_schedule(problem, PATHS["fast"])
    flows = [schedule.of_member(member) for member in range(3)]
    assert check_physics(problem, flows) < 1e-5
    flows[0][flow][5] += 1
    with pytest.raises(PhysicsError, match=r"Pro1's .* at 0[56]:00"):
        check_physics(problem, flows)


@pytest.mark.parametrize("path", PATHS)
def test_a_time_out_never_becomes_a_number(path):
    with pytest.raises(SolveError, match=r"coalition Pro1\+Pro2\+Pro3.*time limit"):
        solve_schedule(problem_of(CASE1), dataclasses.replace(PATHS[path], time_limit_s=1e-6))
