"""An oracle for few enough members to keep a bound on every coalition's gain in a table."""

import time

import numpy as np

from commonwatt.game.base.table import Vector, sums_over_coalitions
from commonwatt.game.oracles.oracle import Oracle, Query

MOST_LISTED = 18
_FREE_CEILINGS_AFTER_DEADLINE = 200


class ListedOracle(Oracle):
    _most: Vector | None = None
    _ceilings_seen = 0

    def look_nearby(self, query: Query, deadline: float) -> bool:
        return False  # the table shows the most promising coalition at once

    def most_dissatisfied(self, query: Query, deadline: float) -> float:
        sizes = _totals(np.ones(self.size))
        is_allowed = (sizes >= 2) & (sizes < self.size) & (_totals(query.weights) >= query.least)
        payoffs, late = np.where(is_allowed, _totals(query.payoff), np.inf), 0
        while True:
            excesses = self._bounds() - payoffs
            best = int(excesses.argmax())
            row, bound, seen = (
                (best >> np.arange(self.size) & 1) > 0,
                float(excesses[best]),
                len(self.ceilings),
            )
            late += time.monotonic() > deadline
            if (
                bound <= query.threshold
                or row.tobytes() in self._index
                or late > _FREE_CEILINGS_AFTER_DEADLINE
            ):
                return bound
            self.promise(row)
            if len(self.ceilings) == seen and (late or self.gain(row) - payoffs[best] > query.threshold):
                return bound

    def _bounds(self) -> Vector:
        if self._most is None:
            self._most = np.full(2**self.size, np.inf)
        for ceiling in self.ceilings[self._ceilings_seen :]:
            np.minimum(self._most, _totals(ceiling), out=self._most)
        self._most[self.rows @ (1 << np.arange(self.size))] = self.gains
        self._ceilings_seen = len(self.ceilings)
        return self._most


def _totals(by_member: Vector) -> Vector:
    """For each coalition, as a bit mask."""
    half = len(by_member) // 2
    low, high = (
        sums_over_coalitions(np.array([0.0, amount]) for amount in part)
        for part in np.split(by_member, [half])
    )
    return np.add.outer(high, low).ravel()
