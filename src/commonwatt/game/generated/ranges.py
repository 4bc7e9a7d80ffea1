"""Each player's range among the splits of a generated game that leave no coalition more than some excess."""

import time

import numpy as np

from commonwatt.game.base.table import Vector
from commonwatt.game.exact import core
from commonwatt.game.generated.objections import OraclePool
from commonwatt.game.oracles.oracle import Oracle

_MOST_PLAYERS_SOLVED_LATE = 40  # beyond that, even the programs over the known coalitions take long


def marginal_contributions(oracle: Oracle, has_operator: bool) -> Vector:
    rows = ~np.identity(oracle.size, dtype=bool)
    lost = oracle.net_surplus - (np.array([oracle.gain(row) for row in rows]) - oracle.overhead.of(rows))
    return np.r_[[oracle.net_surplus] * has_operator, lost]


def payoff_ranges(
    oracle: Oracle, has_operator: bool, tolerance: float, excess: float, deadline: float
) -> tuple[Vector, Vector, bool]:
    """The least and the most, and whether they are proven by the deadline. If not, they are wider."""
    most = np.clip(marginal_contributions(oracle, has_operator) + excess, 0.0, oracle.net_surplus)
    least = np.maximum(oracle.net_surplus - (most.sum() - most), 0.0)
    if len(most) > _MOST_PLAYERS_SOLVED_LATE and time.monotonic() > deadline:
        return least, most, False
    # The core also holds splits that treat like members differently.
    pool = OraclePool(oracle, np.arange(oracle.size), has_operator, tolerance, deadline)
    for player in range(len(most)):
        if len(most) > _MOST_PLAYERS_SOLVED_LATE and time.monotonic() > deadline:
            return least, most, False
        least[player], most[player] = (
            max(_extreme(pool, has_operator, excess / pool.scale, player, sign), 0.0) * pool.scale
            for sign in (-1, 1)
        )
    return least, most, pool.is_proven


def _extreme(pool: OraclePool, has_operator: bool, excess: float, player: int, sign: int) -> float:
    if has_operator and excess >= 0 and (player or sign > 0):
        # The known coalitions' limit is usually met by leaving all the rest to the operator.
        amount = core.extreme_payoff(pool, excess, player, sign, generate=False)
        split = np.zeros(len(pool.counts))
        split[player] = amount
        split[0] += pool.surplus - amount
        if not pool.add_objections(split, excess):
            return amount
    return core.extreme_payoff(pool, excess, player, sign)
