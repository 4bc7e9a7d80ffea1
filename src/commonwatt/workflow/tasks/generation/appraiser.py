"""A community as the game's oracle sees it: a gain and a ceiling for any coalition."""

from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import NDArray

from commonwatt.dispatch.problem import Problem
from commonwatt.dispatch.schedule import Totals
from commonwatt.game.oracle import Appraisals, Members
from commonwatt.game.table import Vector
from commonwatt.workflow.tasks.keys import problem_key
from commonwatt.workflow.tasks.solved import COST, EMISSIONS_T, GAP_SCALE, Solved
from commonwatt.workflow.tasks.store import CostStore

if TYPE_CHECKING:
    from commonwatt.dispatch.fast import FastPath


@dataclass(frozen=True, eq=False)
class Ledger:
    """The coalitions that a task used."""

    present: Members
    totals: NDArray[np.float64]


class Appraiser:
    """Solved coalitions go through the store, which parallel jobs and later runs share."""

    def __init__(self, solved: Solved) -> None:
        plan = solved.plan
        self._problem, self._settings, self._singles = (
            Problem.of(plan.community),
            plan.solver,
            solved.single_totals,
        )
        self.size, self.solve_count = len(plan.kinds), 0
        self.tolerance = solved.tolerance(plan.solver.gap * self._singles[:, GAP_SCALE].sum())
        self._costs = CostStore(
            solved.cache.folder / "costs", self._problem, plan.solver, len(Totals._fields)
        )
        # A ceiling is by member, so it holds only for these members in this order.
        own_folder = solved.cache.folder / "ceilings" / problem_key(self._problem, plan.solver)
        self._ceilings = CostStore(own_folder, self._problem, plan.solver, self.size)
        self._used = {
            row.tobytes(): totals
            for row, totals in zip(np.identity(self.size, dtype=bool), self._singles, strict=True)
        }
        everyone = np.ones(self.size, dtype=bool)
        self._used[everyone.tobytes()] = np.array(solved.together.schedule.totals(plan.community.horizon))
        self.surplus = self.gains(everyone)[0]

    @cached_property
    def _fast(self) -> "FastPath":
        from commonwatt.dispatch.fast import FastPath

        return FastPath(self._problem, self._settings)

    def gains(self, row: Members) -> tuple[float, float]:
        """The money and the tonnes that a coalition saves."""
        if row.tobytes() not in self._used:
            totals = self._costs.find(row[None, :])[0]
            if np.isnan(totals[0]):
                totals = np.array(self._fast.solve(row))
                self.solve_count += 1
                if self._costs.add(row, totals):
                    self._costs.refresh()
            self._used[row.tobytes()] = totals
        saved = row @ self._singles - self._used[row.tobytes()]
        return float(saved[COST]), float(saved[EMISSIONS_T])

    def fresh_ceiling(self, row: Members) -> Vector:
        return self._singles[:, COST] - self._fast.cost_floors(row)

    def appraise(self, row: Members) -> tuple[float, Vector]:
        ceiling = self._ceilings.find(row[None, :])[0]
        if np.isnan(ceiling[0]):
            ceiling = self.fresh_ceiling(row)
            self._ceilings.add(row, ceiling)
        return self.gains(row)[0], ceiling

    def appraise_all(self, rows: Members) -> Appraisals:
        gains, ceilings = zip(*map(self.appraise, rows), strict=True)
        return Appraisals(rows, np.array(gains), np.array(ceilings))

    def close(self) -> Ledger:
        self._costs.save()
        self._ceilings.save()
        present = np.frombuffer(b"".join(self._used), dtype=bool).reshape(-1, self.size)
        return Ledger(present, np.array(list(self._used.values())))
