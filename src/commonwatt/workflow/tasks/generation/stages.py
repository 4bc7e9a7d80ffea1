"""The tasks of a generated game: learn, then search and sample side by side, then the verdict."""

import dataclasses
import math
import time
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from commonwatt.case.settings import GameSettings
from commonwatt.dispatch.problem import Problem
from commonwatt.storage import archive
from commonwatt.storage.fingerprints import GAME_CODE, code_hash
from commonwatt.workflow.tasks.cache import Cache
from commonwatt.workflow.tasks.keys import problem_key
from commonwatt.workflow.tasks.plan import Plan

# How many tasks a stage has. Fixed, so that the number of cores changes no result.
TASKS = {"learn": 2, "search": 2, "sample": 4, "verdict": 1}
_JOB_START_S = 2.0
_REPORTS_S, _REPORTS_S_PER_MEMBER = 4.0, 0.35
_LEARNING_SHARE, _MIDDLE_SHARE = 0.15, 0.55  # of the time that is left when the stage begins


@dataclass(frozen=True, eq=False)
class GenerationTask:
    stage: str
    number: int
    plan: Plan
    game: GameSettings
    needs: tuple[str, ...]

    def key(self) -> str:
        community = self.plan.community
        billing = dataclasses.replace(community.billing, operator=community.billing.operator and "operator")
        return f"{self.stage}-" + archive.digest(
            code_hash("workflow/tasks/generation", "results/billing.py", *GAME_CODE),
            problem_key(Problem.of(community), self.plan.solver),
            billing if self.stage == "verdict" else billing.operator,
            self.game,
            self.number,
        )

    def run(self, cache: Cache, report_progress: Callable[[float], None]) -> Any:
        from commonwatt.workflow.tasks.generation.work import Work

        started_s = time.time() - _JOB_START_S
        earlier = [archive.load(cache.result(key)) for key in self.needs]
        allowed_s = self._allowed_s([part.busy_s for part in earlier], cache.parallel_jobs) - _JOB_START_S
        if self.stage == "verdict":
            cache.set_deadline(self.key(), time.time() + allowed_s)
        work = Work(self, cache, earlier, time.monotonic() + allowed_s, report_progress)
        return work.run(started_s)

    def _allowed_s(self, busy_s: list[tuple[float, float]], parallel_jobs: int) -> float:
        """This task's part of the budget. Time in a queue, or between a kill and the next run, is not counted."""
        spent_s, reached_s = 0.0, 0.0
        for start_s, end_s in sorted(busy_s):
            spent_s += max(end_s - max(start_s, reached_s), 0.0)
            reached_s = max(reached_s, end_s)
        reports_s = _REPORTS_S + _REPORTS_S_PER_MEMBER * len(self.plan.kinds)
        left_s = 60 * self.game.budget_minutes - reports_s - spent_s
        if self.stage == "verdict":
            return left_s
        if self.stage == "learn":
            return _LEARNING_SHARE * left_s / math.ceil(TASKS["learn"] / parallel_jobs)
        return _MIDDLE_SHARE * left_s / math.ceil((TASKS["search"] + TASKS["sample"]) / parallel_jobs)


def with_generation(plan: Plan, tasks: dict[str, Any], game: GameSettings) -> tuple[Plan, dict[str, Any]]:
    """Adds the tasks to those of the schedules."""
    tasks, work = dict(tasks), dict(plan.work)
    size = len(plan.kinds)
    for stages in (("learn",), ("search", "sample"), ("verdict",)):
        needs = tuple(tasks)
        for stage in stages:
            for number in range(TASKS[stage]):
                task = GenerationTask(stage, number, plan, game, needs)
                tasks[key := task.key()] = task
                work[key] = float(np.mean(list(plan.work.values()))) * max(size / 10, 1)
    return dataclasses.replace(plan, work=work, verdict=key), tasks
