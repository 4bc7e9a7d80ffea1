"""The plain path: a Pyomo model of its own for one coalition, given to any solver."""

from contextlib import suppress
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from commonwatt.case.community import Series
from commonwatt.case.settings import SolverSettings
from commonwatt.dispatch.checks.bills import costs_by_day, emissions_t_by_day, require_bills_agree
from commonwatt.dispatch.checks.physics import PhysicsError
from commonwatt.dispatch.core.outcome import BillsError, Outcome
from commonwatt.dispatch.core.problem import Problem
from commonwatt.dispatch.core.savings import Members, Saving, Table, ladder_by_solving
from commonwatt.dispatch.core.schedule import Schedule
from commonwatt.dispatch.failures import naming_failures
from commonwatt.dispatch.market.readout import checked_schedule, read_party
from commonwatt.dispatch.model.equations import build_model
from commonwatt.dispatch.model.pyomo_solvers import solve_with_pyomo
from commonwatt.errors import SolveError


class PlainParts:
    def __init__(self, problem: Problem, ownership: Table, alone: Schedule, settings: SolverSettings) -> None:
        self._problem, self._ownership, self._settings, self.days = (
            problem,
            ownership,
            settings,
            problem.parts(),
        )
        self._alone = ownership @ _by_day(problem, alone)

    def part(self, index: int) -> "PlainPart":
        days = self.days[index]
        alone = self._alone[:, :, days].sum(axis=2)
        return PlainPart(self._problem.during(days), self._ownership, alone, self._settings)


@dataclass(frozen=True, eq=False)
class PlainPart:
    problem: Problem
    ownership: Table
    alone: Table
    settings: SolverSettings
    size_bytes: int = 0

    def savings(self, coalitions: Members) -> Table:
        found = []
        for present in coalitions:
            problem = self.problem.holding(present @ self.ownership)
            with naming_failures(problem, list(range(len(problem.horizon.days)))):
                outcome, schedule = solve_plainly(problem, self.settings)
            cost, emissions_t = _by_day(problem, schedule).sum(axis=(1, 2))
            found.append(Saving.of(self.alone @ present, cost, emissions_t, outcome.bound))
        return np.array(found)

    def ladder(self, order: NDArray[np.intp]) -> Table:
        return ladder_by_solving(self, order)

    def ceiling(self, coalition: Members) -> Series:
        raise SolveError("Only the fast path gives the duals that generation needs.")


def _by_day(problem: Problem, schedule: Schedule) -> Table:
    """Weighted cost and tonnes: (2, party, day)."""
    emissions_t = [
        emissions_t_by_day(problem, schedule.of_member(party)) for party in range(len(schedule.flows))
    ]
    return np.array([costs_by_day(problem, schedule), emissions_t]) * problem.horizon.day_weights()


def solve_plainly(problem: Problem, settings: SolverSettings) -> tuple[Outcome, Schedule]:
    """First without the binaries, which seldom bind."""
    with suppress(PhysicsError, BillsError):
        return _solve(problem, settings, exclusive=False)
    return _solve(problem, settings, exclusive=True)


def _solve(problem: Problem, settings: SolverSettings, exclusive: bool) -> tuple[Outcome, Schedule]:
    model = build_model(problem, exclusive=exclusive)
    outcome = solve_with_pyomo(model, settings)
    parties = [
        read_party(
            site.member,
            {
                name: np.array([part.value or columns.least for part in columns.variables])
                for name, columns in site.columns.items()
            },
        )
        for site in model.sites
    ]
    flows, sizes = map(list, zip(*parties, strict=True))
    schedule = checked_schedule(problem, flows, sizes, np.zeros(len(flows), dtype=bool))
    require_bills_agree(problem, schedule, outcome)
    return outcome, schedule
