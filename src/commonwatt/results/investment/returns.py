"""The internal rate of return and the payback of a cash flow, or why it has none."""

import math
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from commonwatt.case.community import Series
from commonwatt.game.base.solution import Note

_LOG_GROWTH_LIMIT = 30.0  # rates from a hair above -100% to 1e13
_HALVINGS = 56


class Answer(NamedTuple):
    value: float  # NaN where there is none, or more than one
    notes: tuple[Note, ...] = ()


def no_answer(code: str, **values: float | str) -> Answer:
    return Answer(math.nan, (Note(code, values),))


def internal_rate(years: Series, amounts: Series) -> Answer:
    """For a cash flow that starts with an outlay."""
    log_growths = _zeros(years[amounts != 0], amounts[amounts != 0])
    rates = [math.expm1(log_growth) for log_growth in log_growths]
    if len(rates) == 1:
        return Answer(rates[0])
    if not rates:
        return no_answer("no_rate")
    return no_answer("several_rates", rates=", ".join(f"{rate:z.1%}" for rate in rates))


def payback_years(years: Series, amounts: Series) -> Answer:
    """When the plain sum of such a cash flow reaches zero, in a straight line between the ends of years."""
    balance = np.bincount(np.ceil(years).astype(int), amounts).cumsum()
    is_owed = balance < 1e-9 * amounts[0]
    times = [
        year + min(balance[year] / (balance[year] - balance[year + 1]), 1.0)
        for year in np.flatnonzero(is_owed[:-1] & ~is_owed[1:])
    ]
    if not times:
        return no_answer("no_payback", year=len(balance) - 1)
    if len(times) == 1 and not is_owed[-1]:
        return Answer(float(times[0]))
    lost_year = int(np.flatnonzero(~is_owed[:-1] & is_owed[1:])[0]) + 1
    code = "payback_lost" if is_owed[-1] else "several_paybacks"
    return no_answer(code, first=times[0], year=lost_year, last=times[-1])


def _zeros(years: Series, amounts: Series) -> list[float]:
    """Every x at which the sum of `amounts * exp(-years * x)` changes its sign.

    By Rolle's theorem, a sum with one change of sign fewer has a zero between any two of them.
    """
    changes = np.flatnonzero(np.diff(np.sign(amounts)))
    if not changes.size:
        return []
    slopes = amounts * (years[changes[0] : changes[0] + 2].mean() - years)
    turns = _zeros(years, slopes / abs(slopes).max())

    def is_positive(x: float) -> bool:
        exponents = -years * x
        return bool(amounts @ np.exp(exponents - exponents.max()) > 0)

    zeros = []
    for low, high in pairwise([-_LOG_GROWTH_LIMIT, *turns, _LOG_GROWTH_LIMIT]):
        if (rises := is_positive(high)) != is_positive(low):
            for _ in range(_HALVINGS):
                middle = (low + high) / 2
                low, high = (low, middle) if is_positive(middle) == rises else (middle, high)
            zeros.append(high)
    return zeros
