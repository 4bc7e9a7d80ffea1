"""Splitting a case into tasks."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from commonwatt.case.community import Community
from commonwatt.case.settings import GameSettings, SolverSettings
from commonwatt.dispatch.problem import Problem
from commonwatt.dispatch.schedule import Schedule
from commonwatt.game.table import Counts, TableGame
from commonwatt.storage import archive
from commonwatt.workflow.tasks.cache import Cache
from commonwatt.workflow.tasks.choice import choose_method, choose_solver, is_small, member_kinds
from commonwatt.workflow.tasks.costs import CostsTask
from commonwatt.workflow.tasks.schedules import SchedulesTask

BATCH_COALITION_DAYS = 2048  # on the fast path; several times the cost of starting a job
_MOST_BATCHES = 200
_MOST_STEPS_PER_TASK = 1500
_PLAIN_SLOWDOWN = 64
_SCHEDULE_SLOWDOWN = 4  # of one member's schedule against one coalition's cost

Coalition = tuple[int, ...]  # members


@dataclass(frozen=True, eq=False)
class Plan:
    community: Community
    solver: SolverSettings
    method: str
    kinds: Counts
    requested: tuple[Coalition, ...]
    # Where results will be: for each run of days, a task's key and the place in its result.
    schedules: tuple[tuple[Coalition, tuple[tuple[str, int], ...]], ...]
    batches: tuple[tuple[str, NDArray[np.int64]], ...]  # a key, and its coalitions' places in the table
    work: dict[str, float]  # of every task, in rough proportion to its time
    notices: tuple[str, ...]
    verdict: str | None = None  # the last task of a generated game

    def schedule(self, coalition: Coalition, cache: Cache) -> Schedule:
        if len(coalition) > 1 and not self.community.networks:
            return Schedule.side_by_side([self.schedule((member,), cache) for member in coalition])
        if len(coalition) == 1:
            coalition = (int(np.argmax(self.kinds == self.kinds[coalition[0]])),)
        parts = dict(self.schedules)[coalition]
        return Schedule.joined([archive.load(cache.result(key)).schedules[place] for key, place in parts])


def make_plan(
    community: Community,
    solver: SolverSettings,
    game: GameSettings,
    requested: tuple[Coalition, ...] = (),
    batch_coalition_days: int = BATCH_COALITION_DAYS,
) -> tuple[Plan, dict[str, Any]]:
    """Return the plan, and its tasks by key, each after those that it needs."""
    problem = Problem.of(community)
    kinds = member_kinds(problem)
    method = choose_method(problem, kinds, game)
    solver, notices = choose_solver(problem, method, solver)
    days = problem.horizon.days
    run_count = math.ceil(len(problem.horizon.times) / _MOST_STEPS_PER_TASK)
    runs = [
        problem.during(days[part[0] : part[-1] + 1]) for part in np.array_split(range(len(days)), run_count)
    ]
    job_each = is_small(problem) and not solver.fast_path
    batch_size = batch_coalition_days / (1 if solver.fast_path else _PLAIN_SLOWDOWN)
    tasks: dict[str, Any] = {}
    work: dict[str, float] = {}

    def add(task: Any, amount: float) -> str:
        key = task.key()
        tasks[key], work[key] = task, amount
        return key

    def split(count: int, work_each: float) -> list[NDArray[np.int64]]:
        parts = min(math.ceil(count * work_each / batch_size), max(_MOST_BATCHES // run_count, 1), count)
        return np.array_split(np.arange(count), count if job_each else parts) if count else []

    alone = [(int(member),) for member in np.unique(kinds, return_index=True)[1]]
    joint = {group for group in (tuple(range(len(kinds))), *requested) if len(group) > 1 and problem.networks}
    longest_days = len(runs[0].horizon.days)
    bundles = [
        [alone[place] for place in part] for part in split(len(alone), longest_days * _SCHEDULE_SLOWDOWN)
    ]
    places: dict[Coalition, list[tuple[str, int]]] = {}
    for bundle in bundles + [[group] for group in sorted(joint)]:
        for run in runs:
            amount = _SCHEDULE_SLOWDOWN * sum(map(len, bundle)) * len(run.horizon.days)
            key = add(SchedulesTask(tuple(map(run.among, bundle)), solver), amount)
            for place, group in enumerate(bundle):
                places.setdefault(group, []).append((key, place))

    batches = []
    if method == "enumerate" and problem.networks:
        table = TableGame(np.bincount(kinds), np.zeros(0))
        pending = gray_order(table)
        pending = pending[
            ~np.isin(pending, [0, *(table.strides[kinds[list(group)]].sum() for group in places)])
        ]
        for part in split(len(pending), longest_days):
            present = representatives(table, kinds, pending[part])
            involved = np.flatnonzero(present.any(axis=0))
            for run in runs:
                task = CostsTask(run.among(involved), solver, present[:, involved])
                batches.append((add(task, len(part) * len(run.horizon.days)), pending[part]))

    schedules = tuple((group, tuple(parts)) for group, parts in places.items())
    plan = Plan(community, solver, method, kinds, requested, schedules, tuple(batches), work, tuple(notices))
    return plan, tasks


def gray_order(table: TableGame) -> NDArray[np.int64]:
    """Every coalition, each one member away from the one before."""
    order = np.zeros(1, dtype=np.int64)
    for count, stride in zip(table.counts, table.strides, strict=True):
        order = np.concatenate([order[:: -1 if held % 2 else 1] + held * stride for held in range(count + 1)])
    return order


def representatives(table: TableGame, kinds: Counts, coalitions: NDArray[np.int64]) -> NDArray[np.bool_]:
    """Who is in each coalition, taking the first members of each kind."""
    present = np.zeros((len(coalitions), len(kinds)), dtype=bool)
    for member, kind in enumerate(kinds):
        held = coalitions // table.strides[kind] % (table.counts[kind] + 1)
        present[:, member] = held > np.count_nonzero(kinds[:member] == kind)
    return present
