"""Series of power that can be read, but are hard to believe."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from commonwatt.case.community import Community, Horizon, Member, Series
from commonwatt.case.wording import listed, number
from commonwatt.case.written.schema import CaseFile

_TOLD_IN_FULL = 3  # of each kind
_SPIKE_KW = 30  # any home may reach less, with a charger and a water heater
_SPIKE_FACTORS = {75: 50, 95: 15}  # over these percentiles of the steps with any power
_NIGHT_HOURS = (23, 0, 1, 2)
_ALMOST_NONE = 0.02  # of a usual day, or of the mean step
_LONG_DAYS = 21
_STUCK_DAYS = 7
_OUTSIZED = 500  # times the middle member; a file in W that is read as kW makes 1,000


class _Doubt(NamedTuple):
    kind: str  # as it reads after "the data also show"
    party: str
    sentence: str


@dataclass(frozen=True, eq=False)
class _Record:
    """One series of one party, on the days of its membership."""

    party: Member
    topic: str
    source: str | None  # its file and column, if it was measured
    whole_kw: Series
    horizon: Horizon
    days: slice

    @cached_property
    def steps(self) -> slice:
        return slice(self.horizon.days[self.days.start].start, self.horizon.days[self.days.stop - 1].stop)

    @property
    def kw(self) -> Series:
        return self.whole_kw[self.steps]

    @property
    def day_count(self) -> int:
        return self.days.stop - self.days.start

    def daily(self, reduction: np.ufunc) -> Series:
        return reduction.reduceat(self.whole_kw, self.horizon.day_starts())[self.days]

    def time(self, step: int) -> str:
        return self.horizon.times[self.steps.start + step][:16]

    def dates(self, run: range) -> str:
        days = self.horizon.days[self.days]
        return f"for {len(run)} days, from {days[run[0]].label} to {days[run[-1]].label}"

    @property
    def name(self) -> str:
        if plant := self.party.plants.get(self.topic):
            return f"{self.party.name}'s {plant.title if plant.name == plant.kind else plant.name} output"
        return f"{self.party.name}'s {self.topic}{' demand' if self.topic in self.party.demand_kw else ''}"

    def doubt(self, kind: str, finding: str) -> _Doubt:
        return _Doubt(kind, self.party.name, f"{self.name} ({self.source or 'from the weather'}) {finding}.")


def series_doubts(
    spec: CaseFile, community: Community, sources: Mapping[tuple[str, str], str]
) -> Iterator[str]:
    """`sources` has the file and column of each measured series, by party and topic."""
    hours = [int(time.split(" ")[-1][:2]) for time in community.horizon.times]
    is_night = np.isin(hours, _NIGHT_HOURS)
    records = [record for party in community.parties for record in _records(community, party, sources)]
    doubts = [*_twins(spec, records), *_outsized(records)]
    for record in records:
        doubts += _spike(record)
        if record.topic in record.party.plants:
            doubts += _of_plant(record, is_night[record.steps])
        elif record.topic in ("electricity", "offtake"):
            doubts += _of_load(record, is_night[record.steps])
    for kind in dict.fromkeys(doubt.kind for doubt in doubts):
        alike = [doubt for doubt in doubts if doubt.kind == kind]
        told = len(alike) if len(alike) <= _TOLD_IN_FULL + 1 else _TOLD_IN_FULL
        yield from (doubt.sentence for doubt in alike[:told])
        if rest := list(dict.fromkeys(doubt.party for doubt in alike[told:])):
            yield f"The data of {listed(rest, 10)} also show {kind}."


def _records(
    community: Community, party: Member, sources: Mapping[tuple[str, str], str]
) -> Iterator[_Record]:
    horizon, days = community.horizon, slice(0, len(community.horizon.days))
    if party.present is not None:
        there = np.flatnonzero(party.present[horizon.day_starts()])
        if not there.size:
            return
        days = slice(int(there[0]), int(there[-1]) + 1)
    series = {**party.demand_kw, "offtake": party.demand_kw["electricity"], "injection": party.injection_kw}
    for topic, power_kw in series.items():
        if power_kw is not None and (party.name, topic) in sources:
            yield _Record(party, topic, sources[party.name, topic], power_kw, horizon, days)
    for topic, plant in party.plants.items():
        power_kw = plant.available_kw if plant.size or plant.new_per_kw is None else plant.new_per_kw
        yield _Record(party, topic, sources.get((party.name, topic)), power_kw, horizon, days)


def _spike(record: _Record) -> Iterator[_Doubt]:
    kw = record.kw
    if record.source and kw.max() > _SPIKE_KW:
        usual_kw = np.percentile(kw[kw > 0], list(_SPIKE_FACTORS), method="lower")
        limit_kw = max((usual_kw * list(_SPIKE_FACTORS.values())).min(), _SPIKE_KW)
        if count := np.count_nonzero(kw > limit_kw):
            others = f"; {count:,} steps are that far out" if count > 1 else ""
            yield record.doubt(
                "sudden peaks",
                f"reaches {number(kw.max())} kW at {record.time(int(kw.argmax()))}, and is otherwise "
                f"{number(kw[kw <= limit_kw].mean())} kW on average{others}",
            )


def _of_plant(record: _Record, is_night: NDArray[np.bool_]) -> Iterator[_Doubt]:
    kw, size_kw = record.kw, record.party.plants[record.topic].size or 1.0
    night_kw = kw * is_night
    if record.party.plants[record.topic].needs_sun and (
        night_kw.sum() > 0.01 * kw.sum() or night_kw.max() > 0.2 * kw.max()
    ):
        yield record.doubt(
            "PV that runs at night",
            f"is {number(night_kw.max())} kW at night, at {record.time(int(night_kw.argmax()))}. "
            "Check the column and the file's `timezone`",
        )
    # A dark or calm week is no fault, so only half a year is held to a usual yield.
    least_share = 0.03 if record.day_count >= 180 else 0.002
    if kw.mean() < least_share * max(size_kw, 0.5):
        energy = f"{number(kw.sum() * record.horizon.step_h)} kWh"
        length = f"{record.day_count:,} days" if record.day_count > 1 else "the day"
        yield record.doubt("a plant that yields almost nothing", f"is almost nothing: {energy} in {length}")
    elif record.source and len(run := _longest_lull(record)) >= _LONG_DAYS:
        yield record.doubt("a plant that stands still", f"is almost nothing {record.dates(run)}")


def _of_load(record: _Record, is_night: NDArray[np.bool_]) -> Iterator[_Doubt]:
    kw, injection_kw = record.kw, record.party.injection_kw
    if injection_kw is not None:
        # PV and a battery can keep an offtake at zero for months.
        fed_kw = injection_kw[record.steps]
        if kw[is_night].sum() < 0.002 * kw.sum() and fed_kw[is_night].sum() > 0.05 * fed_kw.sum():
            yield record.doubt(
                "registers that may be swapped",
                "stops at night, while its injection runs. The registers may be swapped",
            )
    elif not kw.any():
        if not (record.party.devices or record.party.demand_kw["heat"].any()):
            yield record.doubt("no load at all", "is zero throughout")
    elif len(run := _longest_lull(record)) >= _LONG_DAYS:
        hint = "If the member was not there, set `from` or `until`"
        yield record.doubt("weeks without load", f"is almost zero {record.dates(run)}. {hint}")
    elif record.day_count >= 90 and (is_idle := kw < _ALMOST_NONE * kw.mean()).mean() > 0.4:
        idle_h = is_idle.sum() * record.horizon.step_h
        yield record.doubt(
            "long times without load",
            f"is almost zero in {idle_h:,.0f} hours, the first at {record.time(int(is_idle.argmax()))}",
        )
    lowest_kw = record.daily(np.minimum)
    run = _longest_run((lowest_kw == record.daily(np.maximum)) & (lowest_kw > _ALMOST_NONE * kw.mean()))
    if _STUCK_DAYS <= len(run) < record.day_count:
        yield record.doubt("a reading that sticks", f"does not change within the day {record.dates(run)}")


def _longest_lull(record: _Record) -> range:
    daily = record.daily(np.add)
    return _longest_run(daily <= _ALMOST_NONE * np.percentile(daily[daily > 0], 75))


def _longest_run(holds: NDArray[np.bool_]) -> range:
    runs = np.flatnonzero(np.diff(np.r_[False, holds, False])).reshape(-1, 2)
    return range(*runs[np.diff(runs).argmax()]) if len(runs) else range(0)


def _twins(spec: CaseFile, records: list[_Record]) -> Iterator[_Doubt]:
    """Equal series are one array. An output with `output_of_kw` is a pattern, which several may follow."""
    holders: dict[int, list[_Record]] = {}
    parties = spec.parties
    for record in records:
        plant = parties[record.party.name].equipment.get(record.topic)
        if record.source and record.kw.any() and not (plant and plant.output_of_kw):
            holders.setdefault(id(record.whole_kw), []).append(record)
    for first, *others in holders.values():
        if others:
            names = [f"{other.name} ({other.source})" for other in others]
            yield first.doubt("the same series twice", f"is the same series as {listed(names, 3)}")


def _outsized(records: list[_Record]) -> Iterator[_Doubt]:
    loads = [record for record in records if record.topic in ("electricity", "offtake") and record.kw.any()]
    means_kw = [float(record.kw.mean()) for record in loads]
    usual_kw = float(np.median(means_kw)) if len(loads) >= 3 else None
    for record, mean_kw in zip(loads, means_kw, strict=True):
        if usual_kw and not 1 / _OUTSIZED < mean_kw / usual_kw < _OUTSIZED:
            yield record.doubt(
                "a load far from all others",
                f"is {number(mean_kw)} kW on average, and the middle member's {number(usual_kw)} kW. "
                "Check its `unit`",
            )
