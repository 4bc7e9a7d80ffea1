"""A car's charger. Each session gets exactly its kWh between its two times.

owed[t] = owed[t-1] + arriving[t] - charge[t] step_h, where `owed` is what the car that stays plugged in still lacks.
Its bounds hold the rest: it is at most what the session's remaining time can deliver, and at least what its time so
far could not. Where they meet, as between sessions, the next step does not depend on this one.
"""

import dataclasses
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Literal, Self

import numpy as np
from numpy.typing import NDArray

from commonwatt.devices.base import Breach, Clock, Cycle, Device, Series, Site
from commonwatt.devices.keys import DeviceKeys, Inputs
from commonwatt.spec.fields import Amount, FileRef, Times

Sessions = NDArray[np.float64]  # a row for each: its start and its end, in steps from the first, and its kWh
_NO_KWH = 1e-9
_OF_WAITING = 80.0  # for each kWh and step; far above the weights of `dispatch.search.habits`
_LONGEST_WINDOW_DAYS = 4
_DAY_MINUTES = 1440


@dataclass(frozen=True, eq=False, kw_only=True)
class Charger(Device):
    kind, title = "charger", "Car charger"
    takes = ("electricity",)

    is_smart: bool
    step_h: float
    sessions: Sessions  # of the whole period, also once the series below are cut to some days
    plugged: Series  # the share of each step
    even_kw: Series  # if each session charged evenly
    least_kw: Series  # of the charger, for the sessions that touch the step
    arriving_kwh: Series  # with the least that was owed before
    carries: Series  # 1 where more than that may have been owed
    least_owed_kwh: Series
    most_owed_kwh: Series
    cycle: Cycle = "period"  # `day`: a day stands for many, so its night goes on in its own morning

    def add_to(self, site: Site) -> None:
        charge = site.variable(self.column, self.plugged * self.most_size)
        site.use("electricity", charge, self.plugged * self.most_size)
        site.pay(charge, self.om_per_kwh)
        # The variable is what is owed beyond the least.
        free = site.variable(
            f"{self.name}_owed_kwh", self.most_owed_kwh - self.least_owed_kwh, is_power=False
        )
        before, carries = site.before_in(self.cycle), site.data(-self.carries)
        due_kwh = site.data(self.arriving_kwh - self.least_owed_kwh)
        site.require(
            f"{self.name}_owing",
            lambda t: free[t] + carries[t] * free[before[t]] + site.step_h * charge[t] == due_kwh[t],
        )
        if self.invest:
            size, plugged, least_kw = (
                self.size + site.new_size(self.name),
                site.data(self.plugged),
                site.data(self.least_kw),
            )
            site.require(f"{self.name}_size", lambda t: charge[t] <= plugged[t] * size)
            site.require(f"{self.name}_least", lambda t: size >= least_kw[t])

    def breaches(self, flows: Mapping[str, Series], clock: Clock) -> Iterator[Breach]:
        charge_kw, owed_kwh = flows[self.column], flows[f"{self.name}_lacking_kwh"]
        before_kwh, firsts = np.roll(owed_kwh - self.least_owed_kwh, 1), clock.day_starts()
        if self.cycle == "day":
            before_kwh[firsts] = (owed_kwh - self.least_owed_kwh)[np.roll(firsts, -1) - 1]
        yield "size", charge_kw - self.plugged * self.size
        yield (
            "energy",
            abs(self.carries * before_kwh + self.arriving_kwh - charge_kw * clock.step_h - owed_kwh),
        )
        yield "sessions", np.maximum(owed_kwh - self.most_owed_kwh, self.least_owed_kwh - owed_kwh)

    def inner_flows(self) -> list[str]:
        return [f"{self.name}_lacking_kwh"]

    def derived_flows(self, values: Mapping[str, Series]) -> dict[str, Series]:
        return {f"{self.name}_lacking_kwh": values[f"{self.name}_owed_kwh"] + self.least_owed_kwh}

    def fixed_flows(self) -> dict[str, Series]:
        if self.is_smart or self.invest:
            return {}
        charge_kw = np.maximum(self.arriving_kwh - self.least_owed_kwh, 0.0) / self.step_h
        return {self.column: charge_kw, f"{self.name}_lacking_kwh": self.least_owed_kwh}

    def usual_use_kw(self) -> Series:
        return self.fixed_flows().get(self.column, self.even_kw)

    def habits(self) -> dict[str, float]:
        return {f"{self.name}_owed_kwh": _OF_WAITING}

    def carried_into(self, steps: list[int]) -> NDArray[np.bool_]:
        return (self.carries[steps] > 0) & (self.cycle == "period")

    def shortfall(self) -> str | None:
        needed_kw = self.least_kw.max()
        return (
            f"needs {needed_kw:.3g} kW and has {self.most_size:g}"
            if needed_kw > self.most_size + 1e-6
            else None
        )

    def scaled(self, share: float) -> Self:
        names = ("even_kw", "least_kw", "arriving_kwh", "least_owed_kwh", "most_owed_kwh")
        energies: Any = {name: share * getattr(self, name) for name in names}
        return dataclasses.replace(super().scaled(share), sessions=self.sessions * [1, 1, share], **energies)

    def at_once(self) -> Self:
        return dataclasses.replace(self, is_smart=False).with_sessions(self.sessions)

    def with_sessions(self, sessions: Sessions, days: Sequence[int] | None = None) -> Self:
        """`days` holds the first step of each day and the last day's end, if each is to be a cycle of its own."""
        days = days or ([0, len(self.plugged)] if self.cycle == "day" else None)
        series = _series(
            sessions,
            self.most_size * self.step_h,
            self.is_smart,
            days[-1] if days else len(self.plugged),
            days,
        )
        series["even_kw"], series["least_kw"] = (
            series["even_kw"] / self.step_h,
            series["least_kw"] / self.step_h,
        )
        return dataclasses.replace(self, sessions=sessions, cycle="day" if days else "period", **series)


