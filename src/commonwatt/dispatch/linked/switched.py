"""Days that sizes or monthly peaks tie together, with their switches in.

The links that are best without the switches come first. Where a minimum load then costs something, smaller CHP
units are tried. Where meters' directions do, the sizes follow a `descent`. Then a short period is finished as one
program.
"""

import dataclasses
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from typing import NamedTuple

import numpy as np

from commonwatt.case.community import Series
from commonwatt.case.settings import Effort
from commonwatt.dispatch.core.outcome import InfeasibleError, timed_out
from commonwatt.dispatch.core.schedule import gap_scale
from commonwatt.dispatch.linked.benders import LINK_TOLERANCE, Benders, Relaxed
from commonwatt.dispatch.linked.descent import Descent, Trial
from commonwatt.dispatch.linked.stacked import WHOLE, in_same_states, stack_days
from commonwatt.dispatch.matrix.program import Program
from commonwatt.dispatch.search.milp import SWITCH_TOLERANCE_KW, solve_milp
from commonwatt.dispatch.search.warm import WIDEST_UNSEARCHED_GAP, Solution, WarmSolver

_LEAST_DESCENT = 1e-4  # of the cost
_SIZES_ON_GRID, _HALVINGS = 6, 3
_WIDE_GAP, _TRIAL_PRECISION = 0.05, 0.02  # trials are solved to that part of the open gap, or of a wide one
_MOST_DAYS_TRIED = 24  # of a longer period, these stand for the others while sizes are tried
_MOST_DAYS_STACKED, _MOST_DAYS_IN_A_MILP = 31, 14
_FEW_SWITCHES = 40  # with no more broken, a longer period still gets its MILP


class _Plan(NamedTuple):
    cost: float
    links: Series
    values: Series  # as in the stacked program
    emissions_t: float


_NO_PLAN = _Plan(np.inf, np.zeros(0), np.zeros(0), 0.0)


