"""Splitting a case into tasks."""

import dataclasses
import math
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from commonwatt.case.community import Community
from commonwatt.case.settings import GameSettings, SolverSettings
from commonwatt.dispatch.core.problem import Problem
from commonwatt.dispatch.market.registers import metered_parts
from commonwatt.game.base.table import Counts, TableGame
from commonwatt.results.running_costs import overhead_of
from commonwatt.workflow.tasks.choice import (
    Size,
    budget_minutes,
    choose_method,
    choose_solver,
    searched_rules,
)
from commonwatt.workflow.tasks.costs import CostsTask
from commonwatt.workflow.tasks.departures import DeparturesTask
from commonwatt.workflow.tasks.generation.job import Setup
from commonwatt.workflow.tasks.generation.stages import generation_tasks
from commonwatt.workflow.tasks.operations import Solves
from commonwatt.workflow.tasks.runs import Run, member_keys
from commonwatt.workflow.tasks.schedules import AloneTask, TogetherTask
from commonwatt.workflow.tasks.task import Task
from commonwatt.workflow.tasks.what_if import WhatIfTask, what_if_tasks

BATCH_COALITION_DAYS = 2048  # on the fast path; several times the cost of starting a job
_MOST_BATCHES = 200
_MOST_RUNS = 12
_PLAIN_SLOWDOWN = 32
_GAP_OF_LINKED_SAMPLES = 1e-4  # far below the error of sampling, and half the rounds of 1e-6
_MOST_WORK_COMPARED = 40_000  # about a minute on two cores
_JOB_WORK = 400  # of starting one

Coalition = tuple[int, ...]  # members


@dataclass(frozen=True)
class PlannedScenario:
    name: str
    key: str
    players: tuple[str, ...]
    hours: float


@dataclass(frozen=True, eq=False)
class Plan:
    """Where the results of a case will be."""

    community: Community
    solver: SolverSettings
    path: str  # and why
    game: GameSettings  # with its budget
    method: str
    kinds: Counts
    size: Size
    requested: tuple[Coalition, ...]
    solves: Solves
    variants: dict[str, Solves]  # by those of `BuiltCase`
    knows_joint_control: bool
    every_day: Community | None  # where `community` has typical days
    batches: tuple[tuple[str, NDArray[np.int64]], ...]  # a key, and its coalitions' places in the table
    what_if: tuple[str, ...]
    baseline_every_day: str | None  # of the business case, where it has typical days
    departures: str | None
    verdict: str | None  # the last task of a generated game
    work: dict[str, float]  # of every task, in rough proportion to its time
    notices: tuple[str, ...]
    scenarios: tuple[PlannedScenario, ...] = ()


