"""Readings as means over a case's steps, which conserves energy."""

import math
from dataclasses import dataclass
from datetime import tzinfo
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from commonwatt.files.base import clock
from commonwatt.files.base.cells import Numbers
from commonwatt.files.base.clock import DAY_S, Seconds
from commonwatt.files.meters.readings import Readings

LATE_DAYS = 100  # a file that ends up to that much too early is late, and not of another year


@dataclass(frozen=True, eq=False)
class Steps:
    start_s: Seconds  # in UTC if there is a zone, else by the wall clock
    wall_s: Seconds
    step_s: int
    zone: tzinfo | None
    dated: bool


class Gap(NamedTuple):
    file: str
    column: str
    start: str
    minutes: float


def resample(readings: Readings, steps: Steps) -> tuple[Numbers, list[Gap]]:
    """Return a value for each step, and the gaps that were filled for them."""
    timeline, slots = readings.timeline, slots_of(readings, steps)
    before, after = max(-int(slots.min()), 0), max(int(slots.max()) + 1 - timeline.count, 0)
    if readings.has_open_ends and 0 < max(before, after) * timeline.step_s <= 60 * readings.max_gap_minutes:
        return resample(readings.padded(before, after), steps)
    if before or after:
        first, last = (clock.wall_text(wall_s)[:10] for wall_s in steps.wall_s[[0, -1]])
        advice = (
            "Add the readings that it lacks, or shorten `period`."
            if not before and after * timeline.step_s <= LATE_DAYS * DAY_S
            else "Shorten `period`, or set `typical_year: true` on this file to use it for any year."
        )
        raise readings.error(
            f"it runs from {timeline.text(0)} to {timeline.text(timeline.count)}, but the case needs {first} to "
            f"{last}. {advice}"
        )
    values, gaps = _filled(readings, slots)
    return step_means(values[slots]), gaps


def slots_of(readings: Readings, steps: Steps) -> NDArray[np.int64]:
    """For each step, the slots of its equal parts. They may lie beyond the file's ends."""
    timeline = readings.timeline
    if timeline.zone is None:
        starts_s = steps.wall_s
    else:
        starts_s = steps.start_s if steps.zone else clock.to_utc(timeline.zone, steps.wall_s)[0]
    slice_s = math.gcd(steps.step_s, timeline.step_s, int(starts_s[0]) - timeline.start_s)
    times_s = starts_s[:, None] + np.arange(0, steps.step_s, slice_s)
    if timeline.basis == "typical_year":
        # By the file's own calendar, so that a leap day shifts nothing.
        offset_s = clock.offset_s(timeline.zone, timeline.start_s)
        times_s = clock.in_year(times_s + offset_s) - offset_s
    elapsed_s = times_s - timeline.start_s
    if timeline.basis != "dated":
        elapsed_s %= DAY_S if timeline.basis == "day" else 365 * DAY_S
    return elapsed_s // timeline.step_s


def interpolated(values: Numbers) -> Numbers:
    """In a straight line across each gap."""
    known = np.flatnonzero(~np.isnan(values))
    return np.interp(np.arange(len(values)), known, values[known])


def step_means(parts: Numbers) -> Numbers:
    """Over the last axis. Equal parts keep their value to the last digit."""
    if parts.shape[-1] == 1:
        return parts[..., 0]
    return np.where(np.ptp(parts, axis=-1) == 0, parts[..., 0], parts.mean(axis=-1))


def _filled(readings: Readings, slots: NDArray[np.int64]) -> tuple[Numbers, list[Gap]]:
    timeline, values = readings.timeline, readings.values
    used = np.zeros(timeline.count, dtype=bool)
    used[slots] = True
    gaps = []
    for first, stop in readings.gaps():
        if not used[first:stop].any():
            continue
        minutes = (stop - first) * timeline.step_s / 60
        if readings.cause_of_gaps:
            raise readings.error(readings.cause_of_gaps)
        if minutes > readings.max_gap_minutes:
            raise readings.error(
                f"there are no values for {minutes:,.0f} minutes from {timeline.text(first)}, and gaps are filled up "
                f"to {readings.max_gap_minutes} minutes. Mend the file, shorten `period` or raise `max_gap_minutes`."
            )
        gaps.append(Gap(readings.files, readings.column, timeline.text(first), minutes))
    return interpolated(values) if gaps else values, gaps
