"""The search for the states of a program's switches, from the cheapest way to the dearest."""

import heapq
import itertools
import math
import time
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from commonwatt.case.community import Series
from commonwatt.case.settings import Effort, SolverSettings
from commonwatt.dispatch.core.outcome import timed_out
from commonwatt.dispatch.core.schedule import gap_scale
from commonwatt.dispatch.matrix.program import Indices, Program
from commonwatt.dispatch.search.milp import SWITCH_TOLERANCE_KW, require_optimal, solve_milp
from commonwatt.dispatch.search.relaxation import NOTHING, Fixing, Relaxation

_MOST_RESUMED = 14  # solves
WIDEST_UNSEARCHED_GAP = 2e-3  # of all that is paid and earned
_MOST_WIDENING = 5  # for runs of days, whose search takes seconds and finds a fiftieth of the gap
_MOST_BROKEN_BY_NODE = {1: 16, 30: 5, 60: 3}  # with more left, a search seldom ends within its nodes
_MOST_CUT_ROUNDS = 20
_MOST_NODES = 150  # about the cost of starting a MILP
_ROUNDED_AT_ONCE = 0.8  # of the broken switches


@dataclass(frozen=True, eq=False)
class Solution:
    values: Series
    cost: float
    bound: float
    emissions_t: float


