"""The static shares whose gains come closest to given ones, by least squares."""

from collections.abc import Callable, Sequence
from itertools import permutations

import numpy as np
from numpy.typing import NDArray

from commonwatt.case.community import Series
from commonwatt.results.keys.divide import ratio, static
from commonwatt.results.keys.meters import Windows
from commonwatt.results.operation import Table

_MOST_ROUNDS = 25
_WASTE_WEIGHT, _NO_WASTE, _MOST_FLOORS = 2.0, 1e-7, 6
_LEAST_PROGRESS = 1e-4  # of the squared distance, in a round
_FINEST_MOVE = 5e-7  # shares are handed in with six decimals
_MOST_TRIALS, _MOST_TRIAL_CELLS = 1500, 60_000_000  # of the search by trial


def fit_shares(
    misses: Callable[[Series], Series], windows: Sequence[Windows], ownership: Table, starts: Sequence[Series]
) -> Series:
    """`misses` gives each member's gain less its target, for shares by party.

    The result is at least as close as the first start, and saves no less: or else it would waste energy to
    take from those whom the price overpays. Gains are piecewise linear in the shares, so it is a local optimum.
    Only parties with a share in some start get one.
    """
    eligible, first = np.flatnonzero(np.any(starts, axis=0)), misses(starts[0])
    if not windows or len(eligible) < 2:
        return starts[0]
    trials = min(_MOST_TRIALS, _MOST_TRIAL_CELLS // sum(part.offtake_kwh.size for part in windows))
    floor = first.sum()

    def residuals(shares: Series) -> Series:
        missed = misses(shares)
        return np.r_[missed, _WASTE_WEIGHT * (missed.sum() - floor)]

    def slopes(shares: Series) -> Table:
        by_member = (ownership @ _slopes(windows, shares))[:, eligible]
        return np.vstack((by_member, _WASTE_WEIGHT * by_member.sum(axis=0)))

    def distance(shares: Series) -> float:
        return _penalised(residuals(shares))

    shares = min(starts, key=distance)
    for _ in range(_MOST_FLOORS):
        shares = _descend(shares, residuals, slopes, eligible)
        if trials >= 4 * len(eligible) ** 2:
            shares = _try_moves(shares, distance, eligible, trials)
        missed = misses(shares)
        if missed.sum() >= first.sum() - _NO_WASTE * abs(first).sum():
            return shares if missed @ missed <= first @ first else starts[0]
        floor = first.sum() + 1.2 * (floor - missed.sum())  # a penalty always gives a little
    return starts[0]


def _penalised(residuals: Series) -> float:
    """The last residual is the saving above its floor, and counts only below zero."""
    return float(residuals[:-1] @ residuals[:-1] + min(residuals[-1], 0.0) ** 2)


def _descend(
    shares: Series,
    residuals: Callable[[Series], Series],
    slopes: Callable[[Series], Table],
    eligible: NDArray[np.intp],
) -> Series:
    """Levenberg and Marquardt's method."""
    missed, damping = residuals(shares), 1e-3
    for _ in range(_MOST_ROUNDS):
        jacobian, before = slopes(shares), _penalised(missed)
        if not jacobian.any():
            break
        while damping < 1e4:
            trial = np.zeros(len(shares))
            trial[eligible] = _step(shares[eligible], jacobian[:-1], missed[:-1], damping)
            if missed[-1] + jacobian[-1] @ (trial - shares)[eligible] < 0:
                trial[eligible] = _step(shares[eligible], jacobian, missed, damping)
            if _penalised(trial_missed := residuals(trial)) < before:
                break
            damping *= 10
        else:
            break
        shares, missed, damping = trial, trial_missed, damping / 5
        if _penalised(missed) > (1 - _LEAST_PROGRESS) * before:
            break
    return shares


def _step(shares: Series, jacobian: Table, missed: Series, damping: float) -> Series:
    """The linear model's best shares that sum to 1. Those that would turn negative are held at zero."""
    scale = np.sqrt(np.square(jacobian).sum(axis=0).mean())
    curvature, gradient = (jacobian / scale).T @ (jacobian / scale), (jacobian / scale).T @ (missed / scale)
    curvature += np.diag(damping * (curvature.diagonal() + 1e-3))
    is_free, pull = np.ones(len(shares), bool), curvature @ shares - gradient
    while True:
        sides = np.column_stack((pull[is_free], np.ones(is_free.sum())))
        unbound, per_price = np.linalg.solve(curvature[np.ix_(is_free, is_free)], sides).T
        found = np.zeros(len(shares))
        found[is_free] = unbound + per_price * (1 - unbound.sum()) / per_price.sum()
        if found.min() >= 0:
            return found
        is_free &= found > 0


def _slopes(all_windows: Sequence[Windows], shares: Series) -> Table:
    """How each party's gain (row) changes with each share (column) under the static key."""
    slopes, own_slopes = np.zeros((len(shares), len(shares))), np.zeros(len(shares))
    for windows in all_windows:
        in_force, injection = windows.shares_in_force(shares), windows.injection_kwh
        on_offer = injection.sum(axis=0) - injection
        # Until its need is met, a larger share brings its holder more of each other meter's injection.
        is_short = 1.0 * (in_force * on_offer < windows.offtake_kwh)
        more_taken, givers = on_offer * is_short, injection * windows.giver_per_kwh
        own = more_taken * windows.taker_per_kwh - is_short * givers
        effects = [(givers, is_short)]
        if windows.rewarded is not None:  # the same reward is then spread over more kWh
            taken, given = static(windows.offtake_kwh, injection, in_force)
            volume = taken.sum(axis=0)
            scale = ratio(windows.rewarded.taken.sum(axis=0), volume)
            worth = ratio(taken * windows.taker_per_kwh + given * windows.giver_per_kwh, volume)
            own, effects = own * scale, [(givers * scale, is_short), (-worth * scale, more_taken)]
        if windows.present is not None:
            rescaling = ratio(windows.present, shares @ windows.present)
            diluted = own * in_force + sum(worth * (kwh * in_force).sum(axis=0) for worth, kwh in effects)
            own = own * rescaling
            effects = [*((worth, kwh * rescaling) for worth, kwh in effects), (-diluted, rescaling)]
        own_slopes += own.sum(axis=1)
        for worth, kwh in effects:
            slopes += worth @ kwh.T
    return slopes + np.diag(own_slopes)


def _try_moves(
    shares: Series, distance: Callable[[Series], float], eligible: NDArray[np.intp], trials: int
) -> Series:
    """Moves ever smaller amounts from one share to another. That gets past kinks, where slopes mislead."""
    least, move = distance(shares), 0.5
    while move > _FINEST_MOVE and trials > 0:
        before = least
        for source, target in permutations(eligible, 2):
            if amount := min(move, shares[source]):
                trial, trials = shares.copy(), trials - 1
                trial[[source, target]] += -amount, amount
                if (found := distance(trial)) < least * (1 - 1e-9):
                    shares, least = trial, found
        if least == before:
            move /= 2
    return shares
