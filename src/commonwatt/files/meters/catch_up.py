"""A meter that was out of reach may book the energy of a gap in the first row after it."""

import dataclasses

import numpy as np
from numpy.typing import NDArray

from commonwatt.files.base.cells import Mask, Numbers
from commonwatt.files.timing.intervals import Intervals

_NEIGHBOURS = 8


def spread_catch_ups(intervals: Intervals, counted: Numbers | None, most_s: int) -> tuple[Intervals, Mask]:
    """Such a row's interval then begins where the gap does, unless the gap is longer than `most_s`.

    `counted` is a counter's reading at the end of each interval, if the file has one. Also returns the rows.
    """
    starts_s, lengths_s = intervals.starts_s, intervals.lengths_s
    gaps_s = np.r_[0, np.diff(starts_s) - lengths_s[:-1]]
    after = np.flatnonzero(gaps_s)
    holds_gap = np.zeros(len(starts_s), dtype=bool)
    if len(after) and len(starts_s) - len(after) > 2 * _NEIGHBOURS:
        holds_gap[after] = _by_size(intervals.values, after, 1 + gaps_s[after] / lengths_s[after])
    if counted is not None:
        rises = counted[after] - counted[after - 1]
        known = ~np.isnan(rises)
        holds_gap[after[known]] = np.isclose(rises, intervals.values[after], rtol=0.02)[known]
    added_s = np.where(holds_gap & (gaps_s <= most_s), gaps_s, 0)
    return dataclasses.replace(
        intervals, starts_s=starts_s - added_s, lengths_s=lengths_s + added_s
    ), holds_gap


def _by_size(values: Numbers, after: NDArray[np.intp], steps: Numbers) -> Mask:
    """A value that stands out from those around it, by about as many steps as its gap has."""
    ordinary = np.delete(values, after)
    places = after - np.arange(len(after))
    around = ordinary[np.clip(places[:, None] + np.arange(-_NEIGHBOURS, _NEIGHBOURS), 0, len(ordinary) - 1)]
    nearest = around[:, _NEIGHBOURS - 1 : _NEIGHBOURS + 1]  # which alone follow a rise as steep as the sun's
    found, usual = values[after], np.maximum(around.mean(axis=1), nearest.mean(axis=1))
    fits = (found > usual * steps / 2) & (found < usual * steps * 3)
    stands_out = fits & (found > 1.5 * around.max(axis=1))
    # Each may pass for an ordinary value, and yet all together show the habit of the meter.
    is_habit = (
        len(after) >= 3 and (usual > 0).all() and np.median(found / usual / np.maximum(steps * 0.7, 1.6)) > 1
    )
    # Among many gaps that hold nothing of the kind, one high value is chance.
    return np.full(len(after), True) if is_habit else stands_out & (steps >= (3 if len(after) < 3 else 4))
