import numpy as np
import pytest

from commonwatt.results.invoices.cents import apportioned, cents_both_ways


def test_thirds_sum_to_the_whole_and_nothing_stays_nothing():
    assert list(apportioned(np.array([0, 100 / 3, 100 / 3, 100 / 3]), 100)) == [0, 34, 33, 33]


@pytest.mark.parametrize("count", [2, 3, 7, 200])
def test_months_sum_to_zero_and_members_to_their_totals(count):
    random = np.random.default_rng(count)
    for _ in range(400 // count):
        first, last = np.sort(random.integers(0, 12, (2, count, 1)), axis=0)
        is_open = (first <= np.arange(12)) & (np.arange(12) <= last)
        money = random.normal(0, 20, is_open.shape) * is_open
        money -= is_open * money.sum(axis=0) / is_open.sum(axis=0).clip(1)
        cents = cents_both_ways(money, is_open)
        assert not cents.sum(axis=0).any() and not cents[~is_open].any()
        assert abs(cents.sum(axis=1) - 100 * money.sum(axis=1)).max() < 1
        assert abs(cents - 100 * money).max() < 2
