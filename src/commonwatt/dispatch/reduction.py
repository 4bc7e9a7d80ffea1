"""Shrinks a compiled program once, in ways that hold for every coalition.

A solver's own presolve would do the same, but afresh for each solve and at the cost of the warm start.
Where sharing is free, the members' balances collapse into one, and like equipment into one column.
"""

import dataclasses

import numpy as np
from scipy import sparse

from commonwatt.dispatch.compiled import Bound, Program


def reduce_program(program: Program) -> Program:
    """The same costs and emissions for every coalition; the columns lose their meaning."""
    return _merge_parallel_columns(_substitute_free_columns(_merge_parallel_columns(program)))


def _merge_parallel_columns(program: Program) -> Program:
    """Columns that are equal, or each other's negative, become one with the sum of their ranges."""
    matrix = program.matrix.sorted_indices()
    count = matrix.shape[1]
    switched = set(program.switches.columns.ravel().tolist())
    rows, factors, starts = matrix.indices.tolist(), matrix.data.tolist(), matrix.indptr.tolist()
    costs, emissions = program.cost.tolist(), program.emissions_t.tolist()
    groups: dict[object, int] = {}
    group_of, signs = np.zeros(count, dtype=np.intp), np.ones(count)
    for column in range(count):
        key: object = column
        entries = slice(starts[column], starts[column + 1])
        if column not in switched and entries.stop > entries.start:
            sign = signs[column] = 1.0 if factors[entries.start] > 0 else -1.0
            values = (costs[column], emissions[column], *factors[entries])
            key = (*rows[entries], *(sign * value for value in values))
        group_of[column] = groups.setdefault(key, len(groups))
    firsts = np.unique(group_of, return_index=True)[1]

    def summed(same_side: Bound, other_side: Bound) -> Bound:
        def adding(sign: int) -> sparse.csr_array:
            chosen = np.flatnonzero(signs == sign)
            return sparse.csr_array((signs[chosen], (group_of[chosen], chosen)), shape=(len(firsts), count))

        return Bound(
            adding(1) @ same_side.per_member + adding(-1) @ other_side.per_member,
            adding(1) @ same_side.infinite + adding(-1) @ other_side.infinite,
        )

    return dataclasses.replace(
        program,
        cost=(program.cost * signs)[firsts],
        emissions_t=(program.emissions_t * signs)[firsts],
        matrix=(matrix @ sparse.diags_array(signs)).tocsc()[:, firsts],
        column_lower=summed(program.column_lower, program.column_upper),
        column_upper=summed(program.column_upper, program.column_lower),
        switches=dataclasses.replace(program.switches, columns=group_of[program.switches.columns]),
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
    return Program(
        program.cost[columns],
        program.emissions_t[columns],
        (eliminate @ matrix).tocsc()[:, columns],
        program.column_lower[columns],
        program.column_upper[columns],
        Bound(eliminate @ program.row_lower.per_member, program.row_lower.infinite[rows]),
        Bound(eliminate @ program.row_upper.per_member, program.row_upper.infinite[rows]),
        np.searchsorted(rows, program.shared_rows),
        dataclasses.replace(program.switches, columns=np.searchsorted(columns, program.switches.columns)),
    )
