import numpy as np
import pytest
from pytest import approx

from commonwatt.results.keys import divide

KEYS = {
    "static": divide.static,
    "relative": divide.relative,
    "repeated": divide.repeated,
    "pro_rata": lambda offtake, injection, _: divide.pro_rata(offtake, injection),
}


def step(*values):
    return np.array(values, float)[:, None]


@pytest.mark.parametrize(
    ("key", "still_drawn"),
    [
        ("static", [21, 4, 7.5, 0, 0]),
        ("relative", [20.419355, 3.75, 5.943548, 0, 0]),
        ("repeated", [18.509926, 0.348387, 1.141687, 0, 0]),
        ("pro_rata", [5, 22 / 6, 5, 3, 20 / 6]),
    ],
)
def test_the_example_of_open_energy_id(key, still_drawn):
    """The first three are from the notebook of OpenEnergyID (MIT)."""
    offtake = step(0, 30, 22, 30, 18, 20)
    taken, _ = KEYS[key](offtake, step(70, 10, 20, 0, 0, 0), step(0, 0.1, *[0.225] * 4))
    assert (offtake - taken)[1:, 0] == approx(still_drawn, abs=1e-6)


@pytest.mark.parametrize("key", KEYS)
@pytest.mark.parametrize("count", [2, 3, 12])
def test_no_key_makes_energy_or_serves_a_meter_its_own(key, count):
    random = np.random.default_rng(count)
    offtake, injection = random.exponential(size=(2, count, 2000)) * (random.random((2, count, 2000)) < 0.6)
    shares = random.dirichlet(np.ones(count))[:, None] * (np.arange(count) < 10)[:, None]
    taken, given = KEYS[key](offtake, injection, shares / shares.sum())
    assert taken.sum(axis=0) == approx(given.sum(axis=0)) and taken.sum() > 100
    assert min(taken.min(), given.min(), (offtake - taken).min(), (injection - given).min()) > -1e-9
    assert (taken <= injection.sum(axis=0) - injection + 1e-9).all()
    assert (taken <= given.sum(axis=0) - given + 1e-9).all()


def test_a_static_share_draws_on_each_injection_alike():
    """The first roof's own share, which it cannot use, does not make it give less."""
    _, given = divide.static(step(0, 0, 6), step(10, 10, 0), step(0.5, 0, 0.5))
    assert given[:, 0] == approx([3, 3, 0])


def test_repeating_leaves_nothing_unused_while_anybody_needs_it():
    random = np.random.default_rng(0)
    net = random.normal(size=(30, 500)) ** 3
    offtake, injection = net.clip(0), (-net).clip(0)
    taken, _ = divide.repeated(offtake, injection, random.dirichlet(np.ones(30))[:, None])
    assert taken.sum(axis=0) == approx(np.minimum(offtake.sum(axis=0), injection.sum(axis=0)))
