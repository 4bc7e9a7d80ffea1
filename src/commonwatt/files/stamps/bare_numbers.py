"""The dates and times of day that a column of bare numbers stands for."""

from datetime import datetime, timedelta
from itertools import pairwise

import numpy as np

from commonwatt.files.base.cells import Numbers

# The minutes of a period, by how many of them a day of 23, 24 or 25 hours has.
PERIOD_MINUTES = {hours * 60 // minutes: minutes for minutes in (60, 30, 15, 10, 5) for hours in (23, 24, 25)}


def clock_text(minutes: float) -> str:
    return f"{round(minutes) // 60:02}:{round(minutes) % 60:02}"


def minutes_of_day(numbers: Numbers, distinct: set[float]) -> Numbers | None:
    """A quarter past one as 131500, 13.15 or 13.25."""
    if 230_000 <= max(distinct) <= 240_000 and all(n % 100 == 0 and n % 10_000 < 6000 for n in distinct):
        return numbers // 10_000 * 60 + numbers // 100 % 100
    if min(distinct) < 0 or not 23 < max(distinct) <= 24:
        return None
    hundredths = {round(number % 1 * 100) for number in distinct}
    if hundredths in ({0, 50}, {0, 25, 50, 75}):
        return numbers * 60
    return numbers // 1 * 60 + numbers % 1 * 100 if 30 in hundredths and max(hundredths) < 60 else None


def counted_from_one(kind: str, numbers: Numbers) -> Numbers:
    """Mends periods that count from 0, and a 25th hour that stands where it falls. Others stay as they are."""
    most = np.nanmax(numbers)
    if kind not in ("hour", "period") or most > 300:
        return numbers
    if most == 25 and (twice := (numbers[1:] == 25) & np.isin(numbers[:-1], (2, 3))).any():
        return np.r_[numbers[0], np.where(twice, numbers[:-1], numbers[1:])]
    if np.nanmin(numbers) != 0:
        return numbers
    if kind == "period" and most + 1 in PERIOD_MINUTES:
        return numbers + 1
    # Hours from 0 are those of the clock, unless one day runs to 22 or 24 and the others to 23.
    lasts = [
        len(own) - 1 for day in _days_of(numbers)[:-1] if np.array_equal(own := numbers[day], range(len(own)))
    ]
    return numbers + 1 if 23 in lasts and {22, 24} & set(lasts) else numbers


def _days_of(numbers: Numbers) -> list[slice]:
    edges = [0, *(np.flatnonzero(abs(np.diff(numbers)) > 20) + 1).tolist(), len(numbers)]
    return [slice(first, stop) for first, stop in pairwise(edges)]


def period_minutes(numbers: Numbers) -> Numbers:
    """For each row, as days of 24 periods may stand beside days of 96."""
    minutes = np.full(len(numbers), float(PERIOD_MINUTES[int(np.nanmax(numbers))]))
    days = _days_of(numbers)
    hourly = [day for day in days if np.nanmax(numbers[day], initial=0) in (23, 24, 25)]
    latest = days[-1 if np.nanmedian(np.diff(numbers)) > 0 else 0]
    for day in hourly if hourly != [latest] else ():  # which may be a day of quarters that is cut short
        minutes[day] = 60
    return minutes


def dates_of(distinct: set[float]) -> dict[float, str]:
    least, most = min(distinct), max(distinct)
    if least > 30_000 and most < 80_000:  # a workbook counts days from 30 December 1899
        first = datetime(1899, 12, 30)
        times = {number: first + timedelta(minutes=round(number * 1440)) for number in distinct}
        return {number: time.isoformat(" ").removesuffix(" 00:00:00") for number, time in times.items()}
    if least > 19e6 and most < 22e6:
        return {number: date_text(number) for number in distinct}
    if least > 19e8 and most < 22e8 and all(n % 100 <= 24 and n // 1e4 % 100 <= 12 for n in distinct):
        return {n: f"{date_text(n // 100)} {n % 100:02.0f}:00" for n in distinct}
    if least > 19e12 and most < 22e12:
        return {number: dates_of({number // 100})[number // 100] for number in distinct}
    if least > 19e10 and most < 22e10:
        return {n: f"{date_text(n // 1e4)} {n // 100 % 100:02.0f}:{n % 100:02.0f}" for n in distinct}
    for per_second in (1, 1000):
        if least > 1e9 * per_second and most < 4e9 * per_second:
            epoch = datetime(1970, 1, 1)
            return {n: f"{epoch + timedelta(seconds=round(n / per_second))}Z" for n in distinct}
    return {}


def nth_day_text(number: float) -> str:
    """2025032 is 1 February 2025."""
    return str(np.datetime64(f"{number // 1000:04.0f}-01-01") + int(number % 1000 - 1))


def date_text(number: float) -> str:
    return f"{number // 10_000:.0f}-{number // 100 % 100:02.0f}-{number % 100:02.0f}"
