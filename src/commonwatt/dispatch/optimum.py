"""The fast path's full solution for all parties of a problem."""

import dataclasses
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from commonwatt.case.community import Series
from commonwatt.case.settings import SolverSettings
from commonwatt.dispatch.core.outcome import Outcome
from commonwatt.dispatch.core.problem import Problem
from commonwatt.dispatch.core.schedule import gap_scale
from commonwatt.dispatch.failures import naming_failures
from commonwatt.dispatch.linked.switched import LinkedSolver
from commonwatt.dispatch.market.pools import Pooled
from commonwatt.dispatch.matrix.by_day import Programs
from commonwatt.dispatch.matrix.compiler import Compiled
from commonwatt.dispatch.matrix.program import Program
from commonwatt.dispatch.matrix.reduction import reduce_program
from commonwatt.dispatch.path import Path
from commonwatt.dispatch.search.ties import break_ties
from commonwatt.dispatch.search.warm import Solution, WarmSolver

_FEW_BROKEN = 3  # with more minimum loads broken, the search is quicker in the reduced program


@dataclass(frozen=True, eq=False)
class Optimum:
    values: list[dict[str, Series]]  # of each party that is no pool, by variable
    marginal_per_kwh: NDArray[np.float64]  # carrier, step; with the binaries relaxed
    outcome: Outcome


def find_optimum(whole: Problem, pooled: Pooled, path: Path, settings: SolverSettings) -> Optimum:
    programs, everyone = Programs(pooled, np.identity(len(whole.members))), np.ones(len(whole.members))
    horizon, runs, cost, bound = whole.horizon, list[list[dict[str, Series]]](), 0.0, 0.0
    prices, step_counts = np.zeros((len(whole.carriers), len(horizon.times))), list[int]()

    def solve(days: list[int], compiled: Compiled, program: Program, present: Series) -> Solution:
        solver = WarmSolver(program, settings, len(days))
        relaxed_cost, relaxed = solver.relax(present)
        duals = iter(solver.row_duals()[program.shared_rows])
        for carrier, network in whole.networks.items():
            for day in (horizon.days[index] for index in days):
                for start in range(day.start, day.stop, network.window_steps):
                    window = slice(start, min(start + network.window_steps, day.stop))
                    prices[whole.carriers.index(carrier), window] = next(duals) / (
                        horizon.step_h * day.weight
                    )
        misfit = program.switches.misfit(relaxed, program.switches.least_kw_at(present)).min(axis=1)
        if whole.networks and np.count_nonzero(misfit[program.switches.least_kw > 0] > 1e-6) > _FEW_BROKEN:
            smaller = WarmSolver(reduce_program(program), settings, len(days))
            found = smaller.solve(present)
            cheapest = dataclasses.replace(solver.solve_in(smaller.states(found.values)), bound=found.bound)
        else:
            cheapest = solver.solve(present)
        was_searched = cheapest.cost > relaxed_cost + settings.gap * gap_scale(relaxed_cost)
        holds_units = not whole.networks or (was_searched and len(horizon.days) > 1)
        values = break_ties(
            pooled.problem.during(days), compiled, solver, present, cheapest, holds_units, settings
        )
        runs.append([compiled.values_of(party, values) for party in range(len(pooled.kept))])
        step_counts.append(horizon.days[days[-1]].stop - horizon.days[days[0]].start)
        return cheapest

    for days in pooled.problem.parts():
        with naming_failures(whole, days):
            if path.links(days):
                linked = LinkedSolver(programs, days, settings)
                found = linked.solve(everyone)
                running = 0.0
                for index, run in enumerate(linked.runs):
                    program, links = linked.with_links_held(index, found.values)
                    running += solve(run, programs.compiled(run), program, np.r_[everyone, links]).cost
                cost += running + linked.cost_of(found.values)
            else:
                found = solve(days, *programs.of_days(days), everyone)
                cost += found.cost
        bound += found.bound
    values = [_joined(own, step_counts) for own in zip(*runs, strict=True)]
    return Optimum(values, prices, Outcome(cost, min(bound, cost)))


def _joined(runs: Sequence[dict[str, Series]], step_counts: Sequence[int]) -> dict[str, Series]:
    """A month's model leaves out a carrier that the party does not need then."""
    return {
        name: np.concatenate(
            [run.get(name, np.zeros(count)) for run, count in zip(runs, step_counts, strict=True)]
        )
        for name in set().union(*runs)
    }