def steps_of(sessions: Sessions) -> tuple[NDArray[np.intp], NDArray[np.intp], Series]:
    """Each session with each step that it touches, and its share of that step."""
    firsts = np.floor(sessions[:, 0]).astype(np.intp)
    counts = np.ceil(sessions[:, 1]).astype(np.intp) - firsts
    session = np.repeat(np.arange(len(sessions)), counts)
    step = np.arange(counts.sum()) + (firsts - counts.cumsum() + counts)[session]
    return session, step, np.minimum(sessions[session, 1], step + 1) - np.maximum(sessions[session, 0], step)


def _series(
    sessions: Sessions, step_kwh: float, is_smart: bool, count: int, days: Sequence[int] | None
) -> dict[str, Any]:
    """`step_kwh` is what the charger delivers in a whole step. Powers come as kWh for each step."""
    session, step, share = steps_of(sessions)
    start, end, kwh = sessions[session].T
    least_kwh = np.where(end > step + 1, np.maximum(kwh - step_kwh * (step + 1 - start), 0.0), 0.0)
    most_kwh = np.clip(step_kwh * (end - step - 1), least_kwh, kwh) if is_smart else least_kwh
    is_first, before = step == np.floor(start), np.roll(np.arange(count), 1)
    if days:
        edges = np.array(days)
        day = np.searchsorted(edges, start, side="right") - 1
        step = edges[day] + (step - edges[day]) % np.diff(edges)[day]
        before[edges[:-1]] = edges[1:] - 1

    def by_step(values: Series) -> Series:
        return np.bincount(step, values, count).astype(float)

    least_kwh, most_kwh, needed_kwh = by_step(least_kwh), by_step(most_kwh), np.zeros(count)
    is_free = most_kwh - least_kwh > _NO_KWH
    np.maximum.at(needed_kwh, step, kwh / (end - start))
    return {
        "plugged": by_step(share),
        "even_kw": by_step(share * kwh / (end - start)),
        "least_kw": needed_kwh,
        "arriving_kwh": by_step(kwh * is_first) + least_kwh[before],
        "carries": is_free[before].astype(float),
        "least_owed_kwh": least_kwh,
        "most_owed_kwh": np.where(is_free, most_kwh, least_kwh),
    }


class ChargerKeys(DeviceKeys):
    device = Charger
    own_keys = (*DeviceKeys.own_keys, "sessions", "kwh_per_year")
    words = {"kwh_per_year": ("energy", "kWh a year")}

    kw: Amount | None = None
    sessions: FileRef | None = None
    kwh_per_year: Amount | None = None
    plugged_in: Times | None = None
    charging: Literal["smart", "at_once"] = "smart"
    om_per_kwh: Amount = 0

    def model_post_init(self, context: Any) -> None:
        super().model_post_init(context)
        if (self.sessions is None) == (self.kwh_per_year is None) or not (self.sessions or self.plugged_in):
            raise ValueError("it needs either a file of `sessions`, or `kwh_per_year` with `plugged_in`")
        if self.invest and self.charging == "at_once":
            raise ValueError(
                "only a charger with `charging: smart` can be sized. Give its `kw` in place of `invest`"
            )

    def why_idle(self, key: str) -> str | None:
        return "there are `sessions`" if key == "plugged_in" and self.sessions else super().why_idle(key)

    def build(self, inputs: Inputs, **numbers: Any) -> Device:
        most_kw = (self.kw or 0.0) + (inputs.investment.up_to if inputs.investment else 0.0)
        sessions = (
            inputs.sessions(self.sessions, most_kw) if self.sessions else self._in_windows(inputs, most_kw)
        )
        empty = _series(sessions[:0], 0.0, False, inputs.step_count, None)
        cycle = "period" if inputs.is_dated else "day"
        charger = super().build(
            inputs,
            is_smart=self.charging == "smart",
            step_h=inputs.step_h,
            sessions=sessions,
            cycle=cycle,
            **empty,
        )
        assert isinstance(charger, Charger)
        return charger.with_sessions(sessions)

    def _in_windows(self, inputs: Inputs, most_kw: float) -> Sessions:
        """Every minute in which the car is plugged in brings the same part of the year's kWh."""
        is_plugged, minutes_per_year = inputs.minutes_within(self.plugged_in or ())
        kwh_per_minute = (self.kwh_per_year or 0.0) / max(minutes_per_year, 1)
        if 60 * kwh_per_minute > most_kw:
            cause = f"{most_kw:g} kW deliver only {most_kw * minutes_per_year / 60:,.0f} kWh in the hours `plugged_in`"
            raise inputs.error(cause, "kwh_per_year")
        runs = np.flatnonzero(np.diff(is_plugged, prepend=False, append=False)).reshape(-1, 2).tolist()
        if not inputs.is_dated and len(runs) > 1 and is_plugged[0] and is_plugged[-1]:
            runs[-1][1] += runs.pop(0)[1]
        edges = []
        for start, end in runs:  # a car that never leaves still needs its energy day by day
            length = _DAY_MINUTES if end - start > _LONGEST_WINDOW_DAYS * _DAY_MINUTES else end - start
            edges += [(first, min(first + length, end)) for first in range(start, end, length)]
        minutes = np.reshape(edges, (-1, 2))
        return np.c_[minutes / (60 * inputs.step_h), np.diff(minutes) * kwh_per_minute]
