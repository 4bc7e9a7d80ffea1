"""The years over which a bill is spread."""

from datetime import date, timedelta
from itertools import pairwise

import numpy as np

from commonwatt.files.base import clock
from commonwatt.files.base.cells import Numbers
from commonwatt.files.base.clock import DAY_S
from commonwatt.files.meters.resample import Steps, step_means

DEFAULT_YEAR = 2025
QUARTER_S = 900


def years_after(day: date, count: int) -> date:
    return date(day.year + count, day.month, 1) + timedelta(day.day - 1)


def year_of_a_plan(start: date | None, end: date | None) -> tuple[date, date]:
    """The period of a case whose files have no dates."""
    start = start or (years_after(end + timedelta(1), -1) if end else date(DEFAULT_YEAR, 1, 1))
    return start, end or years_after(start, 1) - timedelta(1)


class BilledYears:
    """A period within one calendar year is a part of that. Any other counts its years from its first day.

    Series have a value for each quarter hour of the wall clock, in all of `calendar_years`.
    """

    def __init__(self, steps: Steps) -> None:
        first, last = (clock.date_of(int(wall_s // DAY_S)) for wall_s in steps.wall_s[[0, -1]])
        starts = [date(first.year, 1, 1) if first.year == last.year else first]
        while starts[-1] <= last:
            starts.append(years_after(starts[0], len(starts)))
        self.calendar_years = range(first.year, (starts[-1] - timedelta(1)).year + 1)
        from_s, until_s = (
            clock.seconds_of(date(year, 1, 1)) for year in (first.year, self.calendar_years.stop)
        )
        self.wall_s = np.arange(from_s, until_s, QUARTER_S)
        edges = [(clock.seconds_of(start) - from_s) // QUARTER_S for start in starts]
        self._years = [slice(*pair) for pair in pairwise(edges)]
        self._of_steps = (steps.wall_s[:, None] - from_s + np.arange(0, steps.step_s, QUARTER_S)) // QUARTER_S
        months = self.wall_s.astype("datetime64[s]").astype("datetime64[M]").astype(np.int64)
        self._month = months - months[0]
        # When the clocks change, a quarter hour comes twice or never.
        instants_s = np.arange(from_s - DAY_S, until_s + DAY_S, QUARTER_S)
        shown_s = instants_s + clock.offsets_s(steps.zone, instants_s)
        shown_s = shown_s[(shown_s >= from_s) & (shown_s < until_s)]
        self._hours = np.bincount((shown_s - from_s) // QUARTER_S, minlength=len(self.wall_s)) / 4

    def monthly_kwh(self, power_kw: Numbers) -> Numbers:
        return np.bincount(self._month, power_kw * self._hours).astype(float)

    def with_months(self, power_kw: Numbers, monthly_kwh: Numbers) -> Numbers:
        """Twelve figures stand for every year."""
        own_kwh = self.monthly_kwh(power_kw)
        return power_kw * (np.resize(monthly_kwh, len(own_kwh)) / own_kwh)[self._month]

    def with_years(self, power_kw: Numbers, kwh_per_year: float) -> Numbers:
        scaled_kw = np.zeros(len(power_kw))
        for year in self._years:
            scaled_kw[year] = power_kw[year] * kwh_per_year / (power_kw[year] @ self._hours[year])
        return scaled_kw

    def on_steps(self, power_kw: Numbers) -> Numbers:
        return step_means(power_kw[self._of_steps])
