"""Readings and tariffs as a value for each step of a case."""

import numpy as np

from commonwatt.case.community import Series
from commonwatt.case.data import CaseData
from commonwatt.case.load import Case
from commonwatt.case.period import adopted_zone, choose_steps
from commonwatt.files.clock import DAY_S, date_of
from commonwatt.files.resample import Gap, resample, step_means
from commonwatt.files.series import Readings
from commonwatt.files.zones import zone_named
from commonwatt.spec.fields import FileRef, Rate
from commonwatt.spec.windows import needs_dates, rates_by_minute


class Sampler:
    """Reads a case's files and collects what a user should know of them."""

    def __init__(self, case: Case) -> None:
        self._case = case
        zone = zone_named(case.spec.timezone) if case.spec.timezone else None
        self.data, self.notices = CaseData(case, zone), list[str]()
        if zone is None:
            zone, self.notices = adopted_zone(case, [*self.data.metered, *self.data.others])
            if zone is not None:
                self.data = CaseData(case, zone)
        self.steps, notices = choose_steps(case, zone, self.data.metered, self.data.others)
        self.notices += notices + self.data.notices
        self.gaps: list[Gap] = []
        self._sampled: dict[object, Series] = {}

    def zeros(self) -> Series:
        return np.zeros(len(self.steps.start_s))

    def series(self, readings: Readings) -> Series:
        if readings not in self._sampled:
            self._sampled[readings], gaps = resample(readings, self.steps)
            self.gaps += gaps
            name = readings.path.name
            self.notices += [f"{name}: {notice}" for notice in readings.notices]
            if readings.timeline.basis == "day" and self.steps.dated:
                self.notices.append(f"{name} holds one undated day, which stands for every day.")
        return self._sampled[readings]

    def rate(self, rate: Rate | None, *keys: str) -> Series:
        """Zero where there is none. `keys` lead to it in the case, for messages."""
        if isinstance(rate, FileRef):
            return self.series(self.data.rates[rate])
        if not isinstance(rate, dict):
            return self.zeros() + (rate or 0.0)
        if needs_dates(rate) and not self.steps.dated:
            raise self._case.error(
                "its windows depend on the date, and no file has dates. Set period.start", *keys
            )
        if (key := tuple(rate.items())) not in self._sampled:
            self._sampled[key] = self._windows(rate)
        return self._sampled[key]

    def _windows(self, windows: dict[str, float]) -> Series:
        """A step that spans two windows gets their mean by time."""
        days, day_of = np.unique(self.steps.wall_s // DAY_S, return_inverse=True)
        distinct = days.tolist() if needs_dates(windows) else days[:1].tolist()
        by_minute = np.array([rates_by_minute(windows, date_of(day)) for day in distinct])
        by_step = by_minute.reshape(len(distinct), -1, self.steps.step_s // 60)
        means = step_means(by_step)
        return means[day_of % len(distinct), self.steps.wall_s % DAY_S // self.steps.step_s]
