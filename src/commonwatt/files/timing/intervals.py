"""The interval that each row's value belongs to. The step may change within a file."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from commonwatt.errors import InputError
from commonwatt.files.base.cells import Numbers, distinct_sorted
from commonwatt.files.base.clock import HOUR_S, Seconds
from commonwatt.files.grid.grid import MOST_ROWS
from commonwatt.files.timing.as_written import Times
from commonwatt.files.timing.in_utc import Instants
from commonwatt.files.timing.repeats import Timed, refuse_mixed_directions, repeated_time, sums_of_days

_REPEATS_OF_A_NEW_STEP = 8


@dataclass(frozen=True)
class Intervals:
    """In the order of time, each with a value."""

    starts_s: Seconds
    lengths_s: Seconds
    values: Numbers
    reach_s: tuple[int, int]  # from and until, with the blank rows at either end


def one_row_a_time(times: Times, instants: Instants, values: Numbers) -> tuple[Timed, list[str]]:
    """The rows that hold a value, less copies and sums; and notices."""
    table, notices = times.table, []
    filled = np.flatnonzero(instants.exists & ~np.isnan(values))
    if not len(filled):
        raise table.grid.error("the column holds no values.")
    filled = filled[np.argsort(instants.at_s[filled], kind="stable")]
    timed = Timed(times.rows[filled], instants.at_s[filled], times.wall_s[filled], values[filled])
    twins = np.flatnonzero(np.diff(timed.at_s) == 0)
    if len(twins):
        is_copy = timed.values[twins] == timed.values[twins + 1]
        kept = ~(is_sum := sums_of_days(timed, twins[~is_copy]))
        for twin in twins[~is_copy & kept[twins] & kept[twins + 1]][:1]:
            raise repeated_time(table, timed, twin)
        kept[twins[is_copy] + 1] = False
        notices += [f"{is_sum.sum():,} rows hold the sum of a day and are left out."] * bool(is_sum.any())
        notices += [f"{is_copy.sum():,} rows are exact copies of others and count once."] * bool(
            is_copy.any()
        )
    refuse_mixed_directions(table, timed)
    return (Timed._make(part[kept] for part in timed) if len(twins) else timed), notices


def intervals_of(times: Times, instants: Instants, timed: Timed, at_end: bool) -> Intervals:
    all_s = distinct_sorted(instants.at_s[instants.exists])
    if times.stated_lengths_s is not None and not at_end:
        by_row = np.zeros(len(times.table.grid), dtype=np.int64)
        by_row[times.rows] = times.stated_lengths_s
        lengths_s = _through_clock_changes(by_row[timed.rows], timed.at_s, times.step_s)
    else:
        sign = -1 if at_end else 1
        lengths_s = _lengths_s(sign * all_s[::sign], times.step_s)[::sign][np.searchsorted(all_s, timed.at_s)]
    starts_s = timed.at_s - at_end * lengths_s
    idle_s = np.diff(starts_s) - lengths_s[:-1]
    step_s = np.gcd.reduce(lengths_s)
    for index in np.flatnonzero((idle_s < 0) | (idle_s % step_s != 0) | (not times.is_even))[:1]:
        raise _uneven(times, timed, index)
    if times.stated_lengths_s is None and idle_s.any():
        firsts, counts = _runs(idle_s)
        for index in firsts[(counts >= _REPEATS_OF_A_NEW_STEP) & (idle_s[firsts] > 0)][:1]:
            raise times.table.grid.error(
                f"from here the rows are {lengths_s[index] / 60:g} minutes apart, but there is a value only every "
                f"{(lengths_s[index] + idle_s[index]) / 60:g}. If each is for all that time, remove the rows between.",
                times.table.grid.row(timed.rows[index]),
            )
    reach_s = int(all_s[0] - at_end * lengths_s[0]), int(all_s[-1] + (not at_end) * lengths_s[-1])
    return Intervals(starts_s, lengths_s, timed.values, reach_s)


def spread_sessions(
    times: Times, instants: Instants, values: Numbers, are_amounts: bool
) -> tuple[Intervals, str]:
    """Minutes from the first start to the last end, which hold 0 between the sessions; and a notice."""
    assert times.session_lengths_s is not None
    sessions = np.column_stack([instants.at_s, times.session_lengths_s, values])[~np.isnan(values)]
    if not len(sessions):
        raise times.table.grid.error("the column holds no values.")
    starts_s, lengths_s, values = np.unique(sessions, axis=0).T
    firsts = (starts_s // 60).astype(np.int64)
    counts = np.maximum(np.ceil((starts_s + lengths_s) / 60).astype(np.int64) - firsts, 1)
    if (count := (firsts + counts).max() - firsts[0]) > MOST_ROWS:
        raise times.table.grid.error(
            f"its sessions span more than {MOST_ROWS:,} minutes, which is the limit."
        )
    by_minute = np.zeros(count)
    for first, minutes, value in zip(firsts - firsts[0], counts, values, strict=True):
        by_minute[first : first + minutes] += value / minutes**are_amounts
    edges_s = 60 * (firsts[0] + np.arange(count + 1))
    notice = (
        f"Its rows are {len(values):,} sessions. Each is spread evenly over its time, with 0 between them."
    )
    return Intervals(edges_s[:-1], np.diff(edges_s), by_minute, (int(edges_s[0]), int(edges_s[-1]))), notice


def _through_clock_changes(stated_s: Seconds, starts_s: Seconds, usual_s: int) -> Seconds:
    """A range such as 01:45-03:00 or 02:45-02:00 is as long as the one before it."""
    before_s = np.r_[usual_s, stated_s[:-1]]
    overlaps = np.r_[stated_s[:-1] > np.diff(starts_s), True]
    is_off = (stated_s <= 0) | (overlaps & (stated_s - before_s == HOUR_S))
    return np.where(is_off, np.where(before_s > 0, before_s, usual_s), stated_s)


def _lengths_s(starts_s: Seconds, usual_s: int) -> Seconds:
    """A distance that comes again and again is a new step. Any other is a gap."""
    distances_s = np.diff(starts_s)
    if (distances_s == usual_s).all():
        return np.full(len(starts_s), usual_s)
    firsts, counts = _runs(distances_s)
    run_s = distances_s[firsts]
    # Chance seldom drops many rows in an even pattern, and never adds any.
    skipped = counts * (run_s / usual_s - 1)
    is_likely = (counts >= 3) & (run_s <= HOUR_S) & ((skipped >= _REPEATS_OF_A_NEW_STEP) | (run_s < usual_s))
    is_step = (counts >= _REPEATS_OF_A_NEW_STEP) | is_likely
    finest_s = run_s[is_step].min(initial=usual_s)
    # Among finer rows, a distance of the usual step may still be a gap.
    is_step |= (run_s == finest_s) | ((run_s == usual_s) & (counts >= 3))
    settled = np.flatnonzero(is_step.repeat(counts))
    if not len(settled):
        return np.full(len(starts_s), usual_s)
    latest = np.searchsorted(settled, np.arange(len(starts_s)), side="right") - 1
    return distances_s[settled[np.maximum(latest, 0)]]


def _runs(numbers: Seconds) -> tuple[NDArray[np.intp], NDArray[np.intp]]:
    """The first index of each run of equal numbers, and its length."""
    firsts = np.flatnonzero(np.r_[True, np.diff(numbers) != 0])
    return firsts, np.diff(np.r_[firsts, len(numbers)])


def _uneven(times: Times, timed: Timed, index: int) -> InputError:
    grid = times.table.grid
    if not times.is_even:
        return grid.error(
            "its rows come at uneven times, so the interval of a value is unknown. Export it at an even step, "
            "or export the meter's running readings."
        )
    minutes = (timed.at_s[index + 1] - timed.at_s[index]) / 60
    return grid.error(
        f"this row comes {minutes:g} minutes after the one before, which does not fit the step of "
        f"{times.step_s / 60:g} minutes. Mend its time.",
        grid.row(timed.rows[index + 1]),
    )
