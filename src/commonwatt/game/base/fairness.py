"""The fairness indices of eq. 35-38. All count the operator as a player."""

import math

import numpy as np

from commonwatt.game.base.table import Vector


def power_index(gains: Vector) -> float:
    """Population standard deviation over mean: 0 for equal gains."""
    return float(gains.std() / gains.mean())


def jain_index(gains: Vector) -> float:
    """1 for equal gains, 1/n if one player gets all."""
    return float(gains.sum() ** 2 / (len(gains) * (gains**2).sum()))


def gini(gains: Vector) -> float:
    return float(abs(gains[:, None] - gains[None, :]).mean() / (2 * gains.mean()))


def f_index(bills: Vector, shapley_bills: Vector) -> float:
    """Distance from the Shapley bills, as shares of the total. Undefined if the bills sum to nothing."""
    if abs(shapley_bills.sum()) <= 1e-9 * np.abs(shapley_bills).sum():
        return math.nan
    return float(abs(bills / bills.sum() - shapley_bills / shapley_bills.sum()).sum())
