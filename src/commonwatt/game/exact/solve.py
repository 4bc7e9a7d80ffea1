"""Every rule, exactly, from a complete table."""

import dataclasses
from collections.abc import Mapping

import numpy as np

from commonwatt.errors import SolveError
from commonwatt.game.base.solution import (
    CORE_RULES,
    NEAREST_STABLE,
    Allocation,
    CoreRanges,
    Note,
    Solution,
    Stability,
    with_agreed_rule,
)
from commonwatt.game.base.table import Counts, TableGame, Vector, sums_over_coalitions
from commonwatt.game.exact import core
from commonwatt.game.exact.nucleolus import nucleolus, satisfies_kohlberg
from commonwatt.game.exact.pool import TablePool


def solve_table(
    game: TableGame,
    kinds: Counts | None = None,
    others: Mapping[str, Allocation] | None = None,
    coalitions_solved: int | None = None,
    rule: str | None = None,
    tolerance: float = 0.0,
) -> Solution:
    """`kinds` gives each player's kind. `others` are allocations made elsewhere, to be tested alike.

    `tolerance` is how far the gains may be from the true ones. It changes no allocation, only what counts as stable.
    """
    kinds = np.arange(len(game.counts)) if kinds is None else kinds
    pool = TablePool(game)
    tolerance = max(tolerance, pool.tolerance * pool.scale if game.gains.any() else game.tolerance)
    shapley = game.shapley()
    least: float | None = None
    ranges = np.full((2, len(game.counts)), np.nan)
    chosen: dict[str, Allocation]
    if game.surplus < 0:
        chosen = dict.fromkeys(CORE_RULES, Allocation(None, notes=(Note("worse_together"),)))
    elif not game.gains.any():
        chosen = dict.fromkeys(CORE_RULES, Allocation(np.zeros(len(kinds))))
        least, ranges = 0.0, np.zeros_like(ranges)
    else:
        payoff = np.maximum(nucleolus(pool)[0], 0.0) * pool.scale
        if not satisfies_kohlberg(game, payoff):
            raise SolveError("The nucleolus fails the Kohlberg criterion. Please report this game.")
        least = stability(game, kinds, payoff[kinds]).max_excess
        notes = (Note("empty_core"),) if least > tolerance else ()
        chosen = {
            "nucleolus": Allocation(payoff[kinds]),
            "nash_harsanyi": Allocation(core.nash_harsanyi(pool)[kinds] * pool.scale, notes=notes),
            "least_variance": Allocation(core.least_variance(pool)[kinds] * pool.scale),
            NEAREST_STABLE: Allocation(
                core.nearest_stable(pool, shapley / pool.scale)[kinds] * pool.scale, notes=notes
            ),
        }
        ranges = _ranges(game, pool, max(least, 0.0) / pool.scale)
    allocations = {
        "shapley": Allocation(shapley[kinds]),
        "equal_split": Allocation(np.full(len(kinds), game.surplus / len(kinds))),
        **chosen,
        **(others or {}),
    }
    tested = {
        name: found
        if found.gains is None
        else dataclasses.replace(found, stability=stability(game, kinds, found.gains))
        for name, found in allocations.items()
    }
    allocations, rule = with_agreed_rule(tested, rule, tolerance)
    return Solution(
        method="enumerate",
        surplus=game.surplus,
        tolerance=tolerance,
        allocations=allocations,
        rule=rule,
        ranges=CoreRanges(
            game.marginal_contributions()[kinds], ranges[0, kinds], ranges[1, kinds], exact=True
        ),
        core="nonempty" if least is not None and least <= tolerance else "empty",
        least_core_excess=least,
        coalitions_solved=coalitions_solved or len(game.gains) - 1,
    )


def stability(game: TableGame, kinds: Counts, gains: Vector) -> Stability:
    """Of the players of one kind, those who get least are the first to leave."""
    if len(kinds) == 1:
        return Stability(0.0, (), 0.0)
    order = np.argsort(gains, kind="stable")
    queues = [order[kinds[order] == kind] for kind in range(len(game.counts))]
    excesses = game.gains - sums_over_coalitions(np.r_[0.0, np.cumsum(gains[queue])] for queue in queues)
    worst = int(excesses[1:-1].argmax()) + 1
    held = game.rows(np.array([worst]))[0]
    players = sorted(
        int(player) for queue, count in zip(queues, held, strict=True) for player in queue[:count]
    )
    return Stability(float(excesses[worst]), tuple(players), float(excesses[worst]))


def _ranges(game: TableGame, pool: TablePool, excess: float) -> Vector:
    ranges = np.zeros((2, len(game.counts)))
    for kind, count in enumerate(game.counts):
        # The core also holds splits that treat like players differently.
        own_pool, own_kind = (
            (pool, kind) if count == 1 else (TablePool(game.with_one_apart(kind)), len(game.counts))
        )
        ranges[:, kind] = [core.extreme_payoff(own_pool, excess, own_kind, sign) for sign in (-1, 1)]
    return np.maximum(ranges, 0.0) * pool.scale
