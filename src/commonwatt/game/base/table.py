"""A game whose every coalition is known."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from math import comb

import numpy as np
from numpy.typing import NDArray

Vector = NDArray[np.float64]
Matrix = NDArray[np.float64]
Counts = NDArray[np.int64]


def sums_over_coalitions(ladders: Iterable[np.ndarray], combine: np.ufunc = np.add) -> np.ndarray:
    """For each coalition, combine `ladder[how many of that kind it holds]` over the kinds."""
    total = np.array([combine.identity])
    for ladder in ladders:
        total = combine.outer(ladder, total).ravel()
    return total


@dataclass(frozen=True, eq=False)
class TableGame:
    """Gains over standing alone. Interchangeable players form one kind, and a coalition is a count of each.

    A coalition's index has a digit per kind, the first kind lowest. With no two players alike it is a bit mask.
    """

    counts: Counts
    gains: Vector
    tolerance: float = 0.0  # how far the gains may be off

    @classmethod
    def from_values(
        cls, counts: Sequence[int] | Counts, values: Vector, tolerance: float = 0.0
    ) -> "TableGame":
        """`values` are profits, or costs with their sign turned."""
        game = cls(np.asarray(counts, dtype=np.int64), values)
        gains = values - game.totals(values[game.strides])
        return cls(game.counts, np.where(abs(gains) <= tolerance, 0.0, gains), tolerance)

    def with_operator(self) -> "TableGame":
        """Add a first player without whom nothing is gained."""
        gains = np.zeros(2 * len(self.gains))
        gains[1::2] = self.gains
        return TableGame(np.r_[1, self.counts], gains, self.tolerance)

    def with_one_apart(self, kind: int) -> "TableGame":
        """The same game, with one player of a kind as a new last kind."""
        cube = self._along(kind)
        counts = np.r_[self.counts, 1]
        counts[kind] -= 1
        return TableGame(counts, np.r_[cube[:, :-1].ravel(), cube[:, 1:].ravel()], self.tolerance)

    @property
    def surplus(self) -> float:
        return float(self.gains[-1])

    @cached_property
    def strides(self) -> Counts:
        return np.r_[1, np.cumprod(self.counts + 1)[:-1]]

    def rows(self, coalitions: np.ndarray) -> Counts:
        return coalitions[:, None] // self.strides % (self.counts + 1)

    def totals(self, per_player: np.ndarray) -> np.ndarray:
        """What each coalition gets if each player of a kind gets that kind's entry."""
        return sums_over_coalitions(
            np.arange(count + 1) * amount for count, amount in zip(self.counts, per_player, strict=True)
        )

    def shapley(self) -> Vector:
        """Eq. 32, for one player of each kind."""
        size = int(self.counts.sum())
        sizes = self.totals(np.ones_like(self.counts))
        chance_by_size = np.array([1 / (size * comb(size - 1, others)) for others in range(size)] + [0.0])
        ways = sums_over_coalitions(
            (np.array([float(comb(count, held)) for held in range(count + 1)]) for count in self.counts),
            np.multiply,
        )
        chances = ways * chance_by_size[sizes]
        value = np.zeros(len(self.counts))
        for kind, count in enumerate(self.counts):
            cube = self._along(kind)
            still_outside = (1 - np.arange(count) / count)[None, :, None]
            value[kind] = (chances.reshape(cube.shape)[:, :-1] * still_outside * np.diff(cube, axis=1)).sum()
        return value

    def marginal_contributions(self) -> Vector:
        return self.surplus - self.gains[len(self.gains) - 1 - self.strides]

    def _along(self, kind: int) -> Vector:
        return self.gains.reshape(-1, self.counts[kind] + 1, self.strides[kind])
