"""Shrinks a compiled program once, in ways that hold for every coalition.

A solver's own presolve would do the same, but afresh for each solve and at the cost of the warm start.
Where sharing is free, the members' balances collapse into one, and like equipment into one column.
"""

import dataclasses

import numpy as np
from scipy import sparse

from commonwatt.dispatch.matrix.program import Bound, Indices, Program


def reduce_program(program: Program) -> Program:
    """The same costs and emissions for every coalition; the columns lose their meaning."""
    merged = _merge_parallel_columns(program)
    smaller = _substitute_free_columns(merged)
    return merged if smaller is merged else _merge_parallel_columns(smaller)


def _merge_parallel_columns(program: Program) -> Program:
    """Columns that are equal, or each other's negative, become one with the sum of their ranges."""
    matrix = program.matrix.sorted_indices()
    count, is_used = matrix.shape[1], np.diff(matrix.indptr) > 0
    signs = np.where(is_used, np.sign(np.r_[matrix.data, 1.0][matrix.indptr[:-1]]), 1.0)
    # Two random mixtures of the rows tell columns apart.
    mixtures = matrix.T @ np.random.default_rng(0).random((matrix.shape[0], 2))
    switches, apart = program.switches, np.zeros(count)
    kept = np.r_[switches.columns.ravel(), switches.modes[switches.modes >= 0], program.link_columns]
    apart[kept], signs[kept] = kept + 1, 1.0
    keys = np.vstack((mixtures.T * signs, program.cost * signs, program.emissions_t * signs, apart))
    order = np.lexsort(keys)
    is_first = np.r_[True, (np.diff(keys[:, order]) != 0).any(axis=0)]
    group_of = np.empty(count, dtype=np.intp)
    group_of[order] = np.argsort(np.argsort(order[is_first]))[np.cumsum(is_first) - 1]
    firsts = np.sort(order[is_first])
    if len(firsts) == count:
        return program

    def adding(sign: int) -> sparse.csr_array:
        chosen = np.flatnonzero(signs == sign)
        return sparse.csr_array((signs[chosen], (group_of[chosen], chosen)), shape=(len(firsts), count))

    plus, minus = adding(1), adding(-1)

    def summed(same_side: Bound, other_side: Bound) -> Bound:
        return Bound(
            plus @ same_side.per_member + minus @ other_side.per_member,
            plus @ same_side.infinite + minus @ other_side.infinite,
        )

    return dataclasses.replace(
        _renumbered(program, group_of),
        cost=(program.cost * signs)[firsts],
        emissions_t=(program.emissions_t * signs)[firsts],
        matrix=(matrix @ sparse.diags_array(signs)).tocsc()[:, firsts],
        column_lower=summed(program.column_lower, program.column_upper),
        column_upper=summed(program.column_upper, program.column_lower),
    )


def _substitute_free_columns(program: Program) -> Program:
    """A free, costless column is defined by one of its member's equalities: drop both."""
    matrix = program.matrix
    free = np.flatnonzero(
        np.isinf(program.column_lower.infinite)
        & np.isinf(program.column_upper.infinite)
        & (program.cost == 0)
        & (program.emissions_t == 0)
    )
    if not free.size:
        return program
    width = abs(program.row_upper.per_member - program.row_lower.per_member).sum(axis=1)
    usable = (width == 0) & (program.row_lower.infinite == 0) & (program.row_upper.infinite == 0)
    usable &= (matrix[:, free] != 0).sum(axis=1) == 1
    usable[program.shared_rows] = False
    entries = matrix[:, free].tocoo()
    candidates = np.flatnonzero(usable[entries.row])
    chosen = candidates[np.unique(entries.col[candidates], return_index=True)[1]]
    if not chosen.size:
        return program
    pivot_rows, pivot_columns = entries.row[chosen], free[entries.col[chosen]]
    rows = np.setdiff1d(np.arange(matrix.shape[0]), pivot_rows)
    columns = np.setdiff1d(np.arange(matrix.shape[1]), pivot_columns)
    identity = sparse.eye_array(matrix.shape[0], format="csr")
    multiples = matrix[:, pivot_columns] @ sparse.diags_array(1 / entries.data[chosen])
    eliminate = (identity - multiples @ identity[pivot_rows]).tocsr()[rows]
    return dataclasses.replace(
        _renumbered(program, np.searchsorted(columns, np.arange(matrix.shape[1]))),
        cost=program.cost[columns],
        emissions_t=program.emissions_t[columns],
        matrix=(eliminate @ matrix).tocsc()[:, columns],
        column_lower=program.column_lower[columns],
        column_upper=program.column_upper[columns],
        row_lower=Bound(eliminate @ program.row_lower.per_member, program.row_lower.infinite[rows]),
        row_upper=Bound(eliminate @ program.row_upper.per_member, program.row_upper.infinite[rows]),
        shared_rows=np.searchsorted(rows, program.shared_rows),
    )


def _renumbered(program: Program, new_column: Indices) -> Program:
    switches = program.switches
    modes = np.where(switches.modes >= 0, new_column[switches.modes], -1)
    switches = dataclasses.replace(switches, columns=new_column[switches.columns], modes=modes)
    return dataclasses.replace(program, switches=switches, link_columns=new_column[program.link_columns])
