"""A bill as a demand for each step of a case."""

import calendar
from datetime import date
from functools import cached_property

import numpy as np

from commonwatt.case.estimated.standard import electricity_shape, heat_shape, public_holidays
from commonwatt.case.estimated.variation import variation
from commonwatt.case.estimated.years import BilledYears
from commonwatt.case.written.estimate_schema import profiles_of
from commonwatt.case.written.load import Case
from commonwatt.files.base import clock
from commonwatt.files.base.cells import Numbers
from commonwatt.files.base.clock import DAY_S, HOUR_S
from commonwatt.files.meters.readings import Readings
from commonwatt.files.meters.resample import Steps, resample

_VARIED = "household"
_LEAST_DAYS_OF_WEATHER = 360


class Estimator:
    """`air` is the weather's temperature, where a demand follows it."""

    def __init__(self, case: Case, steps: Steps, air: Readings | None) -> None:
        self._case, self._zone, self._air, self._years = case, steps.zone, air, BilledYears(steps)
        self._shapes: dict[str, Numbers] = {}

    def demand_kw(self, name: str, carrier: str) -> Numbers:
        party, years = self._case.spec.parties[name], self._years
        estimate, kwh_per_year = party.estimates[carrier], self._case.spec.estimated_kwh(party, carrier)
        shape = self._shape(carrier, estimate.profile)
        if estimate.profile == _VARIED:  # within each month, so that the seasons stay those of the profile
            factors = [variation(name, year, 96 * _days_in(year)) for year in years.calendar_years]
            shape = years.with_months(shape * np.concatenate(factors), years.monthly_kwh(shape))
        if (months := estimate.kwh_per_month) and any(months):
            return years.on_steps(years.with_months(shape, np.array(months) * (kwh_per_year / sum(months))))
        return years.on_steps(years.with_years(shape, kwh_per_year))

    def _shape(self, carrier: str, profile: str) -> Numbers:
        if (code := profiles_of(carrier)[profile]) is None:
            return np.ones(len(self._years.wall_s))
        if code not in self._shapes:
            self._shapes[code] = np.concatenate(
                [
                    heat_shape(code, year, holidays, self._hourly_air_c(year))
                    if carrier == "heat"
                    else electricity_shape(code, year, holidays)
                    for year, holidays in self._holidays.items()
                ]
            )
        return self._shapes[code]

    @cached_property
    def _holidays(self) -> dict[int, list[date]]:
        place = self._case.spec.place
        country = place and place.country
        try:
            return {
                year: public_holidays(country, year) if country else [] for year in self._years.calendar_years
            }
        except NotImplementedError:
            cause = f"the holidays of {country} are not known. Leave out the region, or the country"
            raise self._case.error(cause, "place", "country") from None

    def _hourly_air_c(self, year: int) -> Numbers:
        """Beyond its ends, a dated file lends the same days of another year."""
        assert self._air
        wall_s = clock.seconds_of(date(year, 1, 1)) + HOUR_S * np.arange(24 * _days_in(year))
        timeline, year_s = self._air.timeline, 365 * DAY_S
        length_s = timeline.count * timeline.step_s
        if length_s < _LEAST_DAYS_OF_WEATHER * DAY_S:
            raise self._air.error(
                f"a year's heat is spread by a whole year's temperatures, and these run from {timeline.text(0)} to "
                f"{timeline.text(timeline.count)}. Give a longer file, or a typical year."
            )
        if timeline.basis == "dated":
            ahead_s = clock.offset_s(timeline.zone and (self._zone or timeline.zone), timeline.start_s)
            first_s = -(-(timeline.start_s + ahead_s) // HOUR_S) * HOUR_S
            last_s = first_s + (length_s // HOUR_S - 3) * HOUR_S  # clear of a clock change and a part hour
            is_outside = (wall_s < first_s) | (wall_s > last_s)
            wall_s = np.where(is_outside, np.minimum(first_s + (wall_s - first_s) % year_s, last_s), wall_s)
        return resample(
            self._air, Steps(clock.to_utc(self._zone, wall_s)[0], wall_s, HOUR_S, self._zone, True)
        )[0]


def _days_in(year: int) -> int:
    return 365 + calendar.isleap(year)