class _Tasks:
    def __init__(self, solver: SolverSettings, batch_work: float) -> None:
        self.by_key: dict[str, Task] = {}
        self.work: dict[str, float] = {}
        self._solver, self._batch_work = solver, batch_work
        self._slowdown = 1 if solver.fast_path else _PLAIN_SLOWDOWN

    def add(self, task: Task, work: float) -> str:
        key = task.key()
        self.by_key[key], self.work[key] = task, _JOB_WORK + work * self._slowdown
        return key

    def split(self, count: int, work: float, most: int) -> list[NDArray[np.int64]]:
        jobs = min(math.ceil(work * self._slowdown / self._batch_work), most, count)
        return np.array_split(np.arange(count), max(jobs, 1)) if count else []

    def add_runs(self, community: Community, size: Size) -> list[tuple[Run, float]]:
        """Each with its share of the period. How days are grouped does not depend on the batch size."""
        problem, shares = Problem.of(community), community.ownership[:, size.members :]
        wanted = math.ceil(
            (size.together_work + 4 * size.coalition_work) * self._slowdown / BATCH_COALITION_DAYS
        )

        def grouped(parts: list[list[int]]) -> list[list[int]]:
            count = min(wanted + wanted % 2 * (wanted > 1), len(parts), _MOST_RUNS)
            return [
                [day for part in group for day in parts[part]]
                for group in np.array_split(range(len(parts)), count)
            ]

        def share_of(days: Problem) -> float:
            return len(days.horizon.times) / len(problem.horizon.times)

        runs, groups = list[Run](), grouped(problem.parts())
        for days in map(problem.during, groups):
            work = share_of(days) * np.array(size.party_work)
            jobs = len(self.split(len(work), work.sum() / 2, _MOST_BATCHES // len(groups)))
            job_of_party = (jobs * (work.cumsum() - work / 2) / work.sum()).astype(int)
            bundles = (np.flatnonzero(job_of_party == job) for job in np.unique(job_of_party))
            keys = tuple(
                self.add(AloneTask(days.among(bundle).apart(), self._solver), work[bundle].sum())
                for bundle in bundles
            )
            runs.append(Run(days, shares, community.control, self._solver, (keys,)))
        if (
            community.control == "own"
            and len(runs) == 1
            and len(pieces := grouped(metered_parts(problem))) > 1
        ):
            runs = runs[0].pieces(pieces)
        return [(run, share_of(run.problem)) for run in runs]

    def add_batches(self, runs: list[Run], kinds: Counts, size: Size) -> list[tuple[str, NDArray[np.int64]]]:
        table, batches = TableGame(np.bincount(kinds), np.zeros(0)), []
        pending = gray_order(table, lightest_first(runs[0].problem, kinds))
        pending = pending[~np.isin(pending, [0, *table.strides, len(pending) - 1])]
        work = len(pending) * size.coalition_work / len(runs)
        for batch in (parts := self.split(len(pending), work, _MOST_BATCHES // len(runs))):
            present = representatives(table, kinds, pending[batch])
            batches += [
                (self.add(CostsTask(run, present), work / len(parts)), pending[batch]) for run in runs
            ]
        return batches

    def add_variant(self, community: Community, asked: SolverSettings, method: str) -> Solves:
        """Everybody together, solved as a case of its own would be."""
        problem, size = Problem.of(community), Size.of(community)
        own = _Tasks(choose_solver(problem, size, method, asked)[0], self._batch_work)
        own.by_key, own.work = self.by_key, self.work
        return own.add_everybody(own.add_runs(community, size), size)

    def add_everybody(
        self, runs: list[tuple[Run, float]], size: Size, requested: tuple[Coalition, ...] = ()
    ) -> Solves:
        return Solves(
            tuple(dict.fromkeys(run.alone_keys[0] for run, _ in runs)),
            tuple(self.add(TogetherTask(run, requested), share * size.together_work) for run, share in runs),
        )


def make_plan(
    community: Community,
    solver: SolverSettings,
    game: GameSettings,
    requested: tuple[Coalition, ...] = (),
    batch_coalition_days: int = BATCH_COALITION_DAYS,
    variants: Mapping[str, Community] | None = None,
) -> tuple[Plan, dict[str, Task]]:
    """Return the plan, and its tasks by key, each after those that it needs."""
    problem, size = Problem.of(community), Size.of(community)
    shares = community.ownership[:, size.members :]
    # Numbered by content, so that the order of a case changes no result.
    kinds = np.unique(member_keys(problem, shares), return_inverse=True)[1]
    method = choose_method(size, kinds, game)
    asked, (solver, path, notices) = solver, choose_solver(problem, size, method, solver)
    game = dataclasses.replace(game, budget_minutes=budget_minutes(size, game))
    variants = dict(variants or {})
    is_joint_dear = "joint" in variants and Size.of(variants["joint"]).together_work > _MOST_WORK_COMPARED
    if is_joint_dear:
        del variants["joint"]
        notices.append(
            "What joint control would add takes too long to work out in passing. Run the case with it to see."
        )
    tasks = _Tasks(solver, batch_coalition_days)
    weighted_runs = tasks.add_runs(community, size)
    solves, runs = tasks.add_everybody(weighted_runs, size, requested), [run for run, _ in weighted_runs]
    whole = Run(problem, shares, community.control, solver, solves.alone)
    verdict = None
    if method == "generate":
        gap = (
            max(solver.gap, _GAP_OF_LINKED_SAMPLES)
            if size.has_links and not solver.insist_on_gap
            else solver.gap
        )
        sampled, *sampled_runs = (
            dataclasses.replace(run, settings=dataclasses.replace(solver, gap=gap)) for run in (whole, *runs)
        )
        setup = Setup(
            sampled,
            kinds,
            solves.together,
            community.billing,
            game,
            size.is_closed_form,
            len(problem.horizon.days),
            overhead_of(community).of_everyone,
            searched_rules(size, game),
        )
        for task, work in generation_tasks(setup, sampled_runs, size):
            verdict = tasks.add(task, work)
    what_if = what_if_tasks(whole, solves.together) if problem.invests else []
    others = {name: tasks.add_variant(variant, asked, method) for name, variant in variants.items()}
    baseline = None
    if what_if and (every_day := variants.get("every_day")):
        days, own, all_days = Problem.of(every_day), others["every_day"], Size.of(every_day)
        run = Run(days, shares, community.control, choose_solver(days, all_days, method, asked)[0], own.alone)
        baseline = tasks.add(WhatIfTask(run, own.together, price_factors=(1.0,)), all_days.coalition_work)
    plan = Plan(
        community=community,
        solver=solver,
        path=path,
        game=game,
        method=method,
        kinds=kinds,
        size=size,
        requested=requested,
        solves=solves,
        knows_joint_control=not is_joint_dear,
        every_day=variants.get("every_day"),
        variants=others,
        batches=tuple(tasks.add_batches(runs, kinds, size))
        if method == "enumerate" and problem.networks
        else (),
        what_if=tuple(tasks.add(task, size.coalition_work) for task in what_if),
        baseline_every_day=baseline,
        departures=tasks.add(DeparturesTask(community, solves, solver), size.coalition_work)
        if problem.invests and problem.networks
        else None,
        verdict=verdict,
        work=tasks.work,
        notices=tuple(notices),
    )
    return plan, tasks.by_key


def lightest_first(problem: Problem, kinds: Counts) -> NDArray[np.intp]:
    """The kinds, by how much a member's coming or going upsets a schedule."""
    weights = np.zeros(kinds.max() + 1)
    for member, kind in zip(problem.members, kinds, strict=False):
        demand_kw = sum(float(series.mean()) for series in member.demand_kw.values())
        weights[kind] = demand_kw + sum(device.most_size for device in member.devices.values())
    return np.argsort(weights)


def gray_order(table: TableGame, kinds_by_turnover: NDArray[np.intp]) -> NDArray[np.int64]:
    """Every coalition, each one member away from the one before. The first kind changes most often."""
    order = np.zeros(1, dtype=np.int64)
    for count, stride in zip(table.counts[kinds_by_turnover], table.strides[kinds_by_turnover], strict=True):
        order = np.concatenate([order[:: -1 if held % 2 else 1] + held * stride for held in range(count + 1)])
    return order


def representatives(table: TableGame, kinds: Counts, coalitions: NDArray[np.int64]) -> NDArray[np.bool_]:
    """Who is in each coalition, taking the first members of each kind."""
    present = np.zeros((len(coalitions), len(kinds)), dtype=bool)
    for member, kind in enumerate(kinds):
        held = coalitions // table.strides[kind] % (table.counts[kind] + 1)
        present[:, member] = held > np.count_nonzero(kinds[:member] == kind)
    return present
