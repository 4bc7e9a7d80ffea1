import numpy as np
import pytest

from commonwatt.results.accounts import in_cents
from commonwatt.results.cents import apportioned, cents


def test_thirds_sum_to_the_whole_and_nothing_stays_nothing():
    assert list(apportioned(np.array([0, 100 / 3, 100 / 3, 100 / 3]), 100)) == [0, 34, 33, 33]
    assert list(apportioned(np.array([0, 0.4]), 2)) == [0, 2]


def test_half_a_cent_goes_away_from_zero():
    assert [cents(money) for money in (2.675, 0.125, -1.005, 0.00499)] == [268, 13, -101, 0]


@pytest.mark.parametrize("are_twins", [False, True])
@pytest.mark.parametrize("count", [2, 3, 7, 200])
def test_accounts_add_up_and_stay_near_the_exact_amounts(count, are_twins):
    random = np.random.default_rng(count)
    for _ in range(max(40 // count, 1)):
        first, last = np.sort(random.integers(0, 12, (2, count, 1)), axis=0)
        is_open = (first <= np.arange(12)) & (np.arange(12) <= last)
        parts = random.normal(0, 2000, (6, 1 if are_twins else count, 12)) * is_open
        parts[3] += random.normal(0, 2000, 12) * is_open * (np.arange(count) == 0)[:, None]
        parts[3] -= is_open * parts[3].sum(axis=0) / is_open.sum(axis=0).clip(1)
        exact = dict(
            zip(("bills", "investment", "reward", "transfer", "gain", "running_costs"), parts, strict=True)
        )
        exact["standalone_cost"] = parts.sum(axis=0)
        whole = in_cents(exact, exact["gain"].sum() / 100)
        assert not whole["transfer"].sum(axis=0).any()
        for name in ("gain", "standalone_cost"):
            assert whole[name].sum() == round(exact[name].sum())
        for name, amounts in exact.items():
            error = whole[name] - amounts
            assert not whole[name][~is_open].any()
            assert abs(error.sum(axis=1)).max() < 2
            assert abs(error).max() < {"gain": 5, "standalone_cost": 3}.get(name, 2)