class LinkedSolver(Benders):
    def solve(self, present: Series) -> Solution:
        """`values` are the links."""
        relaxed, most = self.relax(present), self._most @ present
        if (np.minimum(relaxed.links, most - relaxed.links)[self._is_whole] > LINK_TOLERANCE).any():
            relaxed = self._choose(present, most, self._settings.gap / 2)
        best, bound = self._run_days(present, relaxed.links), relaxed.bound
        if self._is_worth_a_search(present, best, bound):
            best = self._with_true_directions(present, self._with_smaller_units(present, relaxed, best))
        if best is _NO_PLAN or self._is_worth_stacking(present, best, bound):
            best, bound = self._finish_stacked(present, relaxed, best)
        return Solution(best.links, best.cost, min(bound, best.cost), best.emissions_t)

    def _is_open(self, plan: _Plan, bound: float, gap: float = 0.0) -> bool:
        # Each day has its own gap, and the master has half of one.
        return plan.cost - bound > max(2 * self._settings.gap, gap) * gap_scale(bound)

    def _is_worth_a_search(self, present: Series, plan: _Plan, bound: float) -> bool:
        parameters = self._parameters(0, present, 0 * self._prices)
        has_units = (self._most @ present)[
            self._sets_least_load | self._is_directed_size | self._is_whole
        ].any() or (self._solvers[0].program.switches.least_kw_at(parameters).any())
        gap = WIDEST_UNSEARCHED_GAP if self._settings.effort == Effort.ROUNDING else 0.0
        return bool(has_units) and self._is_open(plan, bound, gap)

    def _is_worth_stacking(self, present: Series, plan: _Plan, bound: float) -> bool:
        if self._settings.effort == Effort.PROOF:
            return self._is_open(plan, bound)
        return self._day_count <= _MOST_DAYS_STACKED and self._is_worth_a_search(present, plan, bound)

    def _run_days(self, present: Series, links: Series) -> _Plan:
        while True:
            try:
                days = [
                    solver.solve(self._parameters(index, present, links, is_held=True))
                    for index, solver in enumerate(self._solvers)
                ]
            except InfeasibleError:  # a unit that must run is too large to
                return _NO_PLAN
            cost, used = self._joined([(day.cost, day.values) for day in days], links)
            if (used <= links + LINK_TOLERANCE).all():
                values = np.concatenate([*(day.values for day in days), used])
                return _Plan(cost, used, values, sum(day.emissions_t for day in days))
            links = used  # what one day has bought, the others may use

    def _with_true_directions(self, present: Series, best: _Plan) -> _Plan:
        """The relaxed days favour small plants, so a second descent starts from the largest."""
        least, most = self._least @ present, self._most @ present
        is_size = self._is_directed_size & (most > least)
        if best is _NO_PLAN or not is_size.any():
            return best
        least, most = (np.where(self._is_whole, best.links, side) for side in (least, most))
        valid = self._cuts[:, : self._cut_count]
        valid = np.dstack((valid[:, :, : self._size] @ present, valid[:, :, self._size :]))
        trial, limit_s = partial(self._true_trial, present), self._settings.time_limit_s
        descent = Descent(trial, valid, self._prices, self._places, least, most, is_size, limit_s)
        margin = max(self._settings.gap, _LEAST_DESCENT) * gap_scale(best.cost)
        found = (
            descent.lowest_from(start, margin) for start in (best.links, np.where(is_size, most, best.links))
        )
        lowest = min(filter(None, found), key=lambda own: own.cost, default=None)
        if lowest is None or lowest.cost >= best.cost:
            return best
        return min(best, self._run_days(present, lowest.links), key=lambda plan: plan.cost)

    def _true_trial(self, present: Series, links: Series) -> Trial | None:
        costs, slopes = [], []
        for index, (solver, places) in enumerate(zip(self._solvers, self._places, strict=True)):
            with suppress(InfeasibleError):
                if day := solver.solve_by_rounding(self._parameters(index, present, links, is_held=True)):
                    costs.append(day.cost - self._prices[places] @ links[places])
            if len(costs) == index:
                return None
            slopes.append(solver.cost_floors()[self._size :][: len(places)] - self._prices[places])
        return Trial(sum(costs) + self.cost_of(links), links, np.array(costs), np.array(slopes))

    def _with_smaller_units(self, present: Series, relaxed: Relaxed, best: _Plan) -> _Plan:
        """One unit after another is capped, and all other links are chosen anew for each cap."""
        if not (relaxed.links[self._sets_least_load] > LINK_TOLERANCE).any():
            return best
        open_gap = min((best.cost - relaxed.bound) / gap_scale(relaxed.bound), _WIDE_GAP)
        gap, most = max(self._settings.gap, _TRIAL_PRECISION * open_gap), self._most @ present
        estimate = self._estimator(present, gap)

        def capped(unit: int, size: float, to_beat: float) -> tuple[float, Relaxed] | None:
            found = self._choose(present, np.where(np.arange(len(most)) == unit, size, most), gap)
            return (estimate(found), found) if found.bound < to_beat else None

        cost, chosen = estimate(relaxed), relaxed
        for unit in sorted(
            np.flatnonzero(self._sets_least_load).tolist(), key=lambda unit: -relaxed.links[unit]
        ):
            if smaller := _search_below(float(chosen.links[unit]), cost, partial(capped, unit)):
                most[unit], cost, chosen = smaller
        if chosen is relaxed:
            return best
        return min(best, self._run_days(present, chosen.links), key=lambda plan: plan.cost)

    def _estimator(self, present: Series, gap: float) -> Callable[[Relaxed], float]:
        """Of the relaxed cost with what the switches add, from days spread over the period."""
        count, settings = len(self.runs), dataclasses.replace(self._settings, gap=gap)
        sample = np.linspace(0, count, min(count, _MOST_DAYS_TRIED), endpoint=False).astype(int).tolist()
        solvers = {index: WarmSolver(self._solvers[index].program, settings) for index in sample}

        def estimate(relaxed: Relaxed) -> float:
            try:
                added = [
                    solver.solve(self._parameters(index, present, relaxed.links, is_held=True)).cost
                    - solver.relax(self._parameters(index, present, relaxed.links))[0]
                    for index, solver in solvers.items()
                ]
            except InfeasibleError:
                return np.inf
            return relaxed.cost + count * float(np.mean(added))

        return estimate

    def _finish_stacked(self, present: Series, relaxed: Relaxed, best: _Plan) -> tuple[_Plan, float]:
        """Also returns a bound."""
        days = [
            (solver.program, self._parameters(index, present, 0 * self._prices))
            for index, solver in enumerate(self._solvers)
        ]
        program = stack_days(
            days, self._places, self._prices, self._least @ present, self._most @ present, self._is_whole
        )
        if best is _NO_PLAN:
            found = WarmSolver(program, self._settings).solve(WHOLE)
            return _refined(program, found.values), max(found.bound, relaxed.bound)
        # Links for the days' states, states for those links, and links again.
        if self._is_open(best, (refined := _refined(program, best.values)).cost):
            again = min(refined, self._run_days(present, refined.links), key=lambda plan: plan.cost)
            best = _refined(program, again.values)
        settings = self._settings
        if settings.effort == Effort.ROUNDING:
            return best, relaxed.bound
        loose = WarmSolver(program, self._settings).relax(WHOLE)[1]
        suspects = program.switches.misfit(loose, program.switches.least_kw).min(axis=1) > SWITCH_TOLERANCE_KW
        if not suspects.any():
            return _refined(program, loose), relaxed.bound
        if settings.effort < Effort.PROOF:
            if self._day_count > _MOST_DAYS_IN_A_MILP and suspects.sum() > _FEW_SWITCHES:
                return best, relaxed.bound
            settings = dataclasses.replace(settings, effort=Effort.SHORT)
        values, bound = solve_milp(program, WHOLE, suspects, settings, best.values)
        best, bound = _refined(program, values), max(bound, relaxed.bound)
        if settings.insist_on_gap and self._is_open(best, bound):
            raise timed_out(settings.time_limit_s)
        return best, bound


def _refined(program: Program, values: Series) -> _Plan:
    values = in_same_states(program, values)
    return _Plan(
        float(program.cost @ values),
        values[program.link_columns],
        values,
        float(program.emissions_t @ values),
    )


def _search_below(
    size: float, cost: float, capped: Callable[[float, float], tuple[float, Relaxed] | None]
) -> tuple[float, float, Relaxed] | None:
    """A cheaper size with its cost and links: a grid down to 0, then ever shorter steps around the best.

    `capped` gives None where nothing so small can beat a cost.
    """
    best, middle, step, too_small = None, size, size / _SIZES_ON_GRID, -np.inf
    trials = [count * step for count in reversed(range(_SIZES_ON_GRID))]
    for _ in range(1 + _HALVINGS if size > LINK_TOLERANCE else 0):
        for trial in trials:
            if not (too_small < trial < size and trial >= 0):
                continue
            if (found := capped(trial, cost)) is None:
                too_small = trial
            elif found[0] < cost:
                best, middle, cost = (trial, *found), trial, found[0]
        step /= 2
        trials = [middle + step, middle - step]
    return best
