"""The task that solves a batch of coalitions and keeps their totals alone."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from commonwatt.case.settings import SolverSettings
from commonwatt.dispatch.problem import Problem
from commonwatt.dispatch.schedule import Totals
from commonwatt.storage.archive import digest
from commonwatt.workflow.tasks.cache import Cache
from commonwatt.workflow.tasks.keys import problem_key
from commonwatt.workflow.tasks.store import CostStore


@dataclass(frozen=True, eq=False)
class Costs:
    totals: NDArray[np.float64]  # a row of `Totals` per coalition
    solved: int  # the rest came from the store


@dataclass(frozen=True, eq=False)
class CostsTask:
    problem: Problem
    settings: SolverSettings
    coalitions: NDArray[np.bool_]  # coalition, member; neighbours are alike, for warm starts

    def key(self) -> str:
        return "costs-" + digest(problem_key(self.problem, self.settings), self.coalitions)

    def run(self, cache: Cache, report_progress: Callable[[float], None]) -> Costs:
        store = CostStore(cache.folder / "costs", self.problem, self.settings, len(Totals._fields))
        totals = store.find(self.coalitions)
        missing = np.flatnonzero(np.isnan(totals[:, 0]))
        if len(missing):
            from commonwatt.dispatch.coalitions import coalition_solver

            solve = coalition_solver(self.problem, self.settings)
            try:
                for index in missing:
                    totals[index] = solve(self.coalitions[index])
                    if store.add(self.coalitions[index], totals[index]):
                        report_progress(1 - np.count_nonzero(missing > index) / len(totals))
            finally:
                store.save()
        return Costs(totals, len(missing))
