"""The energy between a counter's readings, in even intervals."""

from collections.abc import Callable, Sequence

import numpy as np

from commonwatt.files.base.cells import Numbers
from commonwatt.files.base.clock import HOUR_S, Seconds
from commonwatt.files.base.text import and_more
from commonwatt.files.meters.counters import Rises
from commonwatt.files.timing.intervals import Intervals

_STEPS_S = (900, 1800, HOUR_S)


def even_intervals(
    counters: Sequence[Rises], step_s: int | None, most_s: int, text: Callable[[int], str]
) -> tuple[Intervals, list[str]]:
    """The sum of the counters. `step_s` is None where there is a reading only at each change."""
    at_s = counters[0].at_s
    distances_s, notices = np.diff(at_s), []
    first_s, last_s = (
        max(int(rises.at_s[0]) for rises in counters),
        min(int(rises.at_s[-1]) for rises in counters),
    )
    if step_s is None:
        # No finer than the readings can tell.
        step_s = next((step_s for step_s in _STEPS_S if np.quantile(distances_s, 0.99) <= step_s), HOUR_S)
        slack_s = int(min(np.median(distances_s), step_s / 4))
        first_s, last_s = -(-(first_s - slack_s) // step_s) * step_s, last_s + slack_s
        notices.append(
            f"Its readings come at uneven times and are turned into steps of {step_s // 60} minutes."
        )
    else:
        finer_s, counts = np.unique(distances_s[distances_s < step_s], return_counts=True)
        step_s = int(np.gcd.reduce([step_s, *finer_s[counts >= 8]]))
        for index in np.flatnonzero((distances_s > step_s) & (distances_s - step_s <= most_s))[:1]:
            more = and_more((distances_s > step_s).sum())
            notices.append(
                f"No reading at {text(at_s[index] + step_s)}{more}: the energy around it is spread evenly."
            )
        phases_s, counts = np.unique(at_s % step_s, return_counts=True)
        first_s += int(phases_s[counts.argmax()] - first_s) % step_s
    if not 0 < (last_s - first_s) // step_s <= 4_000_000:
        raise ValueError(f"its readings run from {text(first_s)} to {text(last_s)}, which is no usable span.")
    edges_s = np.arange(first_s, last_s + 1, step_s)
    kwh = np.sum([_between(rises, edges_s, most_s + step_s) for rises in counters], axis=0)
    known = ~np.isnan(kwh)
    if not known.any():
        raise ValueError(
            f"it has a reading every {np.median(distances_s) / HOUR_S:.3g} hours, and needs one every hour."
        )
    reach_s = int(edges_s[0]), int(edges_s[-1])
    return Intervals(edges_s[:-1][known], np.full(known.sum(), step_s), kwh[known], reach_s), notices


def _between(rises: Rises, edges_s: Seconds, longest_s: int) -> Numbers:
    """A long silence is a gap, unless the counter rose no more in it than it does in one step."""
    distances_s = np.diff(rises.at_s)
    is_long = distances_s > longest_s
    unknown = np.isnan(rises.kwh) | (is_long & (rises.kwh > np.nanmax(rises.kwh[~is_long], initial=0)))
    kwh, unknown_s = (
        np.diff(np.interp(edges_s, rises.at_s, np.r_[0, np.cumsum(amounts)]))
        for amounts in (np.where(unknown, 0, rises.kwh), unknown * distances_s)
    )
    return np.where(unknown_s > 0.5, np.nan, kwh.round(9))
