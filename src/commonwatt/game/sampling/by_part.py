"""The Shapley value of a game that is a sum of parts, such as days. Each part has random orders of its own."""

import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import Protocol

import numpy as np
from numpy.typing import NDArray

from commonwatt.game.base.table import Matrix, Vector
from commonwatt.game.sampling.orders import NORMAL_95, Estimate, Orders, growing_coalitions, imitated_ladders

_LEAST_PAIRS_BY_PART = 6
_LEAST_PAIRS = 24  # fewer would miss the rare large differences
_LEAST_ROUNDED_PAIRS, _MOST_RELAXED_PER_ROUNDED = 6, 12
_ROUNDING_COST = 4  # measured: the time of a pair with its switches, over that of a relaxed one
_PAIRS_AT_ANY_COST = 2
_CEILINGS_PER_MEMBER, _MOST_CEILINGS, _CEILINGS_AT_ONCE = 4, 150, 8
_CEILINGS_PER_MEMBER_AT_ANY_COST = 2  # with fewer, the imitation does more harm than good
_IMITATED_PAIRS_AT_ONCE = 64
_IMITATED_SHARE = 0.2  # of the variance


class Part(Protocol):
    def ladder(self, order: NDArray[np.intp]) -> Matrix:
        """The gain, and that in a side game, of the first one, two, ... members."""

    def ceiling(self, coalition: NDArray[np.bool_]) -> Vector: ...


class SolvedPart(Part, Protocol):
    def relaxed_ladder(self, order: NDArray[np.intp]) -> Matrix:
        """Close to `ladder`, and cheaper."""

    def rounding_ladder(self, order: NDArray[np.intp]) -> Matrix:
        """`ladder` less `relaxed_ladder`."""


def sample_directly(
    parts: Sequence[Part], orders: Orders, random: np.random.Generator, half_width: float, deadline: float
) -> Estimate:
    """For parts that are cheap to value: the same number of pairs for each."""
    players, samples = len(orders.kinds) + orders.has_operator, [list[Vector]() for _ in parts]
    count = _LEAST_PAIRS_BY_PART
    while True:
        started = time.monotonic()
        for part, own in zip(parts, samples, strict=True):
            pairs = orders.pairs(random, count)
            own.extend(_shares(orders, pairs, np.array([part.ladder(order) for order in pairs])))
        estimate = Estimate.total([Estimate.of(np.array(own), players) for own in samples])
        widest, pair_s = estimate.half_widths()[:players].max(), (time.monotonic() - started) / count
        if widest <= half_width or not half_width:
            return estimate
        wanted = 1.1 * len(samples[0]) * ((widest / half_width) ** 2 - 1)
        if (count := int(min(wanted + 1, 3 * len(samples[0]), (deadline - time.monotonic()) / pair_s))) < 1:
            return estimate


def learn_ceilings(
    parts: Sequence[Part],
    at_everyone: Sequence[Vector],
    orders: Orders,
    random: np.random.Generator,
    deadline: float,
) -> list[Matrix]:
    """For each part, ceilings of coalitions of all sizes."""
    size, found = len(orders.kinds), [[ceiling] for ceiling in at_everyone]
    streams = [growing_coalitions(random, orders.kinds) for _ in parts]
    wanted = min(_CEILINGS_PER_MEMBER * size, _MOST_CEILINGS, 2 ** (size - 1))
    least = _CEILINGS_PER_MEMBER_AT_ANY_COST * size
    while len(found[0]) < wanted and (len(found[0]) < least or time.monotonic() < deadline):
        for part, own, stream in zip(parts, found, streams, strict=True):
            own += [part.ceiling(next(stream)) for _ in range(_CEILINGS_AT_ONCE)]
    return [np.array(own) for own in found]


