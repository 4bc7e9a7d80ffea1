"""The last stage of a generated game: it goes on with what is open, and tests every rule."""

import dataclasses
import time

import numpy as np

from commonwatt.dispatch.core.savings import GAIN, SLACK
from commonwatt.game.base.solution import NEAREST_STABLE, Solution
from commonwatt.game.base.table import Vector
from commonwatt.game.generated.referee import share_of_time, without_surplus
from commonwatt.game.oracles.oracle import Appraisals
from commonwatt.game.sampling.orders import Estimate, summing_to
from commonwatt.game.sampling.whole import shapley_estimate, side_estimate
from commonwatt.results.billing import billed_allocations
from commonwatt.workflow.tasks.generation.appraiser import Appraiser
from commonwatt.workflow.tasks.generation.findings import Findings, Ledger, joined_ledger
from commonwatt.workflow.tasks.generation.job import Job
from commonwatt.workflow.tasks.generation.whole_period import draw

_RULES_BY_EFFORT = (NEAREST_STABLE, "least_variance", "nash_harsanyi", "nucleolus")
_AGREED_SHARE = 0.6  # of the time left: money is divided by that rule


def give_verdict(job: Job) -> Findings:
    with Appraiser(job) as appraiser:
        if appraiser.surplus:
            return _Verdict(job, appraiser).findings()
        # A larger group never saves less, so none saves anything.
        size, operations, ledger = appraiser.size, job.operations, appraiser.ledger()
        billed = billed_allocations(operations.alone, operations.together, 0.0, job.setup.kinds)
        players = size + job.has_operator
        return Findings(
            ledger=ledger,
            appraisals=Appraisals(ledger.present, np.zeros(len(ledger.present)), np.zeros((1, size))),
            solution=without_surplus(players, appraiser.tolerance, billed, size + 1, job.setup.game.rule),
            saved_t=(np.zeros(size), np.zeros(size)),
        )


class _Verdict:
    def __init__(self, job: Job, appraiser: Appraiser) -> None:
        self._job, self._appraiser, self._referee = job, appraiser, appraiser.referee()
        self._streams = [part.draws for part in job.earlier if part.draws]
        self._points = {rule: point for part in job.earlier for rule, point in part.points.items()}
        operations = job.operations
        self._billed = billed_allocations(
            operations.alone, operations.together, appraiser.surplus, job.setup.kinds
        )

    def findings(self) -> Findings:
        """The first round of tests shows how long a second may take."""
        deadline = self._job.deadline
        self._go_on(share_of_time(deadline, 0.5 if self._streams else 0.75))
        started = time.monotonic()
        solution = self._judge()
        testing_s = time.monotonic() - started
        is_open = self._needs_draws() or not all(point.is_proven for point in self._points.values())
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
        if self._streams:
            return shapley_estimate(self._streams), side_estimate(self._streams)
        total = Estimate.total([part.days.estimate for part in self._job.earlier if part.days])
        everyone, (gains, tonnes) = self._job.operations.everyone, total.intervals()
        return summing_to(everyone.gain, *gains), summing_to(everyone.saved_t, *tonnes)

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
        rules = [rule for rule in _RULES_BY_EFFORT if rule not in points or not points[rule].is_proven]
        shapley, agreed = self._estimates()[0][0], job.setup.game.rule or NEAREST_STABLE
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
        )
        return dataclasses.replace(solution, coalitions_solved=len(self._ledger().present))
