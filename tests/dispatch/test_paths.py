"""The paths and solvers against each other and against an independent model."""

import dataclasses
from itertools import product

import numpy as np
import pytest
from pytest import approx

from benchmarks.communities import write_community
from commonwatt.dispatch.checks.physics import PhysicsError, check_physics
from commonwatt.dispatch.scheduling import solve_schedule
from commonwatt.errors import SolveError
from tests.cases import (
    CASE1,
    PATHS,
    REFERENCE,
    built,
    coalitions,
    costs_of,
    problem_of,
    read_column,
    valuer_of,
)

HIGH_MINIMUM_LOAD = {"technologies": {"chp": {"min_load": 0.5}}}
ROUGH_TERMS = {
    "tariffs": {"electricity_buy": {"11:00-14:00": -0.03, "other": 0.16}, "electricity_peak_per_kw_day": 0.2},
    "sharing": {"heat_loss": 0.1, "network_charge_per_kwh": {"electricity": 0.01}},
    "connection": {"electricity_export_kw": 80},
}


@pytest.mark.parametrize("path", PATHS)
def test_case1_matches_the_independent_model(path):
    names = ["+".join(np.array(["Pro1", "Pro2", "Pro3"])[row]) for row in coalitions(3)]
    costs = dict(zip(names, costs_of(built(CASE1).community, coalitions(3), PATHS[path]), strict=True))
    assert costs == approx(read_column(REFERENCE / "dalian.costs.csv", "cost", "coalition"), abs=0.02)


def test_all_solvers_give_the_same_schedule():
    first, *others = (solve_schedule(problem_of(CASE1), settings).flows for settings in PATHS.values())
    for flows in others:
        for own, expected in zip(flows, first, strict=True):
            assert np.array(list(own.values())) == approx(np.array(list(expected.values())), abs=1e-6)


@pytest.mark.parametrize(
    ("seed", "terms"), [(1, {}), (2, {}), (4, ROUGH_TERMS), *((seed, HIGH_MINIMUM_LOAD) for seed in (1, 8))]
)
def test_fast_and_plain_agree_and_costs_are_subadditive(tmp_path, seed, terms):
    community, rows = built(write_community(tmp_path, 4, seed, **terms)).community, coalitions(4)
    costs = np.r_[0, costs_of(community, rows, PATHS["fast"])]
    assert costs[1:] == approx(costs_of(community, rows, PATHS["cbc"]), rel=3e-6)
    for first, second in product(range(16), repeat=2):
        assert first & second or costs[first | second] <= costs[first] + costs[second] + 0.02
    valuer, alone = valuer_of(community, PATHS["fast"])
    above = np.array([rows @ valuer.ceilings(row).sum(axis=0) for row in rows]) - (rows @ alone - costs[1:])
    assert above.min() > -1e-4
    assert terms is not HIGH_MINIMUM_LOAD or above.diagonal().max() > 1  # the binaries do bind


@pytest.mark.parametrize("flow", ["electricity_import_kw", "heat_take_kw", "battery_kwh", "gas_kw", "pv_kw"])
def test_the_physics_check_sees_a_wrong_flow(flow):
    problem = problem_of(CASE1)
    schedule = solve_schedule(problem, PATHS["fast"])
    flows = [schedule.of_member(member) for member in range(3)]
    assert check_physics(problem, flows, schedule.sizes) < 1e-5
    flows[0][flow] = flows[0][flow] + (np.arange(24) == 5)
    with pytest.raises(PhysicsError, match=r"Pro1's .* at 0[56]:00"):
        check_physics(problem, flows, schedule.sizes)


@pytest.mark.parametrize("path", PATHS)
def test_a_time_out_never_becomes_a_number(path):
    with pytest.raises(SolveError, match=r"coalition (Pro\d\+?){3}.*time limit"):
        solve_schedule(problem_of(CASE1), dataclasses.replace(PATHS[path], time_limit_s=1e-6))
