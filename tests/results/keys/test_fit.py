import numpy as np
import pytest
from pytest import approx

from commonwatt.results.keys.divide import pro_rata, static
from commonwatt.results.keys.fit import fit_shares
from commonwatt.results.keys.meters import Windows


def street(count, is_rewarded=False, has_dates=False):
    """Random meters, and the function that gives their gains under the static key."""
    random = np.random.default_rng(count)
    present = np.arange(300) >= 100 * (np.arange(count)[:, None] % 3) if has_dates else None
    net = random.normal(0.6, 1, (count, 300)) * (1 if present is None else present)
    offtake, injection = net.clip(0), (-net).clip(0)
    worth = random.uniform(0.05, 0.15, (2, count, 1)) * np.ones(300)
    rewarded = pro_rata(offtake, injection) if is_rewarded else None
    windows = Windows(np.arange(300), offtake, injection, *worth, present, rewarded)

    def gains(shares):
        return windows.worth(windows.paid_for(static(offtake, injection, windows.shares_in_force(shares))))

    return windows, gains


@pytest.mark.parametrize("count", [4, 40])
@pytest.mark.parametrize("kind", [{}, {"is_rewarded": True}, {"has_dates": True}])
def test_gains_that_some_shares_give_are_found(count, kind):
    windows, gains = street(count, **kind)
    random = np.random.default_rng(1)
    target = gains(random.dirichlet(np.full(count, 30)))
    poor_start = random.dirichlet(np.ones(count))
    shares = fit_shares(lambda s: gains(s) - target, [windows], np.identity(count), [poor_start])
    assert gains(shares) == approx(target, abs=1e-3) and shares.sum() == approx(1)


@pytest.mark.parametrize("count", [4, 40])
def test_no_energy_is_wasted_to_come_closer(count):
    windows, gains = street(count)
    start = np.arange(1.0, count + 1) / np.arange(count + 1).sum()
    target = gains(start).mean() * np.full(count, 0.5)
    shares = fit_shares(lambda s: gains(s) - target, [windows], np.identity(count), [start])
    assert gains(shares).sum() >= gains(start).sum() - 1e-4
    assert np.square(gains(shares) - target).sum() < 0.99 * np.square(gains(start) - target).sum()
