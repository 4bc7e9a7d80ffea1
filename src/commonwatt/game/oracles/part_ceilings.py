"""Ceilings for each part of a game that is a sum of parts.

Each part may use its own lowest ceiling, which is far tighter than the lowest of their sums.
"""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from commonwatt.game.base.table import Vector

_SPARE = 64


class PartCeilings:
    def __init__(self, ceilings: Sequence[NDArray[np.float64]]) -> None:
        self._count = max(map(len, ceilings))
        # ceiling, part, member; a part with fewer repeats its own
        self._table = np.stack(
            [np.resize(own, (self._count + _SPARE, own.shape[1])) for own in ceilings], axis=1
        )

    def add(self, by_part: NDArray[np.float64]) -> None:
        if self._count == len(self._table):
            self._table = np.concatenate((self._table, self._table[:_SPARE]))
        self._table[self._count] = by_part
        self._count += 1

    def lowest(self, row: NDArray[np.bool_]) -> Vector:
        """The ceiling of the whole game that is lowest for that coalition."""
        table = self._table[: self._count]
        totals = (table.reshape(-1, len(row)) @ row.astype(float)).reshape(table.shape[:2])
        return table[totals.argmin(axis=0), np.arange(table.shape[1])].sum(axis=0)
