"""The totals of many coalitions of one community, on either path."""

from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

from commonwatt.case.settings import SolverSettings
from commonwatt.dispatch.problem import Problem
from commonwatt.dispatch.schedule import Totals
from commonwatt.dispatch.solve import solve_schedule


def coalition_solver(problem: Problem, settings: SolverSettings) -> Callable[[NDArray[np.bool_]], Totals]:
    if settings.fast_path:
        from commonwatt.dispatch.fast import FastPath

        return FastPath(problem, settings).solve

    def solve_afresh(present: NDArray[np.bool_]) -> Totals:
        coalition = problem.among(np.flatnonzero(present))
        return solve_schedule(coalition, settings, cost_only=True).totals(coalition.horizon)

    return solve_afresh
