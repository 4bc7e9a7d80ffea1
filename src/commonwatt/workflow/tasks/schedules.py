"""The task that solves and keeps full schedules."""

import time
from collections.abc import Callable
from dataclasses import dataclass

from commonwatt.case.settings import SolverSettings
from commonwatt.dispatch.problem import Problem
from commonwatt.dispatch.schedule import Schedule
from commonwatt.storage import archive
from commonwatt.workflow.tasks.cache import Cache
from commonwatt.workflow.tasks.keys import problem_key


@dataclass(frozen=True, eq=False)
class Schedules:
    schedules: tuple[Schedule, ...]
    solved: int  # the rest came from the cache
    busy_s: tuple[float, float]  # from and until, by the system's clock


@dataclass(frozen=True, eq=False)
class SchedulesTask:
    problems: tuple[Problem, ...]
    settings: SolverSettings

    def key(self) -> str:
        return "schedules-" + archive.digest(
            [problem_key(problem, self.settings) for problem in self.problems]
        )

    def run(self, cache: Cache, report_progress: Callable[[float], None]) -> Schedules:
        from commonwatt.dispatch.solve import solve_schedule

        started, solved, schedules = time.time(), 0, []
        for problem in self.problems:
            path = cache.folder / "schedules" / f"{problem_key(problem, self.settings)}.npz"
            if not path.exists():
                archive.save(path, solve_schedule(problem, self.settings))
                solved += 1
            schedules.append(archive.load(path))
            report_progress(len(schedules) / len(self.problems))
        return Schedules(tuple(schedules), solved, (started, time.time()))
