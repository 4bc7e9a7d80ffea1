"""Days of a market in which some members sell and the others buy. Rounding costs each coalition a little."""

import numpy as np
from pytest import approx

from commonwatt.game.base.table import TableGame
from commonwatt.game.sampling.by_part import sample_with_imitation
from commonwatt.game.sampling.orders import Orders

SIZE = 6
ROWS = np.arange(2**SIZE)[:, None] >> np.arange(SIZE) & 1


class Day:
    def __init__(self, random):
        net_kwh = random.uniform(1, 9, SIZE) * np.where(np.arange(SIZE) < 3, 1, -1)
        sides = np.maximum([net_kwh, -net_kwh], 0)
        self.ceilings = np.array([sides[0], sides.mean(axis=0)])  # it lacks one, so the imitation is off
        self.relaxed = (ROWS @ sides.T).min(axis=1)
        self.real = self.relaxed * np.where(ROWS[:, 0], random.uniform(0.7, 0.8, len(ROWS)), 1)

    def relaxed_ladder(self, order):
        return np.tile(self.relaxed[np.cumsum(2**order), None], 2)

    def rounding_ladder(self, order):
        return np.tile(self.real[np.cumsum(2**order), None], 2) - self.relaxed_ladder(order)


def test_the_intervals_hold_the_shapley_value_of_the_real_game():
    days = [Day(np.random.default_rng(seed)) for seed in range(4)]
    exact = TableGame(np.ones(SIZE, dtype=np.int64), sum(day.real for day in days)).shapley()
    surpluses, orders = np.array([day.real[-1] for day in days]), Orders(np.arange(SIZE), False)
    errors, widths = [], []
    for seed in range(30):
        found = sample_with_imitation(
            days, [day.ceilings for day in days], surpluses, orders, np.random.default_rng(seed), 1.0, np.inf
        )
        (gains, half_widths), _ = found.intervals()
        assert gains.sum() == approx(exact.sum())
        errors.append(gains - exact)
        widths.append(half_widths)
    assert 0.9 <= (np.abs(errors) <= widths).mean() < 1
    assert np.abs(np.mean(errors, axis=0)).max() < 0.3
