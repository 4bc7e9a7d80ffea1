"""The Shapley value from random orders of the members, each paired with its reverse.

The lowest of some ceilings (see `oracle`) imitates the game at almost no cost. Its Shapley value is sampled
from very many orders, and only its difference from the real game from the few that can be solved.
"""

import math
import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from commonwatt.game.base.table import Counts, Matrix, Vector
from commonwatt.game.oracles.oracle import Members
from commonwatt.game.sampling.orders import NORMAL_95, Orders, imitated_ladders, summing_to

_CELLS_AT_ONCE = 1_000_000
_LEAST_IMITATED_PAIRS = 500
_LEAST_SOLVED_COALITIONS = 1200  # in a stream; fewer orders would miss the rare large differences
_LEAST_SOLVED_PAIRS = 8


@dataclass(frozen=True, eq=False)
class Draws:
    """What one stream drew. A figure has an entry per player."""

    differences: Matrix  # for each solved pair of orders: the game less its imitation
    side_marginals: Matrix  # for each of them: the side game, without an operator
    imitated_marginals: Matrix  # and the imitation, without an operator
    imitated_count: int
    imitated_sum: Vector
    imitated_squares: Vector
    imitated_marginal_sum: Vector


@dataclass(frozen=True, eq=False)
class Sampler:
    """`values` gives a coalition's gain, and its gain in a side game, such as that of emissions."""

    values: Callable[[Members], tuple[float, float]]
    ceilings: Matrix
    kinds: Counts
    has_operator: bool
    surplus: float

    def draw(self, seed: Sequence[int], half_width: float, deadline: float, least_pairs: int) -> Draws:
        """Until all intervals would be within `half_width`, or until the deadline."""
        size, started, drawn = len(self.kinds), time.monotonic(), Orders(self.kinds, self.has_operator)
        solved_random, imitated_random = np.random.default_rng(list(seed)).spawn(2)
        most_variance = (half_width / NORMAL_95) ** 2
        count, sums = 0, np.zeros((3, size + self.has_operator))
        batch = max(_CELLS_AT_ONCE // self.ceilings.size, 8)
        while count < _LEAST_IMITATED_PAIRS or (
            _variance_of_mean(count, sums[0], sums[1]).max() > 0.5 * most_variance
            and time.monotonic() < started + (deadline - started) / 3
        ):
            orders = drawn.pairs(imitated_random, batch)
            ladders = imitated_ladders(self.ceilings, self.surplus, orders)
            shares = drawn.shares(orders, ladders, self.has_operator)
            sums[:2] += shares.sum(axis=0), (shares**2).sum(axis=0)
            sums[2, :size] += drawn.shares(orders, ladders, False).sum(axis=0)
            count += batch
        differences, sides, imitated = list[Vector](), list[Vector](), list[Vector]()
        enough = max(_LEAST_SOLVED_PAIRS, _LEAST_SOLVED_COALITIONS // (2 * size))
        pair_s = 0.0
        while len(differences) < least_pairs or time.monotonic() + pair_s < deadline:
            if len(differences) >= enough and np.var(
                differences, axis=0, ddof=1
            ).max() <= 0.25 * most_variance * len(differences):
                break
            pair_started, orders = time.monotonic(), drawn.pairs(solved_random, 1)
            ladders = imitated_ladders(self.ceilings, self.surplus, orders)
            real = np.array(
                [[self.values(np.argsort(order) <= place) for place in range(size)] for order in orders]
            )
            differences.append(drawn.shares(orders, real[:, :, 0] - ladders, self.has_operator)[0])
            sides.append(drawn.shares(orders, real[:, :, 1], False)[0])
            imitated.append(drawn.shares(orders, ladders, False)[0])
            pair_s = time.monotonic() - pair_started
        return Draws(
            np.reshape(differences, (-1, sums.shape[1])),
            np.reshape(sides, (-1, size)),
            np.reshape(imitated, (-1, size)),
            count,
            sums[0],
            sums[1],
            sums[2, :size],
        )


def shapley_estimate(streams: Sequence[Draws]) -> tuple[Vector, Vector]:
    """Return gains, which sum to the surplus as they do in every order, and the half-widths of 95% intervals."""
    differences = np.vstack([stream.differences for stream in streams])
    count = sum(stream.imitated_count for stream in streams)
    total = np.sum([stream.imitated_sum for stream in streams], axis=0)
    squares = np.sum([stream.imitated_squares for stream in streams], axis=0)
    imitated_width = NORMAL_95 * np.sqrt(_variance_of_mean(count, total, squares))
    return total / count + differences.mean(axis=0), np.hypot(imitated_width, _half_widths(differences, 1))


def side_estimate(streams: Sequence[Draws]) -> tuple[Vector, Vector]:
    """The same for the side game. A regression on the imitation, whose mean is known, removes much of its noise."""
    sides = np.vstack([stream.side_marginals for stream in streams])
    known = np.sum([stream.imitated_marginal_sum for stream in streams], axis=0)
    known /= sum(stream.imitated_count for stream in streams)
    imitated = np.vstack([stream.imitated_marginals for stream in streams]) - known
    if len(sides) < 2 * _LEAST_SOLVED_PAIRS:
        return sides.mean(axis=0), _half_widths(sides, 1)
    centred = imitated - imitated.mean(axis=0)
    spread = (centred**2).sum(axis=0)
    usable = spread > 1e-12 * spread.max()
    adjusted = sides - imitated * np.divide(
        (centred * sides).sum(axis=0), spread, out=0 * spread, where=usable
    )
    estimate, widths = adjusted.mean(axis=0), _half_widths(adjusted, 2)
    return summing_to(sides[0].sum(), estimate, widths)


def _variance_of_mean(count: int, total: Vector, squares: Vector) -> Vector:
    return np.maximum(squares - total**2 / count, 0.0) / (count * (count - 1))


def _half_widths(samples: Matrix, fitted: int) -> Vector:
    from scipy.special import stdtrit

    return stdtrit(len(samples) - fitted, 0.975) * samples.std(axis=0, ddof=fitted) / math.sqrt(len(samples))
