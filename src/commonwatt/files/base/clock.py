"""Times as whole seconds since 1970, either in UTC or as a wall clock shows them."""

from bisect import bisect_left
from datetime import UTC, date, datetime, timedelta, tzinfo
from functools import lru_cache, partial

import numpy as np
from numpy.typing import NDArray

from commonwatt.files.base.cells import Mask, Numbers

Seconds = NDArray[np.int64]
HOUR_S, DAY_S = 3600, 86400
TYPICAL_YEAR_START_S = 11323 * DAY_S  # 2001, a year of 365 days
_SPAN_S = 400 * DAY_S
_EPOCH = datetime(1970, 1, 1)


def seconds_of(day: date) -> int:
    return (day - _EPOCH.date()).days * DAY_S


def date_of(days: int) -> date:
    """That many days after the start of 1970."""
    return _EPOCH.date() + timedelta(days)


def wall_text(time_s: float, zone: tzinfo | None = None) -> str:
    """As that zone's clock shows it."""
    return (_EPOCH + timedelta(seconds=int(time_s) + offset_s(zone, int(time_s)))).isoformat(" ", "minutes")


def offset_s(zone: tzinfo | None, utc_s: int) -> int:
    """How far the zone's clock is ahead of UTC. Without a zone the clock is its own UTC."""
    ahead = zone and (_EPOCH.replace(tzinfo=UTC) + timedelta(seconds=utc_s)).astimezone(zone).utcoffset()
    return int(ahead.total_seconds()) if ahead else 0


def offsets_s(zone: tzinfo | None, utc_s: Seconds) -> Seconds:
    """The `offset_s` of each."""
    if zone is None or not len(utc_s):
        return np.zeros_like(utc_s)
    spans = range(int(utc_s.min()) // _SPAN_S, int(utc_s.max()) // _SPAN_S + 1)
    from_s, ahead_s = np.array([change for span in spans for change in _changes(zone, span)]).T
    return ahead_s[np.searchsorted(from_s, utc_s, side="right") - 1]


@lru_cache(maxsize=4096)
def _changes(zone: tzinfo, span: int) -> list[tuple[int, int]]:
    """Each offset that holds within that span, after the instant from which it does."""
    at = partial(offset_s, zone)
    changes = [(span * _SPAN_S, at(span * _SPAN_S))]
    for day_s in range(span * _SPAN_S, (span + 1) * _SPAN_S, DAY_S):
        if at(day_s + DAY_S) != changes[-1][1]:
            minutes_s = range(day_s, day_s + DAY_S + 1, 60)
            from_s = minutes_s[bisect_left(minutes_s, True, key=lambda time_s: at(time_s) != changes[-1][1])]
            changes.append((from_s, at(from_s)))
    return changes


def to_utc(zone: tzinfo | None, wall_s: Seconds) -> tuple[Seconds, Mask]:
    """Return the instants, and which wall times exist. A repeated time is the earlier and the later by turns."""
    if zone is None:
        return wall_s, np.ones(len(wall_s), dtype=bool)
    early, late = (wall_s - offsets_s(zone, wall_s + shift_s) for shift_s in (-DAY_S, DAY_S))
    early_fits, late_fits = (utc_s + offsets_s(zone, utc_s) == wall_s for utc_s in (early, late))
    twofold = np.flatnonzero(early != late)
    twofold = twofold[np.argsort(wall_s[twofold], kind="stable")]
    is_second = np.zeros(len(wall_s), dtype=bool)
    is_second[twofold] = (np.arange(len(twofold)) - np.searchsorted(wall_s[twofold], wall_s[twofold])) % 2
    return np.where(late_fits & (is_second | ~early_fits), late, early), early_fits | late_fits


def in_year(times_s: Seconds, year: int = 2001) -> Seconds:
    """The same month, day and time, by default in the typical year; 29 February becomes the 28th."""
    days = (times_s // DAY_S).astype("datetime64[D]")
    months = days.astype("datetime64[M]")
    month, day = months.astype(np.int64) % 12, (days - months).astype(np.int64)
    day[(month == 1) & (day == 28)] = 27
    first = (np.datetime64(f"{year}-01") + month).astype("datetime64[D]").astype(np.int64)
    return (first + day) * DAY_S + times_s % DAY_S


def in_steps(
    starts_s: Seconds, lengths_s: Seconds, values: Numbers, step_s: int, are_amounts: bool
) -> tuple[Seconds, Numbers]:
    """The start and value of each step. A longer interval shares out an amount, and repeats any other value."""
    counts = lengths_s // step_s
    within = np.arange(counts.sum()) - (np.cumsum(counts) - counts).repeat(counts)
    return starts_s.repeat(counts) + step_s * within, (values / counts**are_amounts).repeat(counts)