class WarmSolver(Relaxation):
    _last_states = NOTHING
    _ties_ahead = 0  # how many more coalitions met their relaxed cost than did not

    def __init__(self, program: Program, settings: SolverSettings, day_count: int = 1) -> None:
        super().__init__(program, settings)
        self._widest_gap = WIDEST_UNSEARCHED_GAP * min(day_count, _MOST_WIDENING)

    def solve(self, present: Series) -> Solution:
        """The cheapest schedule of the members marked 1, proven within the gap."""
        started = time.monotonic()
        self._switch_to(present)
        suspects = np.zeros(len(self.program.switches.families), dtype=bool)
        solution = self._resume(suspects)
        if solution is None:
            relaxed_cost, values = self._relax()
            solution = self._search(present, relaxed_cost, values, suspects)
            self._ties_ahead += 1 if solution.cost <= relaxed_cost + self._margin(relaxed_cost) else -1
        else:
            self._ties_ahead += 1
        # Where the states cost something, the last coalition's prove nothing for the next.
        units = np.flatnonzero((self._least_kw > 0) & (self._ties_ahead >= 0))
        is_on = solution.values[self.program.switches.columns[units, 0, 0]] > SWITCH_TOLERANCE_KW
        self._last_states = units, is_on.astype(np.intp)
        if time.monotonic() - started > self._time_limit_s:
            raise timed_out(self._time_limit_s)
        return solution

    def solve_without_milp(self, present: Series) -> Solution | None:
        bound, values = self.relax(present)
        suspects = np.zeros(len(self.program.switches.families), dtype=bool)
        if solution := self._dive(bound, values, suspects):
            return solution
        with self._cutting():
            return self._branch(*self._tightened(bound, values, suspects), suspects)

    def solve_by_rounding(self, present: Series) -> Solution | None:
        """Proves nothing. The duals are those of the states that it ends in."""
        bound, values = self.relax(present)
        return self._round(bound, values, np.zeros(len(self.program.switches.families), dtype=bool))

    def states(self, values: Series) -> Indices:
        """Of every switch, in a solution."""
        return self.program.switches.misfit(values, self._least_kw).argmin(axis=1)

    def solve_in(self, states: Indices) -> Solution:
        """For the same members as before, with every switch fixed."""
        cost, values = self._run((np.arange(len(states)), states))
        require_optimal(self._highs, self._time_limit_s)
        return self._solution(values, cost, -np.inf)

    def _search(self, present: Series, bound: float, values: Series, suspects: NDArray[np.bool_]) -> Solution:
        if solution := self._dive(bound, values, suspects):
            return solution
        with self._cutting():
            relaxed = values
            bound, values = self._tightened(bound, values, suspects)
            if values is not relaxed:
                solution = self._dive(bound, values, suspects)
            if solution is None and self.program.is_hard and self._settings.effort < Effort.PROOF:
                solution = self._round(bound, values, suspects)
                if solution and solution.cost - bound > self._unsearched_gap(solution):
                    solution = self._milp(present, suspects, bound, solution.values)
            return solution or self._branch(bound, values, suspects) or self._milp(present, suspects, bound)

    def _tightened(self, bound: float, values: Series, suspects: NDArray[np.bool_]) -> tuple[float, Series]:
        for _ in range(_MOST_CUT_ROUNDS if self._least_kw[suspects].any() else 0):
            if not self._cut_off(values):
                break
            bound, values = self._relax()
        return bound, values

    def _broken(self, values: Series, suspects: NDArray[np.bool_]) -> tuple[Indices, NDArray[np.float64]]:
        misfit = self.program.switches.misfit(values, self._least_kw)
        broken = np.flatnonzero(np.minimum(misfit[:, 0], misfit[:, 1]) > SWITCH_TOLERANCE_KW)
        suspects[broken] = True
        return broken, misfit[broken]

    def _solution(self, values: Series, cost: float, bound: float) -> Solution:
        return Solution(values, cost, bound, float(self.program.emissions_t @ values))

    def _unsearched_gap(self, rounded: Solution) -> float:
        if self._settings.effort > Effort.ROUNDING:
            return self._margin(rounded.bound)
        return max(
            self._widest_gap * float(abs(self.program.cost) @ abs(rounded.values)),
            self._margin(rounded.bound),
        )

    def _margin(self, cost: float) -> float:
        return self._settings.gap * float(gap_scale(cost))

    def _resume(self, suspects: NDArray[np.bool_]) -> Solution | None:
        """Go on from the units that the last coalition had on and off, and free those whose state costs anything.

        The duals tell that cost, and so prove a solution without solving the relaxed program.
        """
        switches, (fixed, states) = self.program.switches, self._last_states
        kept = self._least_kw[fixed] > 0
        fixing, flips = (fixed[kept], states[kept]), np.zeros(len(suspects), dtype=int)
        for _ in range(_MOST_RESUMED if kept.any() else 0):
            cost, values = self._run(fixing)
            if cost == np.inf:
                return None
            columns = switches.columns[fixing[0], 0, 0]
            duals = np.fromiter(self._highs.getSolution().col_dual, float)[columns]
            prices = duals * (values[columns] - np.where(duals > 0, 0.0, self._unfixed[1, columns]))
            broken, misfit = self._broken(values, suspects)
            if (is_dear := prices * len(prices) > self._margin(cost)).any():
                flips[fixing[0][is_dear]] += 1
                if flips.max() > 2:
                    return None
                fixing = fixing[0][~is_dear], fixing[1][~is_dear]
            elif not len(broken):
                return self._solution(values, cost, cost - prices.sum())
            if (switches.least_kw[broken] == 0).any():
                return None
            fixing = _extended(fixing, broken, (misfit.argmin(axis=1) + flips[broken]) % 2)
        return None

    def _dive(self, bound: float, values: Series, suspects: NDArray[np.bool_]) -> Solution | None:
        """Round all broken switches at once, for as long as the cost stays at the bound."""
        cost, fixing = bound, NOTHING
        while cost <= bound + self._margin(bound):
            broken, misfit = self._broken(values, suspects)
            if not len(broken):
                return self._solution(values, cost, bound)
            fixing = _extended(fixing, broken, misfit.argmin(axis=1))
            cost, values = self._run(fixing)
        return None

    def _round(self, bound: float, values: Series, suspects: NDArray[np.bool_]) -> Solution | None:
        """Round the clearest of the broken switches, whatever it costs, and let the rest make up for it."""
        cost, fixing = bound, NOTHING
        while cost < np.inf:
            broken, misfit = self._broken(values, suspects)
            if not len(broken):
                return self._solution(values, cost, bound)
            clearest = np.argsort(misfit.min(axis=1) / misfit.sum(axis=1))[
                : math.ceil(_ROUNDED_AT_ONCE * len(broken))
            ]
            fixing = _extended(fixing, broken[clearest], misfit[clearest].argmin(axis=1))
            cost, values = self._run(fixing)
        return None

    def _milp(
        self, present: Series, suspects: NDArray[np.bool_], bound: float, known: Series | None = None
    ) -> Solution:
        values, proven = solve_milp(self.program, present, suspects, self._settings, known)
        return self._solution(values, float(self.program.cost @ values), max(bound, proven))

    def _branch(self, bound: float, values: Series, suspects: NDArray[np.bool_]) -> Solution | None:
        """A small best-first branch and bound that follows a branch while its cost stays at the bound."""
        order = itertools.count(0, -1)  # the newest first among equals
        waiting: list[tuple[float, int, Fixing, Series | None]] = []
        cost, fixing = bound, NOTHING
        known: Series | None = values
        fewest_broken = len(suspects)
        for node in range(_MOST_NODES):
            if fewest_broken > _MOST_BROKEN_BY_NODE.get(node, len(suspects)):
                return None
            if known is None:
                cost, known = self._run(fixing)
            least = min(cost, waiting[0][0]) if waiting else cost
            if least == np.inf:
                return None
            if cost > least + self._margin(least):
                cost, _, fixing, known = heapq.heappushpop(waiting, (cost, next(order), fixing, known))
                continue
            broken, misfit = self._broken(known, suspects)
            if not len(broken):
                return self._solution(known, cost, least)
            fewest_broken = min(fewest_broken, len(broken))
            worst = misfit.min(axis=1).argmax()
            switch, nearest = broken[[worst]], misfit[[worst]].argmin(axis=1)
            heapq.heappush(waiting, (cost, next(order), _extended(fixing, switch, 1 - nearest), None))
            fixing, known = _extended(fixing, switch, nearest), None
        return None


def _extended(fixing: Fixing, switches: Indices, states: Indices) -> Fixing:
    return np.concatenate((fixing[0], switches)), np.concatenate((fixing[1], states))
