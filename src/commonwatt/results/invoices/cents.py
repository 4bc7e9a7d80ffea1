"""Rounding a table of money to whole cents so that its rows and columns still add up."""

from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from commonwatt.case.community import Series
from commonwatt.results.operation import Table

Whole = NDArray[np.int64]
_DECIMALS = 6  # of a cent; amounts that differ by less tie, and the first of them is rounded up


def apportioned(amounts: Series, total: int) -> Whole:
    """Whole numbers that sum to the total, by largest remainder."""
    amounts = amounts.round(_DECIMALS)
    whole = np.rint(amounts).astype(np.int64)
    while missing := total - int(whole.sum()):
        way = 1 if missing > 0 else -1
        whole[np.lexsort((way * (whole - amounts), amounts == 0))[: abs(missing)]] += way
    return whole


def cents_by_row(money: Table) -> Whole:
    """Each row sums to its total, rounded."""
    return np.array([apportioned(row, round(row.sum())) for row in 100 * money])


def cents_both_ways(money: Table, is_open: NDArray[np.bool_]) -> Whole:
    """Also each column sums to its total, rounded. Cells that are not open hold nothing, and stay so."""
    exact = 100 * money
    is_open = is_open | (exact.round(_DECIMALS) != 0)
    column_totals = apportioned(exact.sum(axis=0), round(exact.sum()))
    bridges = is_open[:, :-1] & is_open[:, 1:]
    edges = [0, *(np.flatnonzero(~bridges.any(axis=0)) + 1), exact.shape[1]]
    return np.hstack(
        [
            _linked_columns(exact[:, start:stop], column_totals[start:stop], bridges[:, start : stop - 1])
            for start, stop in pairwise(edges)
        ]
    )


def _linked_columns(exact: Table, column_totals: Whole, bridges: NDArray[np.bool_]) -> Whole:
    """A column's odd cents move on to the next, in the rows where that errs least."""
    row_totals = apportioned(exact.sum(axis=1), int(column_totals.sum()))
    cents = np.array([apportioned(row, total) for row, total in zip(exact, row_totals, strict=True)])
    for column in range(exact.shape[1] - 1):
        pair, rows = slice(column, column + 2), np.flatnonzero(bridges[:, column])
        odd = int(cents[:, column].sum() - column_totals[column])
        move = np.sign(odd) * np.array([-1, 1])
        for _ in range(abs(odd)):
            errors = abs(cents[rows, pair] + move - exact[rows, pair]) - abs(
                cents[rows, pair] - exact[rows, pair]
            )
            cents[rows[errors.sum(axis=1).round(_DECIMALS).argmin()], pair] += move
    return cents
