"""Rounding money to whole cents. Tables and reports both do it here, so that they agree."""

import math

import numpy as np
from numpy.typing import ArrayLike, NDArray

Whole = NDArray[np.int64]
DECIMALS = 4  # of a cent; amounts that differ by less are the same


def cents(money: float) -> int:
    """The nearest. Half a cent goes away from zero, whichever side of it the float fell on."""
    return int(math.copysign(math.floor(round(100 * abs(money), DECIMALS) + 0.5), money))


def apportioned(amounts: ArrayLike, total: int) -> Whole:
    """Whole numbers that sum to the total, by largest remainder. In a tie the first is rounded up."""
    exact = np.asarray(amounts, dtype=float).round(DECIMALS)
    whole = np.rint(exact).astype(np.int64)
    missing = total - int(whole.sum())
    way = 1 if missing > 0 else -1
    order = np.lexsort((way * (whole - exact), exact == 0))[: np.count_nonzero(exact) or None]
    each, rest = divmod(abs(missing), len(order))
    whole[order] += way * (each + (np.arange(len(order)) < rest))
    return whole


def as_settled(exact_ct: ArrayLike, known_ct: ArrayLike, settled_ct: ArrayLike) -> NDArray[np.float64]:
    """Where an amount equals a known one that was rounded before, it takes the cents that that one got."""
    return np.where(np.round(np.subtract(exact_ct, known_ct), DECIMALS) == 0, settled_ct, exact_ct)
