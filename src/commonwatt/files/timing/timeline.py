"""An even run of intervals, and a column's values placed on it."""

from dataclasses import dataclass
from datetime import tzinfo
from typing import Literal

import numpy as np

from commonwatt.files.base import clock
from commonwatt.files.base.cells import Numbers
from commonwatt.files.base.clock import DAY_S, Seconds
from commonwatt.files.grid.grid import MOST_ROWS
from commonwatt.files.timing.as_written import Times
from commonwatt.files.timing.in_utc import Instants, ZoneSource
from commonwatt.files.timing.intervals import Intervals


@dataclass(frozen=True)
class Timeline:
    basis: Literal["day", "dated", "typical_year"]
    start_s: int  # in UTC if there is a zone, else by the wall clock
    step_s: int
    count: int
    zone: tzinfo | None = None
    zone_from: ZoneSource = "setting"
    year: int | None = None  # of a typical year whose rows all name the same

    def text(self, slot: int) -> str:
        """The start of an interval by the file's clock."""
        text = clock.wall_text(self.start_s + slot * self.step_s, self.zone)
        return {"day": text[11:], "typical_year": text[5:]}.get(self.basis, text)

    def wall_s(self) -> Seconds:
        """The start of each interval by the file's clock."""
        starts_s = self.starts_s()
        return starts_s + clock.offsets_s(self.zone, starts_s)

    def starts_s(self) -> Seconds:
        """Those of a typical year fall in the `year` that its file names, if that has the same days."""
        starts_s = self.start_s + self.step_s * np.arange(self.count)
        if self.year is None:
            return starts_s
        offset_s = clock.offset_s(self.zone, self.start_s)
        return clock.in_year(starts_s + offset_s, self.year) - offset_s


def place(
    times: Times, instants: Instants, intervals: Intervals, are_amounts: bool
) -> tuple[Timeline, Numbers]:
    """At the finest step, with NaN in gaps."""
    step_s = int(np.gcd.reduce(intervals.lengths_s))
    first_s, until_s = _span_s(times, instants, intervals, step_s)
    is_typical = times.dated and (times.options.typical_year or times.table.facts.typical_year)
    if (
        max(intervals.lengths_s.sum(), 365 * DAY_S if is_typical else until_s - first_s) // step_s
        > 2 * MOST_ROWS
    ):
        span = f"{clock.wall_text(first_s)} to {clock.wall_text(until_s)}"
        raise times.table.grid.error(
            f"the times run from {span}, which makes too many steps of {step_s} seconds."
        )
    starts_s, values = clock.in_steps(
        intervals.starts_s, intervals.lengths_s, intervals.values, step_s, are_amounts
    )
    zone, zone_from = instants.zone, instants.zone_from
    if not times.dated:
        timeline = Timeline("day", int(starts_s[0]) % step_s, step_s, -(-DAY_S // step_s))
        starts_s = starts_s % DAY_S
    elif is_typical:
        # By the file's own calendar, so that a leap day shifts nothing.
        offset_s = clock.offset_s(zone, clock.TYPICAL_YEAR_START_S)
        wall_s = starts_s + offset_s
        first, last = (clock.date_of(int(time_s) // DAY_S).year for time_s in wall_s[[0, -1]])
        year = (
            first if first == last and times.table.facts.typical_year and first not in (2001, 2004) else None
        )
        first_s = clock.TYPICAL_YEAR_START_S + int(wall_s[0]) % step_s - offset_s
        timeline = Timeline("typical_year", first_s, step_s, -(-365 * DAY_S // step_s), zone, zone_from, year)
        starts_s = clock.in_year(wall_s) - offset_s
    else:
        timeline = Timeline("dated", first_s, step_s, (until_s - first_s) // step_s, zone, zone_from)
    placed = np.full(timeline.count, np.nan)
    placed[(starts_s - timeline.start_s) // step_s] = values  # of several years, the last holds
    return timeline, placed


def _span_s(times: Times, instants: Instants, intervals: Intervals, step_s: int) -> tuple[int, int]:
    """Blank rows at either end count if they are few enough to be filled, and of a day that has values."""
    edges_s = np.array([intervals.starts_s[0], intervals.starts_s[-1] + intervals.lengths_s[-1]])
    wall_s = edges_s + clock.offsets_s(instants.zone, edges_s)
    blank_s = np.array([edges_s[0] - intervals.reach_s[0], intervals.reach_s[1] - edges_s[1]])
    blank_s[blank_s > 60 * times.options.max_gap_minutes] = 0
    before_s, after_s = np.clip(blank_s, 0, wall_s * [1, -1] % DAY_S) // step_s * step_s
    return int(edges_s[0] - before_s), int(edges_s[1] + after_s)
