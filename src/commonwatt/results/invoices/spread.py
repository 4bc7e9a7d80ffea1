"""Spreading the period's gains over its months. Tables have a row for each player and a column for each month."""

import numpy as np

from commonwatt.case.community import Series
from commonwatt.results.operation import Table

_MOST_SCALINGS = 500
_FLOOR = 1e-6  # of a player's weight, for a month in which it took part but shared nothing
_NO_MONEY = 1e-4


def in_proportion(gains: Series, savings: Series, activity: Table) -> Table:
    """Activity, scaled by a factor for each player and one for each month until both totals are met."""
    table = activity
    for _ in range(_MOST_SCALINGS):
        table = table * _ratio(abs(savings), table.sum(axis=0))
        table = table * _ratio(abs(gains), table.sum(axis=1))[:, None]
        if abs(table.sum(axis=0) - abs(savings)).max() < _NO_MONEY:
            break
    return np.sign(gains)[:, None] * table


def balanced(draft: Table, gains: Series, savings: Series, days: Table) -> Table:
    """The table nearest to the draft in which each player gets its gain and each month pays out its saving.

    Changes are in proportion to the draft's amounts, and fall only in months in which a player has days.
    """
    days = days + ~days.any(axis=1, keepdims=True)  # typical days may miss a short membership
    size = abs(draft).sum(axis=1) + abs(gains)
    size += _FLOOR * (size.mean() or 1.0)
    weights = abs(draft) + _FLOOR * size[:, None] * days / days.sum(axis=1, keepdims=True)
    parts = weights / weights.sum(axis=1, keepdims=True)
    coupling = np.diag(weights.sum(axis=0)) - weights.T @ parts
    strengths, modes = np.linalg.eigh(coupling)
    inverse = (modes * _ratio(np.ones(len(modes)), strengths * (strengths > 1e-14 * weights.sum()))) @ modes.T
    table = draft
    for _ in range(2):  # the second pass takes up the first one's rounding
        table = table + parts * (gains - table.sum(axis=1))[:, None]
        rates = inverse @ (savings - table.sum(axis=0))
        table = table + weights * (rates - (parts @ rates)[:, None])
    # A rule may move money between members who were never there at the same time. That is settled at the end.
    if abs(excess := table.sum(axis=0) - savings).max() > _NO_MONEY:
        moved = weights * _ratio(excess, weights.sum(axis=0))
        table = table - moved
        table[:, -1] += moved.sum(axis=1)
    return table


def _ratio(wanted: Series, found: Series) -> Series:
    return np.divide(wanted, found, out=np.zeros(len(found)), where=found > 0)
