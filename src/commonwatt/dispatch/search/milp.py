"""A compiled program's switches as binaries of a HiGHS MILP."""

import time
from typing import Any

import highspy
import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from commonwatt.case.community import Series
from commonwatt.case.settings import SolverSettings
from commonwatt.dispatch.core.outcome import InfeasibleError, timed_out
from commonwatt.dispatch.matrix.program import Indices, Program
from commonwatt.errors import SolveError
from commonwatt.lp.highs import MILP_OPTIONS, Status, add_binaries, add_rows, new_highs

SWITCH_TOLERANCE_KW = 1e-6


def load_program(program: Program, present: Series, **options: object) -> highspy.Highs:
    highs = new_highs(
        program.cost, program.column_lower.at(present), program.column_upper.at(present), **options
    )
    add_rows(highs, program.matrix, program.row_lower.at(present), program.row_upper.at(present))
    return highs


def add_switches(highs: highspy.Highs, program: Program, present: Series, chosen: Indices) -> Indices:
    """Add a binary for each chosen switch, and return their columns."""
    switches, most_kw = program.switches, program.column_upper.at(present)
    binaries = add_binaries(highs, np.zeros(len(chosen)))

    def require(where: NDArray[np.bool_], columns: Indices, factors: Series, lower: Any, upper: Any) -> None:
        """Of the sum of the one or two columns, less a multiple of the binary."""
        rows, is_pair = np.arange(where.sum()), columns[where, 0] != columns[where, -1]
        values = np.r_[np.ones(len(rows)), is_pair, -factors[where]]
        places = np.tile(rows, 3), np.r_[columns[where, 0], columns[where, -1], binaries[where]]
        matrix = sparse.csr_array((values, places), shape=(len(rows), highs.getNumCol()))
        add_rows(highs, matrix, lower, upper)

    first, second, modes = switches.columns[chosen, 0], switches.columns[chosen, 1], switches.modes[chosen]
    is_lone, second_kw = switches.least_kw[chosen] > 0, most_kw[second].max(axis=1)
    require(np.ones(len(chosen), dtype=bool), first, most_kw[first].max(axis=1), -np.inf, 0.0)
    require(~is_lone, second, -second_kw, -np.inf, second_kw[~is_lone])
    require(is_lone, first, switches.least_kw_at(present)[chosen], 0.0, np.inf)
    require(modes >= 0, modes[:, None], most_kw[modes], 0.0, 0.0)
    return binaries


def solve_milp(
    program: Program,
    present: Series,
    suspects: NDArray[np.bool_],
    settings: SolverSettings,
    known: Series | None,
) -> tuple[Series, float]:
    """Return a solution and a bound. Only devices that break their switches get binaries.

    With a `known` solution to fall back on, the search ends at `settings.effort`.
    """
    deadline = time.monotonic() + settings.time_limit_s
    switches, least_kw = program.switches, program.switches.least_kw_at(present)
    highs = load_program(program, present, mip_rel_gap=settings.gap, mip_abs_gap=settings.gap, **MILP_OPTIONS)
    if known is not None:
        highs.setOptionValue("mip_max_nodes", int(settings.effort))
    added, chosen = np.zeros(len(suspects), dtype=bool), np.zeros(0, dtype=np.intp)
    while True:
        new = np.isin(switches.families, switches.families[suspects]) & ~added
        add_switches(highs, program, present, np.flatnonzero(new))
        added, chosen = added | new, np.r_[chosen, np.flatnonzero(new)]
        if known is not None:
            states = switches.misfit(known, least_kw)[chosen].argmin(axis=1).astype(float)
            highs.setSolution(len(chosen), len(program.cost) + np.arange(len(chosen), dtype=np.int32), states)
        highs.setOptionValue("time_limit", max(deadline - time.monotonic(), 0.0))
        highs.run()
        is_cut_short = known is not None and highs.getModelStatus() in (
            Status.kSolutionLimit,
            Status.kTimeLimit,
        )
        if not is_cut_short:
            require_optimal(highs, settings.time_limit_s)
        values, bound = (
            np.array(highs.getSolution().col_value[: len(program.cost)]),
            highs.getInfo().mip_dual_bound,
        )
        if known is not None and not highs.getInfo().objective_function_value < program.cost @ known:
            return known, bound
        suspects = (switches.misfit(values, least_kw).min(axis=1) > SWITCH_TOLERANCE_KW) & ~added
        if not suspects.any():
            return values, bound


def require_optimal(highs: highspy.Highs, time_limit_s: float) -> None:
    status = highs.getModelStatus()
    if status in (Status.kInfeasible, Status.kUnboundedOrInfeasible):
        raise InfeasibleError("there is no feasible schedule")
    if status == Status.kTimeLimit:
        raise timed_out(time_limit_s)
    if status != Status.kOptimal:
        raise SolveError(f"HiGHS ended with: {highs.modelStatusToString(status)}")
