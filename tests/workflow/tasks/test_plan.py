import json

import numpy as np
import pytest
from pytest import approx

from benchmarks.communities import write_community
from benchmarks.solving import solve_here
from commonwatt.case.written.load import load_case
from commonwatt.results.notes import note_text
from commonwatt.workflow.steps.prepare import plan_case
from tests.cases import write_case


@pytest.mark.parametrize(
    ("size", "solver", "method"),
    [(3, "cbc", "enumerate"), (16, "highs", "enumerate"), (30, "highs", "generate")],
)
def test_auto_goes_by_size_and_keeps_the_dag_small(tmp_path, size, solver, method):
    _, plan, tasks = plan_case(load_case(write_community(tmp_path, size)))
    assert (plan.solver.name, plan.method) == (solver, method) and len(tasks) < 300


def test_a_few_classes_of_like_members_are_exact(tmp_path):
    members = {f"Roof {n}": {"pv": 10} for n in range(20)} | {
        f"Flat {n}": {"electricity": 10} for n in range(21)
    }
    solution = solve_here(
        write_case(tmp_path, members), tmp_path / "cache", {"game.method": "generate"}
    ).solution()
    assert (solution.method, solution.coalitions_solved) == ("enumerate", 21 * 22 - 1)
    assert solution.allocations["nucleolus"].gains == approx([48] * 20 + [0] * 21, abs=1e-3)  # a glove market


@pytest.mark.parametrize("settings", [{"sharing": {"carriers": []}}, {}])
def test_a_large_community_that_saves_nothing(tmp_path, settings):
    case = write_case(tmp_path, {f"M{n}": {"electricity": n} for n in range(24)}, **settings)
    solution = solve_here(case, tmp_path / "cache", {}).solution()
    assert (solution.method, solution.surplus) == ("generate", 0)
    assert np.array([found.gains for found in solution.allocations.values()]) == approx(0, abs=1e-6)


def test_a_spent_budget_labels_what_it_cut_short(tmp_path):
    case = write_community(
        tmp_path, 12, game={"method": "generate", "budget_minutes": 0.01}, sharing={"operator": None}
    )
    solution = solve_here(case, tmp_path / "cache", {}).solution()
    for rule in ("shapley", "nucleolus", "nash_harsanyi"):
        found = solution.allocations[rule]
        assert (
            not found.exact
            and "budget" in note_text(found.notes)
            and found.gains.sum() == approx(solution.surplus)
        )
        assert found.stability.max_excess <= found.stability.bound
    json.dumps([solution.surplus, solution.tolerance, solution.least_core_excess], allow_nan=False)
