"""Intervals of any length as values on an even timeline."""

import numpy as np
from numpy.typing import NDArray

from commonwatt.files import clock
from commonwatt.files.clock import DAY_S
from commonwatt.files.grid import MOST_ROWS
from commonwatt.files.instants import Instants
from commonwatt.files.intervals import Intervals
from commonwatt.files.timeline import Timeline
from commonwatt.files.times import Times


def place(
    times: Times, instants: Instants, intervals: Intervals, are_amounts: bool
) -> tuple[Timeline, NDArray[np.float64]]:
    """At the finest step, with NaN in gaps. A longer interval shares out an amount, and repeats any other value."""
    starts_s, values = intervals.starts_s, intervals.values
    step_s = int(np.gcd.reduce(intervals.lengths_s))
    first_s, until_s = _span_s(times, instants, intervals, step_s)
    parts = intervals.lengths_s // step_s
    is_typical = times.dated and (times.options.typical_year or times.table.facts.typical_year)
    if max(parts.sum(), (365 * DAY_S if is_typical else until_s - first_s) // step_s) > 2 * MOST_ROWS:
        span = f"{clock.wall_text(first_s)} to {clock.wall_text(until_s)}"
        raise times.table.grid.error(
            f"the times run from {span}, which makes too many steps of {step_s} seconds."
        )
    if parts.max() > 1:
        starts_s = clock.cut_into_steps(starts_s, parts, step_s)
        values = (values / parts**are_amounts).repeat(parts)
    zone, zone_from = instants.zone, instants.zone_from
    if not times.dated:
        timeline = Timeline("day", int(starts_s[0]) % step_s, step_s, -(-DAY_S // step_s))
        starts_s = starts_s % DAY_S
    elif is_typical:
        # By the file's own calendar, so that a leap day shifts nothing.
        offset_s = int(clock.offsets_s(zone, np.array([clock.TYPICAL_YEAR_START_S]))[0])
        wall_s = starts_s + offset_s
        first, last = (clock.date_of(int(time_s) // DAY_S).year for time_s in wall_s[[0, -1]])
        year = (
            first if first == last and times.table.facts.typical_year and first not in (2001, 2004) else None
        )
        first_s = clock.TYPICAL_YEAR_START_S + int(wall_s[0]) % step_s - offset_s
        timeline = Timeline("typical_year", first_s, step_s, -(-365 * DAY_S // step_s), zone, zone_from, year)
        starts_s = clock.in_typical_year(wall_s) - offset_s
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
