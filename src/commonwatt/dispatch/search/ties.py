"""Choosing among equally cheap schedules."""

import dataclasses
from collections.abc import Mapping
from contextlib import suppress

import numpy as np
from scipy import sparse

from commonwatt.case.community import Series
from commonwatt.case.settings import SolverSettings
from commonwatt.dispatch.core.problem import Problem
from commonwatt.dispatch.core.schedule import ROUNDING, gap_scale
from commonwatt.dispatch.market.readout import read_party
from commonwatt.dispatch.matrix.compiler import Compiled
from commonwatt.dispatch.matrix.program import Bound, Program
from commonwatt.dispatch.search.habits import weights_alone
from commonwatt.dispatch.search.warm import Solution, WarmSolver
from commonwatt.errors import SolveError

_TRIFLE = 1e-4  # of the dearest kW: what less of the unwanted flows may cost


def break_ties(
    problem: Problem,
    compiled: Compiled,
    solver: WarmSolver,
    present: Series,
    cheapest: Solution,
    holds_units: bool,
    settings: SolverSettings,
) -> Series:
    """Together, the schedule that trades least. Alone, the one that keeps to a home's `habits`.

    Meters keep their directions and, with `holds_units`, CHP units stay on or off: that search is not made twice.
    They also do where a short search finds no better states.
    """
    program = solver.program
    unwanted = _unwanted(problem, compiled, cheapest.values)
    switches = program.switches
    lower, upper = program.column_lower.at(present), program.column_upper.at(present)
    held = np.flatnonzero((switches.modes >= 0) | (switches.least_kw > 0) & holds_units)
    least_kw = switches.least_kw_at(present)
    switches.hold(
        lower, upper, held, switches.misfit(cheapest.values, least_kw)[held].argmin(axis=1), least_kw
    )
    if program.is_hard:
        lower[program.link_columns] = upper[program.link_columns] = cheapest.values[program.link_columns]

    # The allowance for rounding has a price, or the solver would spend it on a trifle less of what is unwanted.
    allowance = ROUNDING * gap_scale(float(abs(program.cost) @ abs(cheapest.values)))
    trifle = _TRIFLE * (abs(np.delete(program.cost, program.link_columns)).max() or 1.0)
    narrowed = dataclasses.replace(
        program,
        cost=np.r_[unwanted, 1 / trifle],
        emissions_t=np.r_[program.emissions_t, 0.0],
        matrix=_with_cost_row(program),
        column_lower=_fixed(np.r_[lower, 0.0]),
        column_upper=_fixed(np.r_[upper, allowance]),
        row_lower=_fixed(np.r_[program.row_lower.at(present), -np.inf]),
        row_upper=_fixed(np.r_[program.row_upper.at(present), cheapest.cost]),
        switches=dataclasses.replace(switches, least_kw=least_kw, owners=_ones(len(least_kw))),
    )
    with suppress(SolveError):  # at the edge of the solver's precision, the cheapest schedule stands as it is
        second = WarmSolver(narrowed, settings)
        second.start_from(solver)
        if found := second.solve_without_milp(np.ones(1)):
            return found.values[:-1]
        if not holds_units:
            return break_ties(problem, compiled, solver, present, cheapest, True, settings)
    return cheapest.values


def _unwanted(problem: Problem, compiled: Compiled, values: Series) -> Series:
    unwanted = np.zeros(len(values))
    for party, member in enumerate(problem.members):
        weights: Mapping[str, Series | float] = {f"{carrier}_take_kw": 1.0 for carrier in problem.networks}
        if not weights:
            sizes = read_party(member, compiled.values_of(party, values))[1]
            devices = {name: device.with_new(sizes.get(name, 0.0)) for name, device in member.devices.items()}
            weights = weights_alone(problem.horizon, dataclasses.replace(member, devices=devices))
        for name, weight in weights.items():
            unwanted[compiled.columns[party, name]] = weight
    return unwanted


def _with_cost_row(program: Program) -> sparse.csc_array:
    """The cost, less a new last column."""
    entries, (rows, columns) = program.matrix.tocoo(), program.matrix.shape
    places = np.r_[entries.row, np.full(columns + 1, rows)], np.r_[entries.col, np.arange(columns + 1)]
    return sparse.csc_array((np.r_[entries.data, program.cost, -1.0], places))


def _fixed(values: Series) -> Bound:
    return Bound.of(values, _ones(len(values)))


def _ones(count: int) -> sparse.csr_array:
    return sparse.csr_array((np.ones(count), np.zeros(count, dtype=int), np.arange(count + 1)), (count, 1))
