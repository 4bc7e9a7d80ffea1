"""The core and the least core: ranges in them, and the points that rules choose from them."""

import numpy as np

from commonwatt.errors import SolveError
from commonwatt.game.base.table import Vector
from commonwatt.game.exact.pool import PRECISION, Pool
from commonwatt.lp.highs import add_rows, solve_program


def least_core(pool: Pool) -> tuple[Vector, float]:
    """An imputation whose largest excess is least, and that excess. At most zero: the core is not empty."""
    while True:
        payoff, excess = least_core_of_pool(pool)
        if not pool.add_objections(payoff, excess):
            return payoff, excess


def least_core_of_pool(pool: Pool) -> tuple[Vector, float]:
    """The pool's excess is a lower bound on the game's."""
    payoff = np.maximum(solve_program(pool.excess_program())[:-1], 0.0)
    return payoff, float((pool.gains - pool.rows @ payoff).max())


def extreme_payoff(pool: Pool, excess: float, kind: int, sign: int, *, generate: bool = True) -> float:
    """A kind's largest (`sign` 1) or smallest (-1) payoff at that excess; an outer limit unless `generate`."""
    size = len(pool.counts)
    highs, loaded = pool.excess_program(), len(pool.rows)
    highs.changeColBounds(size, excess + PRECISION, excess + PRECISION)
    highs.changeColCost(kind, -sign)
    while True:
        payoff = solve_program(highs)[:size]
        if not (generate and pool.add_objections(payoff, excess)):
            return float(payoff[kind])
        add_rows(highs, pool.rows[loaded:], pool.gains[loaded:] - excess - PRECISION, np.inf)
        loaded = len(pool.rows)


def nash_harsanyi(pool: Pool) -> Vector:
    """Eq. 34 over the core, or the least core if that is empty, without those who gain nothing anywhere in it."""
    while True:
        payoff, least = least_core_of_pool(pool)
        excess = max(least, 0.0)
        gaining = np.array(
            [
                share > pool.tolerance
                or extreme_payoff(pool, excess, kind, 1, generate=False) > pool.tolerance
                for kind, share in enumerate(payoff)
            ]
        )
        if gaining.any():
            payoff = _largest_product(pool, excess, payoff, gaining)
        if not pool.add_objections(payoff, excess):
            return payoff


def least_variance(pool: Pool) -> Vector:
    """The point of the least core that is nearest to equal gains."""
    return nearest_in_least_core(pool, np.full(len(pool.counts), pool.surplus / pool.counts.sum()))


def nearest_in_least_core(pool: Pool, target: Vector) -> Vector:
    return _nearest_within(pool, target, -np.inf)


def nearest_stable(pool: Pool, target: Vector) -> Vector:
    """The point of the core, or of the least core if that is empty, that is nearest to `target`."""
    return _nearest_within(pool, target, 0.0)


def _nearest_within(pool: Pool, target: Vector, allowed_excess: float) -> Vector:
    every = np.ones(len(target))
    while True:
        payoff, least = least_core_of_pool(pool)
        payoff = _nearest(pool, excess := max(least, allowed_excess), payoff, every > 0, target, every)
        if not pool.add_objections(payoff, excess):
            return payoff


def _largest_product(pool: Pool, excess: float, inside: Vector, gaining: np.ndarray) -> Vector:
    """Newton's method on the sum of logarithms. Each step is a projection, damped to keep gains positive."""
    payoff = np.where(gaining, pool.surplus / pool.counts[gaining].sum(), inside)
    for _ in range(500):
        step = _nearest(pool, excess, inside, gaining, 2 * payoff, payoff) - payoff
        if abs(step).max() <= PRECISION / 10 + 1e-8 * payoff[gaining].min():
            return payoff + step
        largest_fall = float((-step[gaining] / payoff[gaining]).max())
        payoff = payoff + (step if largest_fall <= 0.5 else step * 0.5 / largest_fall)
    raise SolveError("The Nash-Harsanyi solution does not converge.")


def _nearest(
    pool: Pool, excess: float, inside: Vector, free: np.ndarray, target: Vector, unit: Vector
) -> Vector:
    """The imputation within `excess` nearest to `target`, each payoff measured in its own `unit`.

    `inside` is one such imputation, and payoffs that are not `free` keep its values. This is
    least-distance programming by non-negative least squares (Lawson and Hanson 1974, chapter 23).
    """
    from scipy.optimize import nnls  # slow to load, and most jobs that import this module never get here

    stretch = unit[free] / np.sqrt(pool.counts[free])
    # Orthonormal moves that keep the total, from the point of the right total nearest to the target.
    normal = pool.counts[free] * stretch
    moves = stretch[:, None] * np.linalg.qr(normal[:, None], mode="complete")[0][:, 1:]
    start = np.where(free, target, inside)
    start[free] += stretch * normal * (pool.surplus - pool.counts @ start) / (normal @ normal)

    rows = np.vstack((pool.rows, np.identity(len(start))))
    # A least core has no interior, so it is widened by the precision.
    needs = np.r_[pool.gains - excess, np.zeros(len(start))] - PRECISION - rows @ start
    slopes = rows[:, free] @ moves
    lengths = np.linalg.norm(slopes, axis=1)
    movable = lengths > 1e-12 * stretch.max()
    if (needs[movable] <= 0).all():
        return np.maximum(start, 0.0)
    slopes, needs = slopes[movable] / lengths[movable, None], needs[movable] / lengths[movable]
    reach = needs.max()
    system = np.vstack((slopes.T, needs / reach))
    weights = nnls(system, np.r_[np.zeros(slopes.shape[1]), 1.0], maxiter=100 * max(system.shape))[0]
    # Solving the binding rows anew keeps digits that the residual of the fit loses.
    binding = weights > 0
    start[free] += moves @ np.linalg.lstsq(slopes[binding], needs[binding], rcond=1e-12)[0]
    if (pool.gains - pool.rows @ start).max() > excess + pool.tolerance / 2 or start.min() < -pool.tolerance:
        raise SolveError("A projection onto the core lost its accuracy.")
    return np.maximum(start, 0.0)
