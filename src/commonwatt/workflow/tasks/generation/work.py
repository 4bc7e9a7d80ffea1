"""What each stage of a generated game does."""

import dataclasses
import math
import time
from collections.abc import Callable
from typing import Any

import numpy as np

from commonwatt.game.oracle import Oracle
from commonwatt.game.sampling import Draws, Sampler, shapley_estimate, side_estimate
from commonwatt.game.solution import Solution
from commonwatt.game.verdict import Point, Referee, share_of_time, without_surplus
from commonwatt.results.billing import billed_allocations
from commonwatt.workflow.tasks.cache import Cache
from commonwatt.workflow.tasks.generation.appraiser import Appraiser
from commonwatt.workflow.tasks.generation.findings import Findings, joined_appraisals, joined_ledger
from commonwatt.workflow.tasks.generation.stages import TASKS, GenerationTask
from commonwatt.workflow.tasks.solved import COST, Solved

_SEARCHES = (("nucleolus",), ("nash_harsanyi", "least_variance"))
_RULES_BY_EFFORT = ("least_variance", "nash_harsanyi", "nucleolus")
_CEILINGS_PER_TASK = 200
_LEAST_CEILINGS = 40  # whatever the budget: a poor imitation costs more time than they do
_MOST_JOINING_AT_ONCE = 4


class Work:
    def __init__(
        self,
        task: GenerationTask,
        cache: Cache,
        earlier: list[Any],
        deadline: float,
        report: Callable[[float], None],
    ) -> None:
        self._task, self._deadline, self._report = task, deadline, report
        self._earlier = [part for part in earlier if isinstance(part, Findings)]
        self._solved = Solved(task.plan, cache)
        self._appraiser = Appraiser(self._solved)
        self._has_operator = bool(task.plan.community.billing.operator)
        self._players = self._appraiser.size + self._has_operator
        self._half_width = task.game.shapley_precision * self._appraiser.surplus / self._players

    def run(self, started_s: float) -> Findings:
        appraiser, stage = self._appraiser, self._task.stage
        try:
            if appraiser.surplus > appraiser.tolerance:
                found = getattr(self, f"_{stage}")()
            else:  # a larger group never saves less, so none saves anything
                billed = billed_allocations(self._solved.alone, self._solved.together, 0.0)
                solution = without_surplus(self._players, appraiser.tolerance, billed, appraiser.size + 1)
                found = {
                    "solution": solution,
                    "saved_t": (np.zeros(appraiser.size), np.zeros(appraiser.size)),
                }
        finally:
            ledger = appraiser.close()
        if stage == "verdict":
            ledger = joined_ledger([ledger, *(part.ledger for part in self._earlier)])
        return Findings(appraiser.solve_count, (started_s, time.time()), ledger, **found)

    def _learn(self) -> dict[str, Any]:
        """Ceilings along random orders, and this task's part of the coalitions that every search starts from."""
        appraiser, size, number = self._appraiser, self._appraiser.size, self._task.number
        random = np.random.default_rng([self._task.game.seed, 0, number])
        halfway = share_of_time(self._deadline, 0.5)
        # These come first, from a fresh solver: duals are not unique, and the sample must not depend on the cache.
        ceilings = [appraiser.fresh_ceiling(np.ones(size, dtype=bool))]

        def has_time() -> bool:
            return len(ceilings) < _LEAST_CEILINGS or time.monotonic() < halfway

        while len(ceilings) < min(_CEILINGS_PER_TASK, 2 ** (size - 2)) and has_time():
            places, count = random.permutation(size), 1
            while (
                count := count + 1 + int(random.integers(min(count // 8 + 1, _MOST_JOINING_AT_ONCE)))
            ) < size:
                if has_time():
                    ceilings.append(appraiser.fresh_ceiling(places < count))
        self._report(0.5)
        starts = np.vstack((np.ones(size, dtype=bool), ~np.identity(size, dtype=bool)))
        return {
            "ceilings": np.array(ceilings),
            "appraisals": appraiser.appraise_all(starts[number :: TASKS["learn"]]),
        }

    def _search(self) -> dict[str, Any]:
        referee = self._referee()
        points = referee.find_each(_SEARCHES[self._task.number], self._deadline)
        return {"points": points, "appraisals": referee.oracle.appraisals()}

    def _sample(self) -> dict[str, Any]:
        number = self._task.number
        # Two solved pairs are the least that give an interval.
        return {
            "draws": self._draw(
                number, self._half_width * math.sqrt(TASKS["sample"]), self._deadline, int(number < 2)
            )
        }

    def _verdict(self) -> dict[str, Any]:
        """Goes on with what is open, and tests every rule. That shows how long a second round may take."""
        referee = self._referee()
        streams = [part.draws for part in self._earlier if part.draws]
        points = {rule: point for part in self._earlier for rule, point in part.points.items()}
        self._go_on(referee, streams, points, share_of_time(self._deadline, 0.5))
        started = time.monotonic()
        solution = self._judge(referee, streams, points)
        testing_s = time.monotonic() - started
        is_open = self._needs_draws(streams) or not all(point.is_proven for point in points.values())
        if is_open and time.monotonic() + 2 * testing_s < self._deadline:
            self._go_on(referee, streams, points, self._deadline - testing_s)
            solution = self._judge(referee, streams, points)
        return {"solution": solution, "saved_t": side_estimate(streams)}

    def _needs_draws(self, streams: list[Draws]) -> bool:
        return bool(shapley_estimate(streams)[1].max() > self._half_width)

    def _go_on(
        self, referee: Referee, streams: list[Draws], points: dict[str, Point], deadline: float
    ) -> None:
        """Adds to `streams` and improves `points`. Each open matter gets an equal part of the time left."""
        rules = [rule for rule in _RULES_BY_EFFORT if not points[rule].is_proven]
        sampling_deadline = share_of_time(deadline, 1 / (len(rules) + 1))
        while self._needs_draws(streams) and time.monotonic() < sampling_deadline:
            streams.append(self._draw(len(streams), 2 * self._half_width, sampling_deadline, 0))
        points |= referee.find_each(rules, deadline)

    def _judge(self, referee: Referee, streams: list[Draws], points: dict[str, Point]) -> Solution:
        appraiser = self._appraiser
        ledger = joined_ledger([appraiser.close(), *(part.ledger for part in self._earlier)])
        gains = ledger.present @ self._solved.single_totals[:, COST] - ledger.totals[:, COST]
        billed = billed_allocations(self._solved.alone, self._solved.together, appraiser.surplus)
        solution = referee.judge(
            shapley_estimate(streams),
            self._half_width,
            points,
            billed,
            (ledger.present, gains),
            self._deadline,
        )
        count = len(joined_ledger([ledger, appraiser.close()]).present)
        return dataclasses.replace(solution, coalitions_solved=count)

    def _referee(self) -> Referee:
        oracle = Oracle(self._appraiser.appraise, self._task.plan.kinds, joined_appraisals(self._earlier))
        return Referee(oracle, self._has_operator, self._appraiser.tolerance)

    def _draw(self, stream: int, half_width: float, deadline: float, least_pairs: int) -> Draws:
        appraiser = self._appraiser
        ceilings = np.vstack([part.ceilings for part in self._earlier if part.ceilings is not None])
        sampler = Sampler(
            appraiser.gains, ceilings, self._task.plan.kinds, self._has_operator, appraiser.surplus
        )
        return sampler.draw((self._task.game.seed, 1, stream), half_width, deadline, least_pairs)
