import math

import numpy as np
import pytest

from commonwatt.results.investment.returns import internal_rate, payback_years
from commonwatt.results.notes import note_text


def yearly(*amounts):
    return np.arange(len(amounts), dtype=float), np.array(amounts, dtype=float)


@pytest.mark.parametrize(
    ("amounts", "rate"),
    [
        ((-100, 110), 0.1),
        ((-100, 0, 81), -0.1),
        ((-100, 50, 50), 0.0),
        ((-1, 1001), 1000.0),
        ((-100, 110, -100, 110), 0.1),  # three changes of sign, and still one rate
        ((-100, *[5] * 99, 105), 0.05),
    ],
)
def test_the_rate_makes_the_present_value_zero(amounts, rate):
    assert internal_rate(*yearly(*amounts)) == (pytest.approx(rate, abs=1e-9), ())


def test_a_rate_for_parts_of_a_year():
    assert internal_rate(np.array([0, 0.5]), np.array([-100, 110.0])).value == pytest.approx(0.21)


@pytest.mark.parametrize(
    ("amounts", "words"),
    [
        ((-100, 230, -132), "no single rate of return, as these fit alike: 10.0%, 20.0%"),
        ((-1000, 3600, -4310, 1716), "10.0%, 20.0%, 30.0%"),
        ((-100, -5, 0), "no rate of return"),
        ((-100, 150, -100), "no rate of return"),
    ],
)
def test_no_rate_is_picked_from_several_or_none(amounts, words):
    rate, notes = internal_rate(*yearly(*amounts))
    assert math.isnan(rate)
    assert words in note_text(notes)


@pytest.mark.parametrize(
    ("amounts", "years"), [((-100, 40, 40, 40), 2.5), ((-100, 50, 50), 2), ((-100, 60, -20, 120), 2.5)]
)
def test_payback_lies_within_its_year(amounts, years):
    assert payback_years(*yearly(*amounts)) == (pytest.approx(years), ())


@pytest.mark.parametrize(
    ("amounts", "words"),
    [
        ((-100, 40, 40), "not back by the end of year 2"),
        (
            (-100, 200, -150, 100),
            "after 0.5 years, the balance is below zero again in year 2, and it is back for good after 2.5",
        ),
        ((-100, 200, -150), "at the end it is still short"),
    ],
)
def test_no_payback_is_picked_from_several_or_none(amounts, words):
    years, notes = payback_years(*yearly(*amounts))
    assert math.isnan(years)
    assert words in note_text(notes)
