"""Shares of the saving that keep the largest incentive to leave smallest, over several versions of a game."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from commonwatt.game.base.solution import Stability
from commonwatt.game.base.table import Vector
from commonwatt.game.exact.core import nearest_in_least_core
from commonwatt.game.exact.pool import PRECISION, Pool

_MOST_STEPS = 20
_MOST_WORK = 300_000  # rounds of objections, times the square of the players


@dataclass(frozen=True, eq=False)
class Version:
    """One game. Its players need not be those who agreed on shares."""

    places: NDArray[np.intp]  # of each of its players among the shares; -1 for a newcomer
    newcomers_shares: Vector  # by its players; zero for all others
    surplus: float
    marginal: Vector  # what each player adds to all others
    stability: Callable[[Vector], Stability]
    weight: float = 1.0  # of its money, if its period has another length

    def shares(self, agreed: Vector) -> Vector:
        """Those who are still there divide what newcomers leave them, in proportion."""
        is_kept = self.places >= 0
        held: Vector = agreed[self.places] * is_kept
        held = held if held.sum() > PRECISION else is_kept.astype(float)
        return self.newcomers_shares + (1 - self.newcomers_shares.sum()) * held / (held.sum() or 1.0)

    def test(self, agreed: Vector) -> Stability:
        return self.stability(self.surplus * self.shares(agreed))


def largest_incentive(versions: Sequence[Version], shares: Vector) -> tuple[float, float]:
    """That was found, and a proven bound."""
    tests = [(version.weight, version.test(shares)) for version in versions]
    return max(weight * own.max_excess for weight, own in tests), max(
        weight * own.bound for weight, own in tests
    )


def safest_shares(versions: Sequence[Version], agreed: Vector) -> tuple[Vector, bool]:
    """Of several, the nearest to those agreed. Also whether every objection that is known was heard.

    Where players have left, an incentive is a ratio of shares. Dinkelbach's steps then lead to the least.
    """
    pool, shares = _SharesPool(versions, len(agreed)), np.full(len(agreed), 1 / len(agreed))
    is_linear = all(np.count_nonzero(version.places >= 0) == len(agreed) for version in versions)
    for _ in range(1 if is_linear else _MOST_STEPS):
        pool.aim_from(shares, before := largest_incentive(versions, shares)[0])
        shares = nearest_in_least_core(pool, agreed)
        if abs(largest_incentive(versions, shares)[0] - before) <= pool.tolerance * pool.scale:
            break
    return shares, pool.rounds_left > 0


class _SharesPool(Pool):
    """Payoffs are shares. A row belongs to one coalition in one version, and is no count of players."""

    def __init__(self, versions: Sequence[Version], size: int) -> None:
        scale = max(abs(version.surplus * version.weight) for version in versions) or 1.0
        super().__init__(np.ones(size, dtype=np.int64), scale, scale, 0.0)
        self._versions, self.rounds_left = versions, _MOST_WORK // size**2
        self._known: list[dict[tuple[int, ...], float]] = []  # the gains of coalitions, by version
        for version in versions:
            players = tuple(range(len(version.places)))
            rests = {
                players[:left] + players[left + 1 :]: version.surplus - version.marginal[left]
                for left in players
            }
            self._known.append(rests)

    def aim_from(self, shares: Vector, incentive: float) -> None:
        """A row's excess is its coalition's incentive at those shares, and wherever it equals that one."""
        self._shares, self._incentive = shares, incentive
        self.rows = np.array(
            [
                self._row(version, *own)
                for version, known in zip(self._versions, self._known, strict=True)
                for own in known.items()
            ]
        )
        self.gains = np.full(len(self.rows), incentive / self.scale)

    def add_objections(self, payoff: Vector, excess: float) -> bool:
        count, self.rounds_left = len(self.rows), self.rounds_left - 1
        for version, known in zip(self._versions, self._known, strict=True):
            gains = version.surplus * version.shares(payoff)
            worst = version.stability(gains)
            if worst.worst_coalition not in known and self.rounds_left >= 0:
                known[worst.worst_coalition] = worst.max_excess + gains[list(worst.worst_coalition)].sum()
        self.aim_from(self._shares, self._incentive)
        return len(self.rows) > count

    def _row(self, version: Version, players: tuple[int, ...], gain: float) -> Vector:
        inside, is_kept, row = np.zeros(len(version.places)), version.places >= 0, np.zeros(len(self.counts))
        inside[list(players)] = 1.0
        divided = version.surplus * (1 - version.newcomers_shares.sum())
        wanted = gain - version.surplus * version.newcomers_shares @ inside
        row[version.places[is_kept]] = version.weight * (divided * inside[is_kept] - wanted) + self._incentive
        return row / self.scale / max(self._shares[version.places[is_kept]].sum(), PRECISION)
