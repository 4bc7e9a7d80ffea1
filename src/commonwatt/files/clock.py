"""Times as whole seconds since 1970, either in UTC or as a wall clock shows them."""

from datetime import date, datetime, timedelta, tzinfo

import numpy as np
from numpy.typing import NDArray

Seconds = NDArray[np.int64]
HOUR_S, DAY_S = 3600, 86400
TYPICAL_YEAR_START_S = 11323 * DAY_S  # 2001, a year of 365 days
_EPOCH = datetime(1970, 1, 1)


def seconds_of(day: date) -> int:
    return (day - _EPOCH.date()).days * DAY_S


def date_of(days: int) -> date:
    """That many days after the start of 1970."""
    return _EPOCH.date() + timedelta(days)


def wall_text(wall_s: int) -> str:
    return (_EPOCH + timedelta(seconds=int(wall_s))).isoformat(" ", "minutes")


def offsets_s(zone: tzinfo | None, utc_s: Seconds) -> Seconds:
    """How far the zone's clock is ahead of UTC. Without a zone the clock is its own UTC."""
    if zone is None:
        return np.zeros_like(utc_s)

    def at(times_s: Seconds) -> Seconds:
        offsets = (datetime.fromtimestamp(time_s, zone).utcoffset() for time_s in times_s.tolist())
        return np.array([(offset or timedelta()).total_seconds() for offset in offsets], dtype=np.int64)

    days, day_of = np.unique(utc_s // DAY_S, return_inverse=True)
    at_start = at(days * DAY_S)
    offsets, changing = at_start[day_of], (at_start != at((days + 1) * DAY_S))[day_of]
    offsets[changing] = at(utc_s[changing])
    return offsets


def to_utc(zone: tzinfo | None, wall_s: Seconds) -> tuple[Seconds, NDArray[np.bool_]]:
    """Return the instants, and which wall times exist. A repeated time is the earlier one when first seen."""
    early, late = (wall_s - offsets_s(zone, wall_s + shift_s) for shift_s in (-DAY_S, DAY_S))
    early_fits, late_fits = (utc_s + offsets_s(zone, utc_s) == wall_s for utc_s in (early, late))
    seen_before = np.ones(len(wall_s), dtype=bool)
    seen_before[np.unique(wall_s, return_index=True)[1]] = False
    return np.where(late_fits & (seen_before | ~early_fits), late, early), early_fits | late_fits


def in_typical_year(times_s: Seconds) -> Seconds:
    """The same month, day and time in the typical year; 29 February becomes the 28th."""
    days = (times_s // DAY_S).astype("datetime64[D]")
    months = days.astype("datetime64[M]")
    month, day = months.astype(np.int64) % 12, (days - months).astype(np.int64)
    day[(month == 1) & (day == 28)] = 27
    first = (np.datetime64("2001-01") + month).astype("datetime64[D]").astype(np.int64)
    return (first + day) * DAY_S + times_s % DAY_S
