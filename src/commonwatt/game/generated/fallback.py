"""Divisions that can be proven stable with no more solves, for when a search was cut short."""

import dataclasses
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from commonwatt.game.base.solution import Stability
from commonwatt.game.base.table import Vector
from commonwatt.game.generated.objections import search_stability
from commonwatt.game.oracles.oracle import Oracle


class Split(NamedTuple):
    gains: Vector
    stability: Stability


def at_marginal_prices(oracle: Oracle, has_operator: bool) -> Vector:
    """The lowest ceiling for everybody, less each member's own overhead. The operator gets nothing."""
    ceiling = np.maximum(oracle.ceilings[oracle.ceilings.sum(axis=1).argmin()], 0.0)
    ceiling = (np.bincount(oracle.kinds, ceiling) / np.bincount(oracle.kinds))[oracle.kinds]
    scaled = ceiling * oracle.surplus / ceiling.sum() if ceiling.any() else ceiling
    return np.r_[[0.0] * has_operator, scaled - oracle.overhead.per_member]


def nearest_certified(oracle: Oracle, target: Vector) -> Vector:
    """The nearest division that gives no member more than it has at marginal prices, and none less than nothing.

    No group can gain more than those prices give it. What its members lack of that is at most what all lack together,
    which is the fixed overhead and the operator's gain, and a group that leaves must pay both. So it is stable,
    wherever the ceiling sums to the saving and covers each member's own overhead.
    """
    has_operator = len(target) > oracle.size
    most = np.maximum(at_marginal_prices(oracle, has_operator), 0.0)
    most[:has_operator] = oracle.net_surplus
    shifts = np.sort(np.r_[-target, most - target])
    totals = np.clip(target + shifts[:, None], 0.0, most).sum(axis=1)
    return np.clip(target + np.interp(oracle.net_surplus, totals, shifts), 0.0, most)


def moved_into_core(oracle: Oracle, wanted: Split, others: Iterable[Split], tolerance: float) -> Split | None:
    """The shortest way towards another division that has room to spare. An excess is linear along it."""
    ways = [
        (safe.gains - wanted.gains) * wanted.stability.bound / (wanted.stability.bound - safe.stability.bound)
        for safe in others
        if safe.stability.bound < -tolerance
    ]
    if not ways:
        return None
    gains = wanted.gains + min(ways, key=lambda way: way @ way)
    found = search_stability(oracle, gains, tolerance, -np.inf)
    return Split(gains, dataclasses.replace(found, bound=max(min(found.bound, 0.0), found.max_excess)))


def safest(tested: Iterable[Split], target: Vector, tolerance: float) -> Split:
    """Of those proven stable, the nearest to `target`; without one, the nearest to stable."""
    return min(
        tested,
        key=lambda split: (max(split.stability.bound, tolerance), np.linalg.norm(split.gains - target)),
    )
