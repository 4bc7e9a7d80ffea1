"""The tasks that solve and keep full schedules."""

import time
from dataclasses import dataclass

import numpy as np

from commonwatt.case.settings import SolverSettings
from commonwatt.dispatch.checks.bills import period_cost
from commonwatt.dispatch.core.problem import Problem
from commonwatt.dispatch.core.schedule import Schedule
from commonwatt.dispatch.market.passive import passive_parties
from commonwatt.dispatch.scheduling import solve_schedule, solve_together
from commonwatt.storage import archive
from commonwatt.workflow.tasks.cache import Cache
from commonwatt.workflow.tasks.runs import Run, problem_key
from commonwatt.workflow.tasks.task import Report


@dataclass(frozen=True, eq=False)
class Scheduled:
    schedule: Schedule
    solved: int
    busy_s: tuple[float, float]  # from and until, by the system's clock
    gain: float = 0.0
    cost: float = 0.0
    requested: tuple[Schedule, ...] = ()


@dataclass(frozen=True, eq=False)
class AloneTask:
    """Each party of the problem on its own."""

    problem: Problem
    settings: SolverSettings
    needs: tuple[str, ...] = ()

    def key(self) -> str:
        return "alone-" + problem_key(self.problem, self.settings)

    def run(self, cache: Cache, report_progress: Report) -> Scheduled:
        started_s, solved, schedules = time.time(), 0, list[Schedule]()
        for index, is_passive in enumerate(passive_parties(self.problem)):
            problem = self.problem.among([index])
            if is_passive and self.settings.fast_path:
                schedules.append(solve_schedule(problem, self.settings))
                continue
            path = cache.folder / "schedules" / f"{problem_key(problem, self.settings)}.npz"
            if not path.exists():
                archive.save(path, solve_schedule(problem, self.settings))
                solved += 1
            schedules.append(archive.load(path))
            report_progress(len(schedules) / len(self.problem.members))
        return Scheduled(Schedule.side_by_side(schedules), solved, (started_s, time.time()))


@dataclass(frozen=True, eq=False)
class TogetherTask:
    """Everybody, and the coalitions whose schedules the case asks for."""

    days: Run
    requested: tuple[tuple[int, ...], ...] = ()

    @property
    def needs(self) -> tuple[str, ...]:
        return self.days.needs

    def key(self) -> str:
        order = problem_key(self.days.problem, self.days.settings)
        return "together-" + archive.digest(self.days.key(), order, self.requested)

    def run(self, cache: Cache, report_progress: Report) -> Scheduled:
        started_s, days = time.time(), self.days
        problem, alone = days.problem, days.alone(cache)
        together = solve_together(problem, alone, days.control, days.settings)
        cost = period_cost(problem, together)
        gain = period_cost(problem, alone) - cost
        requested = tuple(self._solve_coalition(members, alone) for members in self.requested)
        return Scheduled(together, 1 + len(requested), (started_s, time.time()), gain, cost, requested)

    def _solve_coalition(self, members: tuple[int, ...], all_alone: Schedule) -> Schedule:
        days = self.days
        shares = days.ownership[np.array(members)].sum(axis=0)
        problem, alone = days.problem.holding(shares), all_alone.holding(shares)
        return solve_together(problem, alone, days.control, days.settings) if len(members) > 1 else alone
