"""A linear program kept in HiGHS, with members switched by bounds and every solve warm."""

from collections.abc import Iterator
from contextlib import contextmanager
from functools import cached_property

import highspy
import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from commonwatt.case.community import Series
from commonwatt.case.settings import SolverSettings
from commonwatt.dispatch.matrix.program import Indices, Program
from commonwatt.dispatch.search.cuts import Cutter
from commonwatt.dispatch.search.milp import load_program, require_optimal
from commonwatt.lp.highs import Status, add_rows, change_rows

_BYTES_PER_SOLVER, _BYTES_PER_LINE = 200_000, 600  # measured; a line is a row or a column
_LONG_PROGRAM_ROWS = 10_000
_DUAL_SIMPLEX, _PRIMAL_SIMPLEX = 1, 4
Fixing = tuple[Indices, Indices]  # switches and their states
NOTHING: Fixing = (np.zeros(0, dtype=np.intp), np.zeros(0, dtype=np.intp))


class Relaxation:
    def __init__(self, program: Program, settings: SolverSettings) -> None:
        self.program, self._settings, self._time_limit_s = program, settings, settings.time_limit_s
        self.size_bytes = _BYTES_PER_SOLVER + _BYTES_PER_LINE * sum(program.matrix.shape)
        everyone = np.ones(program.member_count)
        self._highs = load_program(
            program,
            everyone,
            presolve="off",
            simplex_dual_edge_weight_strategy=1,  # Devex: steepest-edge weights cost more than a short solve
            simplex_scale_strategy=0,
        )
        bounds = (program.column_lower, program.column_upper, program.row_lower, program.row_upper)
        self._per_member = sparse.vstack([bound.per_member for bound in bounds], format="csr")
        self._by_member = self._per_member.T
        self._infinite = np.concatenate([bound.infinite for bound in bounds])
        self._unfixed = self._columns = np.zeros((2, 0))
        self._columns, self._rows = self._bounds(everyone)
        self._is_long_and_cold = program.matrix.shape[0] > _LONG_PROGRAM_ROWS

    def relax(self, present: Series) -> tuple[float, Series]:
        """Cost and solution without the switches: a lower bound."""
        self._switch_to(present)
        return self._relax()

    def row_duals(self) -> Series:
        """Of the last linear program solved."""
        return np.array(self._highs.getSolution().row_dual)

    def cost_floors(self) -> Series:
        """An amount per member whose sum no coalition's cost falls below, tight for the last linear program.

        It is the dual solution, which stays feasible whoever takes part.
        """
        solution = self._highs.getSolution()
        columns, rows = (np.fromiter(part, float) for part in (solution.col_dual, solution.row_dual))
        duals = np.r_[
            np.maximum(columns, 0), np.minimum(columns, 0), np.maximum(rows, 0), np.minimum(rows, 0)
        ]
        return self._by_member @ duals

    def start_from(self, smaller: "Relaxation") -> None:
        """Take over the basis of a program that lacks only the last column and row, and whose costs differ."""
        basis, kinds = smaller._highs.getBasis(), highspy.HighsBasisStatus
        basis.col_status, basis.row_status = (
            [*basis.col_status, kinds.kLower],
            [*basis.row_status, kinds.kBasic],
        )
        self._highs.setBasis(basis)
        self._highs.setOptionValue("simplex_strategy", _PRIMAL_SIMPLEX)
        self._highs.run()
        self._highs.setOptionValue("simplex_strategy", _DUAL_SIMPLEX)

    @cached_property
    def _cutter(self) -> Cutter:
        return Cutter(self.program)

    def _cut_off(self, values: Series) -> bool:
        """Add the cuts that a solution breaks, if there are any."""
        cuts = self._cutter.broken_by(values, self._unfixed, self._rows, self._least_kw)
        if cuts:
            add_rows(self._highs, cuts.matrix, -np.inf, cuts.upper)
        return cuts is not None

    @contextmanager
    def _cutting(self) -> Iterator[None]:
        """Cuts hold for one coalition, so they go at the end."""
        highs, basis = self._highs, self._highs.getBasis()
        try:
            yield
        finally:
            cuts = np.arange(self._rows.shape[1], highs.getNumRow(), dtype=np.int32)
            if len(cuts):
                highs.deleteRows(len(cuts), cuts)
                highs.setBasis(basis)

    def _switch_to(self, present: Series) -> None:
        self._unfixed, rows = self._bounds(present)
        self._least_kw = self.program.switches.least_kw_at(present)
        changed = _differing(rows, self._rows)
        change_rows(self._highs, changed, rows[0, changed], rows[1, changed])
        self._rows = rows

    def _start_with_sizes_held(self) -> None:
        """A free size touches every step, and makes each of the many first pivots slow. Any held value will do."""
        free, links = self._unfixed, self.program.link_columns
        sizes = links[(free[0, links] < free[1, links]) & np.isfinite(free[1, links])]
        if sizes.size:
            self._unfixed = free.copy()
            self._unfixed[:, sizes] = free[:, sizes].mean(axis=0)
            self._run(NOTHING)
            self._unfixed = free

    def _relax(self) -> tuple[float, Series]:
        if self._is_long_and_cold:
            self._is_long_and_cold = False
            self._start_with_sizes_held()
        cost, values = self._run(NOTHING)
        if cost == np.inf:
            require_optimal(self._highs, self._time_limit_s)
        return cost, values

    def _bounds(self, present: Series) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
        flat = self._per_member @ present + self._infinite
        split = 2 * len(self.program.cost)
        return flat[:split].reshape(2, -1), flat[split:].reshape(2, -1)

    def _run(self, fixing: Fixing) -> tuple[float, Series]:
        """An infeasible fixing costs infinity."""
        switches, highs, columns = self.program.switches, self._highs, self._unfixed
        if len(fixing[0]):
            columns = columns.copy()
            switches.hold(columns[0], columns[1], *fixing, self._least_kw)
        changed = _differing(columns, self._columns)
        highs.changeColsBounds(len(changed), changed, columns[0, changed], columns[1, changed])
        self._columns = columns
        highs.run()
        if highs.getModelStatus() not in (Status.kOptimal, Status.kInfeasible):
            highs.clearSolver()  # a basis gone bad
            highs.run()
        if highs.getModelStatus() == Status.kInfeasible:
            return np.inf, np.zeros(0)
        require_optimal(highs, self._time_limit_s)
        return highs.getObjectiveValue(), np.fromiter(highs.getSolution().col_value, float, columns.shape[1])


def _differing(new: NDArray[np.float64], old: NDArray[np.float64]) -> NDArray[np.int32]:
    return np.flatnonzero((new[0] != old[0]) | (new[1] != old[1])).astype(np.int32)
