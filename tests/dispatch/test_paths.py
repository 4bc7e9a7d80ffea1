"""The paths and solvers against each other and against an independent model."""

import dataclasses
from itertools import product

import numpy as np
import pytest
from pytest import approx

from benchmarks.communities import write_community
from commonwatt.case.settings import SolverSettings
from commonwatt.dispatch.checks.bills import period_cost
from commonwatt.dispatch.core.outcome import Outcome
from commonwatt.dispatch.path import choose_path
from commonwatt.dispatch.plain import solve_plainly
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
from tests.communities import random_case, saved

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


@pytest.mark.parametrize("solver", ["cbc", "highs"])
def test_each_solver_s_own_schedule_costs_what_the_reported_one_does(solver):
    """The reported one always comes from the compiled model."""
    problem = problem_of(CASE1)
    own, reported = solve_plainly(problem, PATHS[solver])[1], solve_schedule(problem, PATHS["fast"])
    assert period_cost(problem, own) == approx(period_cost(problem, reported), rel=2e-6)


def test_a_solver_that_disagrees_stops_the_run(monkeypatch):
    monkeypatch.setattr("commonwatt.dispatch.scheduling._solve_plainly", lambda *_: Outcome(7000.0, 7000.0))
    with pytest.raises(SolveError, match=r"bills add up to 7299\.8.*cost is 7000"):
        solve_schedule(problem_of(CASE1), PATHS["cbc"])


@pytest.mark.parametrize(
    ("settings", "case", "path"),
    [
        ({}, {}, "plain"),
        ({"fast_path": True}, {}, "merit order"),
        ({"name": "cbc"}, {"days": 40, "batteries": 1}, "plain"),
        ({}, {"days": 40, "batteries": 1}, "compiled"),
    ],
)
def test_the_choice_of_path(tmp_path, settings, case, path):
    problem = problem_of(saved(tmp_path, random_case(tmp_path, 0, awkward=False, **case)))
    assert choose_path(problem, SolverSettings(**settings)).name == path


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


@pytest.mark.parametrize("path", PATHS)
def test_a_time_out_never_becomes_a_number(path):
    with pytest.raises(SolveError, match=r"coalition (Pro\d\+?){3}.*time limit"):
        solve_schedule(problem_of(CASE1), dataclasses.replace(PATHS[path], time_limit_s=1e-6))
