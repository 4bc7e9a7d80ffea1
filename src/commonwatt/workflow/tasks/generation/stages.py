"""The tasks of a generated game.

A short period: learn, then search and sample side by side, then the verdict.
A long one: sample each run of days, then the verdict.
"""

import dataclasses
import math
import time
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass

from commonwatt.game.oracles.listed import MOST_LISTED
from commonwatt.storage import archive
from commonwatt.storage.fingerprints import GAME_CODE, code_hash
from commonwatt.workflow.tasks.cache import Cache
from commonwatt.workflow.tasks.choice import MANY_PARTS, Size, reports_s, searched_rules
from commonwatt.workflow.tasks.generation import by_day, whole_period
from commonwatt.workflow.tasks.generation.findings import Findings
from commonwatt.workflow.tasks.generation.job import Job, Setup
from commonwatt.workflow.tasks.generation.verdict import give_verdict
from commonwatt.workflow.tasks.runs import Run
from commonwatt.workflow.tasks.task import Report

_STAGES: dict[str, Callable[[Job], Findings]] = {
    "learn": whole_period.learn,
    "search": whole_period.search,
    "sample": whole_period.sample,
    "days": by_day.sample_days,
    "verdict": give_verdict,
}
_HARD_DAYS_SHARE = 0.35
_CLOSED_FORM_SWEEPS = 500  # sampling takes about as long as valuing so many coalitions
_JOB_START_S = 2.0
_WORK_PER_MINUTE = 20_000  # of one job


@dataclass(frozen=True, eq=False)
class GenerationTask:
    stage: str
    number: int
    setup: Setup
    earlier: tuple[str, ...]  # tasks of this game
    time_share: float  # its stage's, of the time that is left when that begins
    peers: int  # the tasks that share it

    @property
    def needs(self) -> tuple[str, ...]:
        return (*self.setup.days.needs, *self.setup.together_keys, *self.earlier)

    def key(self) -> str:
        setup = self.setup
        billing = dataclasses.replace(
            setup.billing,
            operator=setup.billing.operator and "operator",
            meter_ids=(),
            key="best",  # the game is the same under every key
            key_shares=(),
            unused="maker",
        )
        return f"{self.stage}-" + archive.digest(
            code_hash(
                "workflow/tasks/generation",
                "workflow/tasks/operations.py",
                "results/billing.py",
                "results/payments.py",
                "results/running_costs.py",
                *GAME_CODE,
            ),
            setup.days.key(),
            setup.together_keys,
            billing if self.stage in ("search", "verdict") else (billing.operator, setup.running_costs),
            setup.game if self.stage == "verdict" else dataclasses.replace(setup.game, rule=None, search=()),
            self.number,
        )

    def run(self, cache: Cache, report_progress: Report) -> Findings:
        started_s = time.time() - _JOB_START_S
        allowed_s = self._allowed_s(cache) - _JOB_START_S
        if self.stage == "verdict":
            cache.set_deadline(self.key(), time.time() + allowed_s)
        deadline = time.monotonic() + allowed_s
        earlier = [cache.load(key) for key in self.earlier]
        findings = _STAGES[self.stage](
            Job(self.setup, self.number, cache, earlier, deadline, report_progress)
        )
        return dataclasses.replace(findings, busy_s=(started_s, time.time()))

    def _allowed_s(self, cache: Cache) -> float:
        """This task's part of the budget. Time in a queue, or between a kill and the next run, is not counted."""
        spent_s, reached_s = 0.0, 0.0
        for start_s, end_s in sorted(cache.load(key, "busy_s") for key in self.needs):
            spent_s += max(end_s - max(start_s, reached_s), 0.0)
            reached_s = max(reached_s, end_s)
        left_s = 60 * (self.setup.game.budget_minutes or 0.0) - reports_s(len(self.setup.kinds)) - spent_s
        waves = math.ceil(self.peers / cache.parallel_jobs)
        if self.stage != "days" or waves == 1:
            return self.time_share * left_s / waves
        # Days that were hard for everybody are hard for most coalitions.
        took_s = [
            end_s - start_s
            for start_s, end_s in (cache.load(key, "busy_s") for key in self.setup.together_keys)
        ]
        weight = 1 - _HARD_DAYS_SHARE + _HARD_DAYS_SHARE * took_s[self.number] * len(took_s) / sum(took_s)
        return self.time_share * left_s * min(weight / waves, 1.0)


def generation_tasks(setup: Setup, runs: Sequence[Run], size: Size) -> Iterator[tuple[GenerationTask, float]]:
    """With the work of each. Their number is fixed, so that the number of cores changes no result."""
    budget_work = (setup.game.budget_minutes or 0.0) * _WORK_PER_MINUTE
    if size.parts >= MANY_PARTS:
        work = min(
            size.coalition_work * (_CLOSED_FORM_SWEEPS if size.is_closed_form else 6 * size.members),
            1.3 * budget_work,
        )
        # Searches prove little among many members who dispatch, so there the sample gets nearly all the time.
        time_share = 0.7 if size.is_closed_form or size.members <= MOST_LISTED else 0.95
        days = [("days", number, dataclasses.replace(setup, days=run)) for number, run in enumerate(runs)]
        waves, verdict_work = [(days, time_share, work)], work / 10
        if searched_rules(size, setup.game):  # which take the rest of the budget
            verdict_work = 2 * max(budget_work - work / 2 - size.together_work, 0.2 * budget_work)
    else:
        verdict_work = min(size.coalition_work * 60 * size.members, 0.4 * budget_work)
        learning = [("learn", number, setup) for number in range(whole_period.LEARNERS)]
        middle = [("search", number, setup) for number in range(whole_period.SEARCHERS)]
        middle += [("sample", number, setup) for number in range(whole_period.SAMPLERS)]
        waves = [(learning, 0.15, verdict_work / 2), (middle, 0.55, 2 * verdict_work)]
    earlier: tuple[str, ...] = ()
    for jobs, time_share, work in waves:
        tasks = [GenerationTask(*job, earlier, time_share, len(jobs)) for job in jobs]
        yield from ((task, work / len(jobs)) for task in tasks)
        earlier += tuple(task.key() for task in tasks)
    yield GenerationTask("verdict", 0, setup, earlier, 1.0, 1), verdict_work
