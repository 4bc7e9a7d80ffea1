"""Rows that every schedule of one coalition keeps, and that a unit below its minimum load breaks.

Write a row as `sum(a p) <= room + given_up`. Each unit's output `p` is 0 or at least `least`, and `given_up` is how
far some other columns stay from their bounds. Once a unit runs, `room` is less than `room p / least`. So

    sum(max(a - room / least, 0) p) <= given_up.

In a balance this says that a CHP unit on part of its minimum load covers only that part of a small demand.
"""

from typing import NamedTuple

import numpy as np
from scipy import sparse

from commonwatt.case.community import Series
from commonwatt.dispatch.core.savings import Table
from commonwatt.dispatch.matrix.program import Program
from commonwatt.dispatch.search.milp import SWITCH_TOLERANCE_KW

_LEAST_BREACH = 1e-4  # of the units' terms


class Cuts(NamedTuple):
    matrix: sparse.csr_array
    upper: Series


class Cutter:
    def __init__(self, program: Program) -> None:
        switches = program.switches
        self._is_unit = switches.least_kw > 0
        self._units = switches.columns[self._is_unit, 0, 0]
        entries, row_count = program.matrix.tocoo(), program.matrix.shape[0]
        # Each row counts twice: as it is with its upper bound, and negated with its lower one.
        sides = np.r_[entries.row, entries.row + row_count]
        columns, factors = np.tile(entries.col, 2), np.r_[entries.data, -entries.data]
        is_bounded = np.r_[program.row_upper.infinite, program.row_lower.infinite] == 0
        self._sides = np.unique(sides[np.isin(columns, self._units) & (factors > 0) & is_bounded[sides]])
        kept = np.flatnonzero(np.isin(sides, self._sides) & (factors != 0))
        kept = kept[np.argsort(sides[kept], kind="stable")]
        self._entries = np.searchsorted(self._sides, sides[kept]), columns[kept], factors[kept]

    def broken_by(
        self, values: Series, column_bounds: Table, row_bounds: Table, least_kw: Series
    ) -> Cuts | None:
        """The bounds are the coalition's: the lower ones, then the upper ones."""
        (row, column, factor), count = self._entries, len(self._sides)
        least = np.zeros(len(values))
        least[self._units] = least_kw[self._is_unit]
        least, value = least[column], values[column]
        is_unit = (factor > 0) & (least > 0) & (value < least - SWITCH_TOLERANCE_KW)
        per_least = is_unit / np.where(is_unit, least, 1.0)
        running = np.bincount(row, value * per_least, count)
        ends = column_bounds[:, column] * factor
        low, high = np.where(is_unit, 0.0, np.minimum(*ends)), np.maximum(*ends)
        with np.errstate(invalid="ignore"):  # a column with no bound on that side cannot stay
            stays = ~is_unit & (running[row] * (high - low) > high - factor * value)  # the breach grows
        room = np.concatenate((row_bounds[1], -row_bounds[0]))[self._sides]
        room -= np.bincount(row, np.where(stays, high, low), count)
        size = np.bincount(row, factor * least * is_unit, count)
        unit_terms = np.maximum(factor - np.clip(room, 0.0, size)[row] * per_least, 0.0)
        terms = np.where(is_unit, unit_terms, factor * stays)
        upper = np.bincount(row, np.where(stays, high, 0.0), count)
        breach = np.bincount(row, terms * value, count) - upper
        is_broken = (room > 0) & (room < size) & (breach > _LEAST_BREACH * size)
        if not is_broken.any():
            return None
        kept = is_broken[row] & (terms != 0)
        starts = np.searchsorted(row[kept], np.append(np.flatnonzero(is_broken), count))
        matrix = sparse.csr_array((terms[kept], column[kept], starts), (len(starts) - 1, len(values)))
        return Cuts(matrix, upper[is_broken])