def sample_with_imitation(
    parts: Sequence[SolvedPart],
    ceilings: Sequence[Matrix],
    surpluses: Vector,
    orders: Orders,
    random: np.random.Generator,
    half_width: float,
    deadline: float,
) -> Estimate:
    """The lowest of a part's ceilings imitates it at almost no cost, so its Shapley value comes from many orders.

    Only the difference from the real game needs a solver. It is sampled on parts that are drawn at random, in two
    levels: up to the relaxed game, which holds most of the variance, and from there to the real one.
    """
    players, most_variance = len(orders.kinds) + orders.has_operator, (half_width / NORMAL_95) ** 2
    imitated_random, solved_random = random.spawn(2)

    def imitation(index: int, pairs: NDArray[np.int64]) -> Matrix:
        gains = imitated_ladders(ceilings[index], surpluses[index], pairs)
        return np.stack((gains, 0 * gains), axis=2)

    samples, halfway = [list[Vector]() for _ in parts], (time.monotonic() + deadline) / 2
    while True:
        for index, own in enumerate(samples):
            pairs = orders.pairs(imitated_random, max(_IMITATED_PAIRS_AT_ONCE, len(own) // 2))
            own.extend(_shares(orders, pairs, imitation(index, pairs)))
        imitated = Estimate.total([Estimate.of(np.array(own), players) for own in samples])
        if (
            imitated.variance.max() <= _IMITATED_SHARE * most_variance
            or time.monotonic() > halfway
            or not half_width
        ):
            break

    # A part that gains more differs more from its imitation, so it is drawn more often.
    chances = (surpluses + surpluses.mean()) if surpluses.any() else np.ones(len(parts))
    chances = chances / chances.sum()

    def relaxed(index: int, pairs: NDArray[np.int64]) -> Matrix:
        ladders = np.array([parts[index].relaxed_ladder(order) for order in pairs])
        return ladders - imitation(index, pairs)

    def rounding(index: int, pairs: NDArray[np.int64]) -> Matrix:
        return np.array([parts[index].rounding_ladder(order) for order in pairs])

    levels = _Level(relaxed, players, _LEAST_PAIRS), _Level(rounding, players, _LEAST_ROUNDED_PAIRS)
    while True:
        level = _next_level(*levels)
        if len(level.samples) >= _PAIRS_AT_ANY_COST and time.monotonic() + level.pair_s > deadline:
            break
        started, index = time.monotonic(), solved_random.choice(len(parts), p=chances)
        ladders = level.difference(index, pairs := orders.pairs(solved_random, 1))
        ladders[:, -1, 0] = 0.0  # the imitation has everybody's real gain
        level.samples.append(_shares(orders, pairs, ladders)[0] / chances[index])
        level.pair_s = time.monotonic() - started
        if all(len(level.samples) >= level.least_pairs for level in levels):
            estimate = Estimate.total([imitated, *(level.estimate() for level in levels)])
            if not half_width or estimate.variance[:players].max() <= most_variance:
                break
    return Estimate.total([imitated, *(level.estimate() for level in levels)])


@dataclass(eq=False)
class _Level:
    """The difference between two ways to value a part, along pairs of orders."""

    difference: Callable[[int, NDArray[np.int64]], Matrix]
    players: int
    least_pairs: int
    samples: list[Vector] = field(default_factory=list)
    pair_s: float = 0.0

    def estimate(self) -> Estimate:
        return Estimate.of(np.array(self.samples), self.players)

    def worth(self) -> float:
        """The variance that one more pair would take away."""
        return float(self.estimate().variance[: self.players].sum()) / len(self.samples)


def _next_level(relaxed: _Level, rounding: _Level) -> _Level:
    """Never by the clock, so that a seed gives one result."""
    for level in (relaxed, rounding):
        if len(level.samples) < _PAIRS_AT_ANY_COST:
            return level
    count, rounded = len(relaxed.samples), len(rounding.samples)
    is_behind = rounded < count / _MOST_RELAXED_PER_ROUNDED or (
        count >= relaxed.least_pairs and rounded < rounding.least_pairs
    )
    is_better = rounded < count and rounding.worth() > _ROUNDING_COST * relaxed.worth()
    return rounding if is_behind or is_better else relaxed


def _shares(orders: Orders, pairs: NDArray[np.int64], ladders: Matrix) -> Matrix:
    return np.c_[
        orders.shares(pairs, ladders[:, :, 0], orders.has_operator),
        orders.shares(pairs, ladders[:, :, 1], False),
    ]
