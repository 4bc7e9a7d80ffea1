"""Choosing days and weights whose weighted features match given totals. Features have a column for each day."""

import numpy as np
from numpy.typing import NDArray

from commonwatt.case.community import Series

Days = NDArray[np.intp]

_STIFFNESS = 0.05  # what it costs that weights leave the sizes of their clusters
_CENTRALITY = 0.002  # what it costs that a day lies far from the middle of its cluster
_LEAST_WEIGHT = 0.2  # of a cluster's size
_WHOLE_PERIOD = 100.0  # the importance of the number of days
_MOST_DAYS_SEARCHED = 60  # with more, the middle of each cluster is as good
_MOST_ROUNDS = 10


def choose_days(
    features: Series, totals: Series, count: int, is_odd: NDArray[np.bool_]
) -> tuple[Days, Series]:
    """One day of each cluster in the order of the calendar, and the clusters' sizes. Odd days come last."""
    clusters = _clusters(features, count)
    sizes, length = np.array([len(days) for days in clusters], dtype=float), features.shape[1]
    remoteness = np.zeros(length)
    for days in clusters:
        offsets = features[:, days] - features[:, days].mean(axis=1, keepdims=True)
        remoteness[days] = (offsets**2).sum(axis=0) * len(days) * length
    clusters = [days if is_odd[days].all() else days[~is_odd[days]] for days in clusters]
    chosen = np.array([days[remoteness[days].argmin()] for days in clusters])
    features, totals = _with_length(features, totals, length)
    products, pulls = features.T @ features, features.T @ totals
    stiffness = _STIFFNESS / (sizes * length)

    def misfits(options: Days) -> Series:
        """Of each row of days, at its best weights."""
        matrices = products[options[:, :, None], options[:, None, :]] + np.diag(stiffness)
        sides = pulls[options] + stiffness * sizes
        weights = np.linalg.solve(matrices, sides[..., None])[..., 0]
        weights = np.maximum(weights, _LEAST_WEIGHT * sizes)
        misfit = np.einsum("oi,oij,oj->o", weights, matrices, weights) - 2 * (sides * weights).sum(axis=1)
        return misfit + _CENTRALITY * remoteness[options].sum(axis=1)

    for _ in range(_MOST_ROUNDS if count <= _MOST_DAYS_SEARCHED else 0):
        before = chosen
        for place, days in enumerate(clusters):
            options = np.tile(chosen, (len(days), 1))
            options[:, place] = days
            chosen = options[misfits(options).argmin()]
        if (chosen == before).all():
            break
    order = chosen.argsort()
    return chosen[order], sizes[order]


def calibrated(features: Series, totals: Series, sizes: Series) -> Series:
    """The weights near the sizes that keep the totals best. They sum to the same number of days."""
    from scipy.optimize import nnls

    length, least = sizes.sum(), _LEAST_WEIGHT * sizes
    features, totals = _with_length(features, totals, length)
    stiffness = np.sqrt(_STIFFNESS / (sizes * length))
    matrix, side = np.vstack([features, np.diag(stiffness)]), np.r_[totals, stiffness * sizes]
    weights = least + nnls(matrix, side - matrix @ least, maxiter=100 * len(sizes))[0]
    return weights * length / weights.sum()


def _with_length(features: Series, totals: Series, length: float) -> tuple[Series, Series]:
    return np.vstack([features, np.full(features.shape[1], _WHOLE_PERIOD / length)]), np.r_[
        totals, _WHOLE_PERIOD
    ]


def _clusters(features: Series, count: int) -> list[Days]:
    """By Ward's method, which needs no random start. Days that are all alike make fewer clusters."""
    from scipy.cluster.hierarchy import fcluster, linkage

    labels = fcluster(linkage(features.T, "ward"), count, "maxclust")
    return [np.flatnonzero(labels == label) for label in np.unique(labels)]
