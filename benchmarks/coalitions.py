"""CPU time for all coalitions of a community: the fast path, the usual way and PyPSA, whose costs must agree."""

import argparse
import gc
import os
import tempfile
from collections.abc import Callable
from pathlib import Path

import numpy as np

from benchmarks.communities import write_community
from benchmarks.pypsa_model import pypsa_cost
from commonwatt.case.build import build_case
from commonwatt.case.settings import SolverSettings
from commonwatt.case.written.load import load_case
from commonwatt.dispatch.checks.bills import costs_by_day
from commonwatt.dispatch.core.problem import Problem
from commonwatt.dispatch.model.equations import build_model
from commonwatt.dispatch.model.pyomo_solvers import solve_with_pyomo
from commonwatt.dispatch.scheduling import solve_alone
from commonwatt.dispatch.valuer import Valuer
from commonwatt.game.base.table import TableGame
from commonwatt.workflow.tasks.plan import gray_order, lightest_first, representatives


def cpu_s() -> float:
    """With that of solvers' processes."""
    return sum(os.times()[:4])


def usual_cost(problem: Problem) -> float:
    return solve_with_pyomo(build_model(problem, exclusive=True), SolverSettings("cbc")).objective


def compare(case: Path, sample_size: int) -> None:
    problem = Problem.of(build_case(load_case(case)).community)
    size = len(problem.members)
    table = TableGame(np.ones(size, dtype=np.int64), np.zeros(0))
    coalitions = representatives(
        table, np.arange(size), gray_order(table, lightest_first(problem, np.arange(size)))[1:]
    )
    started_s = cpu_s()
    settings = SolverSettings("highs", fast_path=True)
    alone = solve_alone(problem, settings)
    gains = Valuer(problem, np.identity(size), alone, "joint", settings).savings(coalitions)[:, 0]
    costs = coalitions @ costs_by_day(problem, alone)[:, 0] - gains
    fast_s = cpu_s() - started_s
    lines = [
        f"{len(coalitions):,} coalitions of {size} members; the slower ways are timed on {sample_size} of them",
        f"fast path: {1000 * fast_s / len(coalitions):.2f} ms each, {fast_s:.1f} s in all",
    ]
    sample = np.random.default_rng(0).choice(
        len(coalitions), min(sample_size, len(coalitions)), replace=False
    )
    ways: dict[str, Callable[[Problem], float]] = {"usual way": usual_cost, "PyPSA": pypsa_cost}
    for name, cost_of in ways.items():
        cost_of(problem.among([0]))  # imports are not timed
        started_s = cpu_s()
        found = np.array([cost_of(problem.among(np.flatnonzero(coalitions[index]))) for index in sample])
        total_s = (cpu_s() - started_s) / len(sample) * len(coalitions)
        lines.append(
            f"{name}: {1000 * total_s / len(coalitions):.0f} ms each, {total_s:.0f} s in all, "
            f"{total_s / fast_s:.0f} times as much; costs differ by at most {abs(found - costs[sample]).max():.4f}"
        )
        if not np.allclose(found, costs[sample], rtol=3e-6, atol=0):
            raise SystemExit(f"The costs of the fast path and of {name} differ by more than their gaps.")
    print("", *lines, sep="\n")  # after the solver's banners


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--members", type=int, default=12)
    parser.add_argument("--sample", type=int, default=60)
    parser.add_argument(
        "--case", type=Path, help="a one-day case with plain tariffs, in place of a seeded one"
    )
    asked = parser.parse_args()
    gc.set_threshold(200_000, 5, 10)  # as in the workflow's jobs, and for every way alike
    with tempfile.TemporaryDirectory() as folder:
        compare(asked.case or write_community(Path(folder), asked.members), asked.sample)
