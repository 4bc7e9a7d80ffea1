"""Constraint generation: rules are solved on a few coalitions, and those that object are added."""

from abc import ABC, abstractmethod
from dataclasses import dataclass

import highspy
import numpy as np

from commonwatt.game.base.table import Counts, TableGame, Vector
from commonwatt.game.exact.span import is_outside
from commonwatt.lp.highs import add_rows, new_highs

PRECISION = 1e-9  # of the pool's scale


@dataclass(frozen=True, eq=False)
class Level:
    """One step of the nucleolus: no coalition that was unsettled before it may have a larger excess."""

    excess: float
    fingerprint: Counts  # of the span before the step
    direction: np.ndarray  # the free direction that the step settles


class Pool(ABC):
    """Coalitions other than everyone, with their gains.

    Gains and payoffs here are in units of `scale`, so that cents and millions meet the same tolerances.
    """

    def __init__(self, counts: Counts, surplus: float, scale: float, tolerance: float) -> None:
        self.counts = counts
        self.scale = scale or 1.0
        self.surplus = surplus / self.scale
        self.tolerance = max(tolerance / self.scale, 100 * PRECISION)
        self.rows = np.zeros((0, len(counts)), dtype=np.int64)
        self.gains = np.zeros(0)
        self._held: set[bytes] = set()

    @abstractmethod
    def add_objections(self, payoff: Vector, excess: float) -> bool:
        """Add coalitions with a larger excess; False if none is found."""

    def add_level_objections(self, payoff: Vector, levels: list[Level]) -> bool:
        """Add coalitions that break a level; False if none is found. Only the nucleolus needs it."""
        raise NotImplementedError

    def add(self, rows: Counts, gains: Vector) -> bool:
        new = []
        for index, row in enumerate(rows):
            if row.tobytes() not in self._held and row.any() and (row != self.counts).any():
                self._held.add(row.tobytes())
                new.append(index)
        self.rows = np.vstack((self.rows, rows[new]))
        self.gains = np.r_[self.gains, gains[new]]
        return bool(new)

    def excess_program(self) -> highspy.Highs:
        """Eq. 33 over imputations. Columns: payoffs, then the largest excess. Rows: the pool, then everyone."""
        size = len(self.counts)
        highs = new_highs(
            np.r_[np.zeros(size), 1.0],
            np.r_[np.zeros(size), -np.inf],
            np.inf,
            presolve="off",
            primal_feasibility_tolerance=PRECISION / 10,
            dual_feasibility_tolerance=PRECISION / 10,
        )
        add_rows(highs, np.c_[self.rows, np.ones(len(self.rows))], self.gains, np.inf)
        add_rows(highs, self.counts[None, :], self.surplus, self.surplus)
        return highs


class TablePool(Pool):
    def __init__(self, game: TableGame) -> None:
        super().__init__(game.counts, game.surplus, float(abs(game.gains).max()), game.tolerance)
        self._game, self._all_gains = game, game.gains / self.scale
        self._add_indices(np.r_[game.strides, len(game.gains) - 1 - game.strides])

    def add_objections(self, payoff: Vector, excess: float) -> bool:
        return self._add_largest(self._all_gains - self._game.totals(payoff) - excess)

    def add_level_objections(self, payoff: Vector, levels: list[Level]) -> bool:
        excesses = self._all_gains - self._game.totals(payoff)
        for level in levels:
            unsettled = is_outside(self._game.totals(level.fingerprint))
            if self._add_largest(np.where(unsettled, excesses - level.excess, 0.0)):
                return True
        return False

    def _add_largest(self, breaches: Vector) -> bool:
        found = np.flatnonzero(breaches[1:-1] > 2 * PRECISION) + 1
        most = 4 * len(self.counts)
        if len(found) > most:
            found = found[np.argpartition(-breaches[found], most)[:most]]
        return self._add_indices(found)

    def _add_indices(self, coalitions: np.ndarray) -> bool:
        return self.add(self._game.rows(coalitions), self._all_gains[coalitions])
