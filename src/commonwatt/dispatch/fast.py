"""A community compiled once, a warm solver for each of its days."""

import numpy as np
from numpy.typing import NDArray

from commonwatt.case.settings import SolverSettings
from commonwatt.dispatch.compiled import compile_model
from commonwatt.dispatch.model import build_model
from commonwatt.dispatch.problem import Problem
from commonwatt.dispatch.reduction import reduce_program
from commonwatt.dispatch.schedule import Totals, gap_scale
from commonwatt.dispatch.solve import named_failure
from commonwatt.dispatch.warm import WarmSolver
from commonwatt.errors import SolveError


class FastPath:
    def __init__(self, problem: Problem, settings: SolverSettings) -> None:
        self.days = problem.each_day()
        self.weights = [day.weight for day in problem.horizon.days]
        self.solvers = [
            WarmSolver(
                reduce_program(compile_model(build_model(day, exclusive=True))[0]),
                settings.gap,
                settings.time_limit_s,
            )
            for day in self.days
        ]

    def solve(self, present: NDArray[np.bool_]) -> Totals:
        totals = np.zeros(len(Totals._fields))
        for day, weight, solver in zip(self.days, self.weights, self.solvers, strict=True):
            try:
                found = solver.solve(present.astype(float))
            except SolveError as error:
                raise named_failure(day.among(np.flatnonzero(present)), error) from error
            emissions_t = solver.program.emissions_t @ found.values
            totals += weight * np.array(
                [found.cost, emissions_t, max(found.cost - found.bound, 0.0), gap_scale(found.cost)]
            )
        return Totals(*totals)

    def cost_floors(self, present: NDArray[np.bool_]) -> NDArray[np.float64]:
        """See `WarmSolver.cost_floors`."""
        return np.array(self.weights) @ [solver.cost_floors(present.astype(float)) for solver in self.solvers]
