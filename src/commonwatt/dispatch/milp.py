"""A compiled program's switches as binaries of a HiGHS MILP."""

import time

import highspy
import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from commonwatt.case.community import Series
from commonwatt.dispatch.compiled import Indices, Program, Switches
from commonwatt.dispatch.outcome import InfeasibleError, timed_out
from commonwatt.errors import SolveError
from commonwatt.lp.highs import MILP_OPTIONS, Status, add_binaries, add_rows, new_highs

SWITCH_TOLERANCE_KW = 1e-6


def load_program(program: Program, present: Series, **options: object) -> highspy.Highs:
    highs = new_highs(
        program.cost, program.column_lower.at(present), program.column_upper.at(present), **options
    )
    add_rows(highs, program.matrix, program.row_lower.at(present), program.row_upper.at(present))
    return highs


def add_switches(highs: highspy.Highs, switches: Switches, chosen: Indices) -> Indices:
    """Add a binary for each chosen switch, and return their columns."""
    binaries = add_binaries(highs, np.zeros(len(chosen)))
    columns = switches.columns[chosen]
    for side, is_upper in ((switches.lower[chosen], False), (switches.upper[chosen], True)):
        change = side[:, 1] - side[:, 0]
        needed = change != 0
        needed[:, 1] &= columns[:, 0] != columns[:, 1]
        switch, slot = np.nonzero(needed)
        rows = np.tile(np.arange(len(switch)), 2)
        matrix = sparse.csr_array(
            (
                np.r_[np.ones(len(switch)), -change[switch, slot]],
                (rows, np.r_[columns[switch, slot], binaries[switch]]),
            ),
            shape=(len(switch), highs.getNumCol()),
        )
        limit = side[switch, 0, slot]
        add_rows(highs, matrix, *((-np.inf, limit) if is_upper else (limit, np.inf)))
    return binaries


def solve_milp(
    program: Program, present: Series, suspects: NDArray[np.bool_], gap: float, time_limit_s: float
) -> tuple[Series, float]:
    """Return the solution and its bound. Only devices that break their switches get binaries."""
    deadline = time.monotonic() + time_limit_s
    switches = program.switches
    highs = load_program(program, present, mip_rel_gap=gap, mip_abs_gap=gap, **MILP_OPTIONS)
    added = np.zeros(len(suspects), dtype=bool)
    while True:
        new = np.isin(switches.families, switches.families[suspects]) & ~added
        add_switches(highs, switches, np.flatnonzero(new))
        added |= new
        highs.setOptionValue("time_limit", max(deadline - time.monotonic(), 0.0))
        highs.run()
        require_optimal(highs, time_limit_s)
        values = np.array(highs.getSolution().col_value[: len(program.cost)])
        suspects = (switches.misfit(values).min(axis=1) > SWITCH_TOLERANCE_KW) & ~added
        if not suspects.any():
            return values, highs.getInfo().mip_dual_bound


def require_optimal(highs: highspy.Highs, time_limit_s: float) -> None:
    status = highs.getModelStatus()
    if status in (Status.kInfeasible, Status.kUnboundedOrInfeasible):
        raise InfeasibleError("there is no feasible schedule")
    if status == Status.kTimeLimit:
        raise timed_out(time_limit_s)
    if status != Status.kOptimal:
        raise SolveError(f"HiGHS ended with: {highs.modelStatusToString(status)}")
