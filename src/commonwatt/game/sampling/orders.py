"""Random orders of the members, each paired with its reverse, and what each player adds along them."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from commonwatt.game.base.table import Counts, Matrix, Vector

NORMAL_95 = 1.96
_MOST_JOINING_AT_ONCE = 4


@dataclass(frozen=True, eq=False)
class Orders:
    kinds: Counts
    has_operator: bool

    @cached_property
    def _by_kind(self) -> Counts:
        return np.argsort(self.kinds, kind="stable")

    def pairs(self, random: np.random.Generator, count: int) -> Counts:
        """The orders, then their reverses. They are drawn by kind, so how the members are listed changes none."""
        orders = random.permuted(np.tile(self._by_kind, (count, 1)), axis=1)
        return np.vstack((orders, orders[:, ::-1]))

    def shares(self, orders: Counts, ladders: Matrix, with_operator: bool) -> Matrix:
        """What each player adds, as the mean over each pair of orders and over like members."""
        size = orders.shape[1]
        added = np.diff(ladders, prepend=0.0)
        if with_operator:  # a member adds its part only if the operator came before it
            added = added * np.arange(1, size + 1) / (size + 1)
        shares = np.zeros(orders.shape)
        np.put_along_axis(shares, orders, added, axis=1)
        shares = shares.reshape(2, -1, size).mean(axis=0)
        if len(counts := np.bincount(self.kinds)) < size:
            sums = np.add.reduceat(shares[:, self._by_kind], np.cumsum(counts) - counts, axis=1)
            shares = (sums / counts)[:, self.kinds]
        to_operator = ladders[:, -1].reshape(2, -1).mean(axis=0) - shares.sum(axis=1)
        return np.c_[to_operator, shares] if with_operator else shares


def imitated_ladders(ceilings: Matrix, surplus: float, orders: Counts) -> Matrix:
    """The lowest ceiling of the first one, two, ... members of each order."""
    by_member = np.ascontiguousarray(ceilings.T)
    totals, ladders = np.zeros((len(orders), len(ceilings))), np.zeros(orders.shape)
    for place in range(orders.shape[1]):
        totals += by_member[orders[:, place]]
        ladders[:, place] = totals.min(axis=1)
    ladders[:, 0], ladders[:, -1] = 0.0, surplus
    return ladders


def growing_coalitions(random: np.random.Generator, kinds: Counts) -> Iterator[NDArray[np.bool_]]:
    """Along one random order after another. The larger a coalition, the less one more member changes."""
    while True:
        places, count = np.argsort(random.permutation(np.argsort(kinds, kind="stable"))), 1
        while (count := count + 1 + int(random.integers(min(count // 8 + 1, _MOST_JOINING_AT_ONCE)))) < len(
            kinds
        ):
            yield places < count


@dataclass(frozen=True, eq=False)
class Estimate:
    """Of the Shapley value of gains by player, followed by that of a side game by member."""

    mean: Vector
    variance: Vector
    uncertainty: Vector  # of the variance: its parts' squares, each over its degrees of freedom
    players: int

    @classmethod
    def of(cls, samples: Matrix, players: int) -> "Estimate":
        variance = samples.var(axis=0, ddof=1) / len(samples)
        return cls(samples.mean(axis=0), variance, variance**2 / (len(samples) - 1), players)

    @classmethod
    def total(cls, parts: Sequence["Estimate"]) -> "Estimate":
        """Of a sum of games that were sampled independently."""
        mean, variance, uncertainty = np.sum(
            [(part.mean, part.variance, part.uncertainty) for part in parts], axis=0
        )
        return cls(mean, variance, uncertainty, parts[0].players)

    def half_widths(self) -> Vector:
        """Of 95% intervals, with the degrees of freedom of Welch and Satterthwaite."""
        from scipy.special import stdtrit

        freedom = np.divide(
            self.variance**2, self.uncertainty, out=np.ones(len(self.mean)), where=self.uncertainty > 0
        )
        return stdtrit(freedom, 0.975) * np.sqrt(self.variance)

    def intervals(self) -> tuple[tuple[Vector, Vector], tuple[Vector, Vector]]:
        widths, count = self.half_widths(), self.players
        return (self.mean[:count], widths[:count]), (self.mean[count:], widths[count:])


def summing_to(total: float, estimate: Vector, widths: Vector) -> tuple[Vector, Vector]:
    """The least certain take up what is missing from the total."""
    weights = widths**2 if (widths**2).any() else np.ones(len(widths))
    return estimate + (total - estimate.sum()) * weights / weights.sum(), widths
