"""Exact bookkeeping of which coalitions' payoffs are already settled."""

import math
import random

import numpy as np

from commonwatt.game.base.table import Counts

_PRIME = 2**48 - 59  # sums of thousands of residues still fit 64 bits


class Span:
    """The span of the settled coalitions, kept as an integer basis of the directions still free."""

    def __init__(self, everyone: Counts) -> None:
        self._free = np.identity(len(everyone), dtype=np.int64).astype(object)
        self._random = random.Random(0)
        self.settle(everyone)

    @property
    def is_full(self) -> bool:
        return len(self._free) == 0

    def settle(self, row: Counts) -> np.ndarray | None:
        """Return the direction that the coalition takes away, or None if it was in the span already."""
        held = np.flatnonzero(row)
        overlaps = self._free[:, held] @ row[held].astype(object)
        touched = np.flatnonzero(overlaps)
        if not len(touched):
            return None
        pivot = min(touched, key=lambda index: (abs(overlaps[index]), np.count_nonzero(self._free[index])))
        direction = self._free[pivot].copy()
        for index in touched[touched != pivot]:
            vector = self._free[index] * overlaps[pivot] - direction * overlaps[index]
            self._free[index] = vector // math.gcd(*vector)
        self._free = np.delete(self._free, pivot, axis=0)
        return direction

    def fingerprint(self) -> Counts:
        """Weights whose sum over a coalition tells `is_outside` whether it is outside the span."""
        mixture = np.array([self._random.randrange(_PRIME) for _ in self._free], dtype=object)
        return (mixture @ self._free % _PRIME).astype(np.int64)


def is_outside(fingerprint_sums: np.ndarray) -> np.ndarray:
    return fingerprint_sums % _PRIME != 0
