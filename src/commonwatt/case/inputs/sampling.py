"""Readings and tariffs as a value for each step of a case."""

import dataclasses
import hashlib
from collections.abc import Iterator, Sequence
from functools import cached_property
from weakref import WeakKeyDictionary

import numpy as np
from numpy.typing import NDArray

from commonwatt.case.community import Series
from commonwatt.case.estimated.demand import Estimator
from commonwatt.case.inputs.data import CaseData
from commonwatt.case.inputs.faults import as_one
from commonwatt.case.inputs.period import SizeGuard, adopted_zone, choose_steps, membership_steps, stated_zone
from commonwatt.case.inputs.sky import Sky
from commonwatt.case.wording import MOST_NAMED, listed
from commonwatt.case.written.load import Case
from commonwatt.errors import InputError
from commonwatt.files.base.clock import DAY_S, date_of, to_utc
from commonwatt.files.meters.readings import Readings
from commonwatt.files.meters.resample import Gap, resample, step_means
from commonwatt.spec.fields import FileRef, Rate
from commonwatt.spec.windows import needs_dates, rates_by_minute


class Sampler:
    """Reads a case's files and collects what a user should know of them. Equal series are one read-only array."""

    def __init__(self, case: Case) -> None:
        self._case = case
        zone, self.notices = stated_zone(case)
        self.data = CaseData(case, zone, SizeGuard(case).see)
        try:
            if zone is None:
                zone, self.notices = adopted_zone(case, self.data.all_readings())
                if zone is not None:
                    self.data.adopt(zone)
            self.steps, notices = choose_steps(case, zone, self.data)
            self._memberships = membership_steps(case, self.steps)
        except InputError as fault:  # which may only follow from a file that could not be read
            raise as_one(self.data.faults or [fault]) from None
        self.notices += notices + self.data.notices
        # With no clock of its own, a case keeps that of any file that has one.
        zone = next(filter(None, [zone, *(part.timeline.zone for part in self.data.all_readings())]), None)
        self.utc_s = to_utc(zone, self.steps.wall_s)[0] if zone and self.steps.dated else None
        self.step_minutes, self.gaps = self.steps.step_s // 60, list[Gap]()
        self.sources: dict[tuple[str, str], str] = {}  # the file and column of each party's powers
        self._all_steps = range(len(self.steps.start_s))
        self._distinct: dict[bytes, Series] = {}
        self._sampled: WeakKeyDictionary[Readings, dict[range, Series]] = WeakKeyDictionary()
        self._rates: dict[object, Series] = {}
        self._minutes: dict[tuple[str, ...], tuple[NDArray[np.bool_], int]] = {}
        self._subjects_by_remark: dict[str, dict[str, None]] = {}
        if self.data.faults:
            raise as_one(self._all_faults())

    def all_notices(self) -> Iterator[str]:
        """What holds for many files is said once."""
        yield from self.notices
        for remark, names in self._subjects_by_remark.items():
            if len(names) > MOST_NAMED:
                yield f"Each of {listed(list(names))}{remark}"
            else:
                yield from (name + remark for name in names)

    def shared(self, values: Series) -> Series:
        values = np.ascontiguousarray(values, dtype=np.float64)
        values.flags.writeable = False
        return self._distinct.setdefault(hashlib.sha256(values.data).digest(), values)

    def zeros(self) -> Series:
        return self.rate(None)

    @cached_property
    def sky(self) -> Sky:
        assert self.data.weather_file
        return Sky(self.data.weather_file, self.data.place)

    @cached_property
    def invests(self) -> bool:
        devices = (
            device for party in self._case.spec.parties.values() for device in party.equipment.values()
        )
        return any(device.invest and device.invest.up_to for device in devices)

    @cached_property
    def estimator(self) -> Estimator:
        if air := self.data.weather.get("temperature"):
            self.series(air)  # which must cover the period, and may have notices and gaps
        return Estimator(self._case, self.steps, air)

    def remark(self, subject: str, remark: str) -> None:
        self._subjects_by_remark.setdefault(remark, {})[subject] = None

    def span(self, party: str) -> range:
        return self._memberships.get(party, self._all_steps)

    def present(self, party: str) -> Series | None:
        span = self.span(party)
        return None if span == self._all_steps else self.shared(self._padded(np.ones(len(span)), span))

    def never_present(self) -> list[str]:
        return [name for name, span in self._memberships.items() if not span]

    def while_present(self, party: str, power_kw: Series) -> Series:
        present = self.present(party)
        return self.shared(power_kw if present is None else power_kw * present)

    def power_kw(self, party: str, topic: str) -> Series:
        """Zero where there is no file. It can be asked once, as the readings are let go."""
        if (readings := self.data.powers.pop((party, topic), None)) is None:
            return self.zeros()
        self.sources[party, topic] = f"{readings.path.name}, '{readings.column}'"
        return self.series(readings, party)

    def series(self, readings: Readings, party: str = "") -> Series:
        """A party's own file need cover only the days of its membership, and counts as zero on the others."""
        span, sampled = self.span(party), self._sampled.setdefault(readings, {})
        if span not in sampled:
            try:
                values, gaps = self._resampled(readings, span)
            except InputError as fault:
                raise as_one([fault, *self._all_faults()]) from None
            sampled[span] = self.shared(self._padded(values, span))
            self.gaps += gaps
            remarks = [f": {notice}" for notice in readings.notices]
            if readings.timeline.basis == "day" and self.steps.dated:
                remarks.append(" holds one undated day, which stands for every day.")
            for remark in remarks:
                self.remark(readings.path.name, remark)
        return sampled[span]

    def _resampled(self, readings: Readings, span: range) -> tuple[Series, list[Gap]]:
        if not span:
            return np.zeros(0), []
        part = slice(span.start, span.stop)
        steps = dataclasses.replace(
            self.steps, start_s=self.steps.start_s[part], wall_s=self.steps.wall_s[part]
        )
        return resample(readings, steps)

    def _all_faults(self) -> Iterator[InputError]:
        """Those of reading, then those of the series that do not cover their steps."""
        data = self.data
        yield from data.faults
        parties = {readings: keys[1] for keys, readings in data.rates.items() if keys[0] == "members"}
        parties |= {readings: party for (party, _), readings in data.powers.items()}
        for readings in data.all_readings():
            try:
                self._resampled(readings, self.span(parties.get(readings, "")))
            except InputError as fault:
                yield fault

    def tariff(self, party: str, rate: Rate | None, key: str) -> Series:
        spec = self._case.spec
        if rate == getattr(spec.tariffs, key):
            return self.rate(rate, "tariffs", key)
        keys = (*spec.keys_of(party), "tariffs", key)
        return (
            self.series(self.data.rates[keys], party) if isinstance(rate, FileRef) else self.rate(rate, *keys)
        )

    def rate(self, rate: Rate | None, *keys: str) -> Series:
        """Zero where there is none. `keys` lead to it in the case."""
        if isinstance(rate, FileRef):
            return self.series(self.data.rates[keys])
        if (key := tuple(rate.items()) if isinstance(rate, dict) else rate) not in self._rates:
            self._rates[key] = self.shared(
                step_means(self._by_minute(rate, keys))
                if isinstance(rate, dict)
                else np.full(len(self._all_steps), rate or 0.0)
            )
        return self._rates[key]

    def _padded(self, values: Series, span: range) -> Series:
        return np.pad(values, (span.start, len(self._all_steps) - span.stop))

    def minutes_within(self, windows: tuple[str, ...], *keys: str) -> tuple[NDArray[np.bool_], int]:
        """By step and minute. Also their number in the year from the first day on."""
        if windows not in self._minutes:
            rates, first = dict.fromkeys(windows, 1.0), int(self.steps.wall_s[0] // DAY_S)
            year = _by_day_and_minute(rates, range(first, first + 365))
            self._minutes[windows] = self._by_minute(rates, keys) > 0, round(365 * year.sum() / len(year))
        return self._minutes[windows]

    def _by_minute(self, windows: dict[str, float], keys: tuple[str, ...]) -> Series:
        if needs_dates(windows) and not self.steps.dated:
            raise self._case.error(
                "its windows depend on the date, and no file has dates. Set period.start", *keys
            )
        days, day_of = np.unique(self.steps.wall_s // DAY_S, return_inverse=True)
        table = _by_day_and_minute(windows, days.tolist())
        by_step = table.reshape(len(table), -1, self.step_minutes)
        return by_step[day_of % len(table), self.steps.wall_s % DAY_S // self.steps.step_s]


def _by_day_and_minute(windows: dict[str, float], days: Sequence[int]) -> Series:
    """One row if all days are alike."""
    return np.array(
        [rates_by_minute(windows, date_of(day)) for day in (days if needs_dates(windows) else days[:1])]
    )
