"""The fast path's parts: a warm solver for each."""

from collections.abc import Iterator
from contextlib import contextmanager

import numpy as np
from numpy.typing import NDArray

from commonwatt.case.community import Series
from commonwatt.case.settings import SolverSettings
from commonwatt.dispatch.core.problem import Problem
from commonwatt.dispatch.core.savings import Members, Saving, Table, ladder_by_solving, rungs
from commonwatt.dispatch.core.schedule import Schedule
from commonwatt.dispatch.failures import named_failure
from commonwatt.dispatch.linked.switched import LinkedSolver
from commonwatt.dispatch.market.pools import Pooled
from commonwatt.dispatch.matrix.by_day import Programs
from commonwatt.dispatch.matrix.reduction import reduce_program
from commonwatt.dispatch.path import Path
from commonwatt.dispatch.search.warm import WarmSolver
from commonwatt.errors import SolveError

# Absent members keep this much of their size, so that they too are valued at the coalition's prices.
_TRACE = 1e-5


def solver_for(
    programs: Programs, days: list[int], path: Path, settings: SolverSettings
) -> WarmSolver | LinkedSolver:
    if path.links(days):
        return LinkedSolver(programs, days, settings)
    return WarmSolver(reduce_program(programs.of_days(days)[1]), settings, len(days))


class FastParts:
    def __init__(
        self,
        problem: Problem,
        path: Path,
        ownership: Table,
        alone: Schedule,
        settings: SolverSettings,
    ) -> None:
        pooled, gates = Pooled(problem, path.is_passive), None
        self._rosters = np.zeros((len(ownership), 0))  # who is present, on each kind of day
        if (presence := problem.presence(ownership)) is not None:
            self._rosters, kind_of_day = np.unique(presence, axis=1, return_inverse=True)
            gates = len(ownership) + kind_of_day
        self.problem, self._path, self._settings = problem, path, settings
        self.ownership = np.pad(ownership, ((0, self._rosters.shape[1]), (0, 0)))
        self._programs, self.days = Programs(pooled, self.ownership, gates), pooled.problem.parts()
        self._alone = self.ownership @ pooled.counted(alone) * problem.horizon.day_weights()

    def parameters(self, coalitions: Members) -> Table:
        """Who takes part, then for each kind of day whether two of them are present."""
        return np.hstack((coalitions, coalitions @ self._rosters > 1)).astype(float)

    def part(self, index: int) -> "FastPart":
        days = self.days[index]
        solver = solver_for(self._programs, days, self._path, self._settings)
        return FastPart(self, days, solver, self._alone[:, :, days].sum(axis=2))


class FastPart:
    def __init__(
        self, parts: FastParts, days: list[int], solver: WarmSolver | LinkedSolver, alone: Table
    ) -> None:
        self._parts, self._days, self._solver, self._alone = parts, days, solver, alone
        self.size_bytes = solver.size_bytes

    def savings(self, coalitions: Members) -> Table:
        found = np.zeros((len(coalitions), len(Saving._fields)))
        for index, present in enumerate(self._parts.parameters(coalitions)):
            found[index] = self._saving(present)
        return found

    def ladder(self, order: NDArray[np.intp]) -> Table:
        return ladder_by_solving(self, order)

    def relaxed_ladder(self, order: NDArray[np.intp]) -> Table:
        """Without the switches. Between linked days they are the lesser part of the work, and stay in."""
        if not isinstance(solver := self._solver, WarmSolver):
            return self.ladder(order)
        rows = self._parts.parameters(rungs(order))
        return np.array([np.zeros(2), *(self._relaxed(solver, row) for row in rows)])

    def rounding_ladder(self, order: NDArray[np.intp]) -> Table:
        """What the switches change in `relaxed_ladder`."""
        ladder = np.zeros((len(order), 2))
        if isinstance(solver := self._solver, WarmSolver):
            for place, present in enumerate(self._parts.parameters(rungs(order)), start=1):
                ladder[place] = -self._relaxed(solver, present) + self._saving(present)[:2]
        return ladder

    def _saving(self, present: Series) -> Saving:
        with self._naming_failures(present):
            best = self._solver.solve(present)
        return Saving.of(self._alone @ present, best.cost, best.emissions_t, best.bound)

    def _relaxed(self, solver: WarmSolver, present: Series) -> Series:
        """The gain and the tonnes."""
        with self._naming_failures(present):
            cost, values = solver.relax(present)
        return self._alone @ present - np.array([cost, solver.program.emissions_t @ values])

    @contextmanager
    def _naming_failures(self, present: Series) -> Iterator[None]:
        try:
            yield
        except SolveError as error:
            problem = self._parts.problem.holding(present @ self._parts.ownership)
            raise named_failure(problem.during(self._days), error) from error

    def ceiling(self, coalition: Members) -> Series:
        gates = np.ones(self._alone.shape[1] - len(coalition))
        self._solver.relax(np.r_[np.maximum(coalition, _TRACE), gates])
        of_members, of_gates = np.split(self._alone[0] - self._solver.cost_floors(), [len(coalition)])
        return of_members + np.maximum(of_gates, 0.0).sum() / 2  # it takes two members to open a gate
