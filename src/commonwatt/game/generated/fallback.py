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


def at_marginal_prices(oracle: Oracle, has_operator: bool, tolerance: float) -> Split:
    """The lowest ceiling for everybody. Where that sums to the saving, it proves itself stable."""
    ceiling = np.maximum(oracle.ceilings[oracle.ceilings.sum(axis=1).argmin()], 0.0)
    ceiling = (np.bincount(oracle.kinds, ceiling) / np.bincount(oracle.kinds))[oracle.kinds]
    gains = np.r_[[0.0] * has_operator, ceiling * oracle.surplus / ceiling.sum()]
    return Split(gains, search_stability(oracle, gains, tolerance, -np.inf))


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
