"""The last stage of a generated game: it goes on with what is open, and tests every rule."""

import dataclasses
import time

import numpy as np

from commonwatt.dispatch.core.savings import GAIN, SLACK
from commonwatt.game.base.solution import CORE_RULES, NEAREST_STABLE, Solution
from commonwatt.game.base.table import Vector
from commonwatt.game.generated.referee import Referee, share_of_time, without_surplus
from commonwatt.game.oracles.oracle import Appraisals, Oracle
from commonwatt.game.sampling.orders import Estimate, summing_to
from commonwatt.game.sampling.whole import shapley_estimate, side_estimate
from commonwatt.results.billing import billed_allocations
from commonwatt.workflow.tasks.generation.appraiser import Appraiser
from commonwatt.workflow.tasks.generation.findings import Findings, Ledger, joined_ledger
from commonwatt.workflow.tasks.generation.job import Job
from commonwatt.workflow.tasks.generation.whole_period import draw

_AGREED_SHARE = 0.6  # of the time left: money is divided by that rule


def give_verdict(job: Job) -> Findings:
    with Appraiser(job) as appraiser:
        if appraiser.surplus:
            return _Verdict(job, appraiser).findings()
        return _without_any_saving(job, appraiser)


def _without_any_saving(job: Job, appraiser: Appraiser) -> Findings:
    """Before running costs a larger group never saves less, so none saves anything."""
    size, operations, rule = appraiser.size, job.operations, job.setup.game.rule
    billed = billed_allocations(operations.alone, operations.together, operations.surplus, job.setup.kinds)
    rows, nothing = np.vstack((np.ones(size, dtype=bool), ~np.identity(size, dtype=bool))), np.zeros(size)
    known = Appraisals(rows, np.zeros(len(rows)), nothing[None, :])
    solution = without_surplus(size + job.has_operator, appraiser.tolerance, billed, size + 1, rule)
    if operations.surplus < 0:
        oracle = Oracle(lambda _: (0.0, nothing), job.setup.kinds, known, operations.overhead)
        shapley = -operations.overhead.shapley(job.has_operator)
        referee = Referee(oracle, job.has_operator, appraiser.tolerance)
        solution = referee.judge(
            (shapley, 0 * shapley), 0.0, {}, billed, (rows, known.gains), job.deadline, rule
        )
    return Findings(
        ledger=appraiser.ledger(), appraisals=known, solution=solution, saved_t=(nothing, nothing)
    )


class _Verdict:
    def __init__(self, job: Job, appraiser: Appraiser) -> None:
        self._job, self._appraiser, self._referee = job, appraiser, appraiser.referee()
        self._streams = [part.draws for part in job.earlier if part.draws]
        self._points = {rule: point for part in job.earlier for rule, point in part.points.items()}
        operations = job.operations
        self._billed = billed_allocations(
            operations.alone, operations.together, operations.surplus, job.setup.kinds
        )

    def findings(self) -> Findings:
        """The first round of tests shows how long a second may take."""
        deadline = self._job.deadline
        self._go_on(share_of_time(deadline, 0.5 if self._streams else 0.75))
        started = time.monotonic()
        solution = self._judge()
        testing_s = time.monotonic() - started
        is_open = self._needs_draws() or any(
            point.was_searched and not point.is_proven for point in self._points.values()
        )
        if is_open and time.monotonic() + 2 * testing_s < deadline:
            self._go_on(deadline - testing_s)
            solution = self._judge()
        return Findings(
            self._appraiser.solve_count,
            ledger=self._ledger(),
            appraisals=self._referee.oracle.appraisals(),
            solution=solution,
            saved_t=self._estimates()[1],
        )

    def _estimates(self) -> tuple[tuple[Vector, Vector], tuple[Vector, Vector]]:
        """Of gains and of tonnes, each with its half-widths."""
        operations = self._job.operations
        if self._streams:
            (gains, widths), tonnes = shapley_estimate(self._streams), side_estimate(self._streams)
        else:
            money, tonnes = Estimate.total(
                [part.days.estimate for part in self._job.earlier if part.days]
            ).intervals()
            gains, widths = summing_to(operations.everyone.gain, *money)
            tonnes = summing_to(operations.everyone.saved_t, *tonnes)
        return (gains - operations.overhead.shapley(self._job.has_operator), widths), tonnes

    def _needs_draws(self) -> bool:
        return bool(self._streams and shapley_estimate(self._streams)[1].max() > self._job.half_width)

    def _go_on(self, deadline: float) -> None:
        """The sample, the agreed rule, then each other open rule with an equal part of the time left."""
        job, points = self._job, self._points
        sampling_deadline = share_of_time(
            deadline, 1 / (2 + sum(not point.is_proven for point in points.values()))
        )
        while self._needs_draws() and time.monotonic() < sampling_deadline:
            self._streams.append(
                draw(job, self._appraiser, len(self._streams), 2 * job.half_width, sampling_deadline, 0)
            )
            points.pop(NEAREST_STABLE, None)
        if job.operations.surplus < 0:
            return
        shapley, agreed = self._estimates()[0][0], job.setup.game.rule or NEAREST_STABLE
        points |= {rule: self._referee.guess(rule, shapley) for rule in CORE_RULES if rule not in points}
        rules = [rule for rule in job.setup.searched if not points[rule].is_proven]
        if agreed in rules and len(rules) > 1:
            rules.remove(agreed)
            points[agreed] = self._referee.find(agreed, share_of_time(deadline, _AGREED_SHARE), shapley)
        points |= self._referee.find_each(rules, deadline, shapley)

    def _ledger(self) -> Ledger:
        return joined_ledger(
            [self._appraiser.ledger(), *(part.ledger for part in self._job.earlier if part.ledger)]
        )

    def _judge(self) -> Solution:
        job, ledger = self._job, self._ledger()
        solved = (ledger.present, ledger.savings[:, GAIN])
        # A coalition that was solved counts with the gain found, which may lie below its bound.
        tolerance = max(self._referee.tolerance, job.operations.tolerance(ledger.savings[:, SLACK].max()))
        solution = dataclasses.replace(self._referee, tolerance=tolerance).judge(
            self._estimates()[0],
            job.half_width,
            self._points,
            self._billed,
            solved,
            job.deadline,
            job.setup.game.rule,
            is_thorough=job.setup.searched == CORE_RULES,
        )
        return dataclasses.replace(solution, coalitions_solved=len(self._ledger().present))
