"""The lexicographic nucleolus, and the Kohlberg criterion that verifies it."""

import numpy as np

from commonwatt.errors import SolveError
from commonwatt.game.base.table import TableGame, Vector
from commonwatt.game.exact.pool import PRECISION, Level, Pool
from commonwatt.game.exact.span import Span, is_outside
from commonwatt.lp.highs import add_rows, change_rows, new_highs, solve_program

_POSITIVE_DUAL = 1e-7
_TIE = 20 * PRECISION


def nucleolus(pool: Pool) -> tuple[Vector, list[Level]]:
    """The pool's nucleolus is the game's once no coalition breaks any of its levels."""
    while True:
        payoff, levels = _nucleolus_of_pool(pool)
        if not pool.add_level_objections(payoff, levels):
            return payoff, levels


def _nucleolus_of_pool(pool: Pool) -> tuple[Vector, list[Level]]:
    """Lower the largest excess, settle the coalitions that have it in every optimum, and repeat."""
    size = len(pool.counts)
    span, highs = Span(pool.counts), pool.excess_program()
    payoff = np.full(size, pool.surplus / pool.counts.sum())
    levels: list[Level] = []
    unsettled = np.ones(len(pool.rows), dtype=bool)
    while not span.is_full:
        fingerprint = span.fingerprint()
        done = np.flatnonzero(unsettled & ~is_outside(pool.rows @ fingerprint)).astype(np.int32)
        unsettled[done] = False
        change_rows(highs, done, np.full(len(done), -np.inf), np.full(len(done), np.inf))
        solution, duals = solve_program(highs), highs.getSolution()
        payoff, excess = solution[:size], float(solution[size])
        binding = np.array(duals.row_dual[: len(pool.rows)]) > _POSITIVE_DUAL
        at_zero = np.array(duals.col_dual[:size]) > _POSITIVE_DUAL
        settled_before = len(levels)
        for row in (*pool.rows[binding & unsettled], *np.identity(size, dtype=np.int64)[at_zero]):
            if (direction := span.settle(row)) is not None:
                levels.append(Level(excess, fingerprint, direction))
                add_rows(highs, row[None, :], row @ payoff, row @ payoff)
        if len(levels) == settled_before:
            raise SolveError("The nucleolus does not converge: a level settles no coalition.")
    return payoff, levels


def satisfies_kohlberg(game: TableGame, payoff: Vector) -> bool:
    """Whether, at each excess, no shift of payoff helps a coalition at or above it and hurts none of them.

    That is the dual form of Kohlberg's (1971) balancedness. `payoff` is in the game's own units.
    """
    scale = float(abs(game.gains).max()) or 1.0
    size = len(game.counts)
    if abs(game.counts @ payoff - game.surplus) > _TIE * scale or payoff.min() < -_TIE * scale:
        return False
    excesses = (game.gains - game.totals(payoff)) / scale
    span, settled = Span(game.counts), [game.counts]
    while not span.is_full:
        waiting = np.flatnonzero(is_outside(game.totals(span.fingerprint())))
        waiting = waiting[np.argsort(-excesses[waiting], kind="stable")]
        # Cut at a real drop, so that rounding never splits a tie.
        drops = np.flatnonzero(np.diff(excesses[waiting], append=-np.inf) < -_TIE)
        rows = game.rows(waiting[: drops[0] + 1])
        mean_row = rows.mean(axis=0)
        highs = new_highs(-mean_row, np.where(payoff <= _TIE * scale, 0.0, -1.0), np.ones(size))
        add_rows(highs, np.array(settled), 0.0, 0.0)
        add_rows(highs, rows, 0.0, np.inf)
        if (rows @ solve_program(highs)).max() > 1e-6:
            return False
        while len(rows) and not span.is_full:
            span.settle(rows[0])
            settled.append(rows[0])
            rows = rows[is_outside(rows @ span.fingerprint())] if not span.is_full else rows
    return True
