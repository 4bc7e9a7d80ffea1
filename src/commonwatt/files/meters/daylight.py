"""Series that follow the sun, and the nights that an inverter leaves blank."""

import dataclasses
from datetime import UTC

import numpy as np

from commonwatt.files.base import clock
from commonwatt.files.base.cells import Mask, Numbers
from commonwatt.files.base.clock import DAY_S, HOUR_S, Seconds
from commonwatt.files.meters.readings import Readings

_DARK = 0.01  # of the brightest hour
_NEAR_DAYS = 7
_TWILIGHT_S = 2 * HOUR_S


def follows_the_sun(power_kw: Numbers, wall_s: Seconds, is_local: bool = True) -> bool:
    """Nothing at night, and on most days one hump that rises gently, around noon if the clock is local."""
    hours, lit_kw = wall_s % DAY_S // HOUR_S, np.maximum(np.nan_to_num(power_kw), 0)
    by_hour = np.bincount(hours, lit_kw, 24)
    if not by_hour.any() or np.nansum(power_kw) < 0.95 * by_hour.sum():  # a net figure is negative at night
        return False
    noon = int(by_hour.argmax())
    hump = np.roll(by_hour, 12 - noon) / by_hour.max()
    lit = np.flatnonzero(hump > _DARK)
    if not 4 <= len(lit) <= 20 or np.ptp(lit) >= len(lit) or (is_local and not 8 <= noon <= 16):
        return False
    dips = np.r_[
        np.maximum.accumulate(hump[:12]) - hump[:12], np.maximum.accumulate(hump[:11:-1]) - hump[:11:-1]
    ]
    is_gentle = hump[lit[[0, -1]]].max() < 0.7 and hump[lit].min() < 0.45 and dips.max() < 0.45
    by_day = np.bincount((wall_s - wall_s.min() + (12 - noon) * HOUR_S + DAY_S) // DAY_S, lit_kw)
    return bool(is_gentle and np.count_nonzero(by_day) >= 0.5 * np.ptp(wall_s) / DAY_S)


def is_sunny(readings: Readings) -> bool:
    return follows_the_sun(readings.values, readings.timeline.wall_s(), readings.timeline.zone != UTC)


def with_dark_nights(readings: Readings) -> Readings:
    """With 0 in the nights, if the series follows the sun and has no values then. A gap by day stays one."""
    timeline = readings.timeline
    if not np.isnan(readings.values).any() and timeline.count * timeline.step_s >= DAY_S:
        return readings
    if DAY_S % timeline.step_s or timeline.basis == "typical_year" or not is_sunny(readings):
        return readings
    first_s, until_s = (
        edge_s + clock.offset_s(timeline.zone, edge_s)
        for edge_s in (timeline.start_s, timeline.start_s + timeline.count * timeline.step_s)
    )
    ends = (
        (0, 0)
        if timeline.basis == "day"
        else (first_s % DAY_S // timeline.step_s, -until_s % DAY_S // timeline.step_s)
    )
    whole = readings.padded(*ends)
    night, twilight = _nights(whole)
    blank = np.isnan(whole.values)
    if not night.any() or blank[night].mean() < 0.5:
        return readings
    zeros = blank & night
    for first, stop in whole.gaps():
        zeros[first:stop] |= twilight[first:stop].all() and night[first:stop].any()
    values = np.where(zeros, 0.0, whole.values)
    known = np.flatnonzero(~np.isnan(values))
    first, stop = min(int(known[0]), ends[0]), max(int(known[-1]) + 1, len(values) - ends[1])
    notice = f"'{readings.column}' follows the sun and has no values at night, so the nights count as 0."
    return dataclasses.replace(
        readings,
        timeline=dataclasses.replace(
            timeline, start_s=whole.timeline.start_s + first * timeline.step_s, count=stop - first
        ),
        values=values[first:stop],
        notices=(*readings.notices, notice),
    )


def _nights(readings: Readings) -> tuple[Mask, Mask]:
    """The steps at whose time of day no day nearby has any power; and those with the twilight around them."""
    step_s, count = readings.timeline.step_s, readings.timeline.count
    per_day, lit = DAY_S // step_s, readings.values > 0
    by_day = np.pad(lit, (0, -count % per_day)).reshape(-1, per_day)
    so_far, days = np.cumsum(np.pad(by_day, ((1, 0), (0, 0))), axis=0), np.arange(len(by_day))
    near: Numbers = (
        so_far[np.minimum(days + _NEAR_DAYS + 1, len(days))] - so_far[np.maximum(days - _NEAR_DAYS, 0)]
    )
    # After weeks without a value, only the hours that are dark all year count as night.
    night = np.where(near.any(axis=1, keepdims=True), near == 0, so_far[-1] == 0).ravel()[:count]
    reach = _TWILIGHT_S // step_s
    return night, np.convolve(night, np.ones(2 * reach + 1))[reach : reach + count] > 0
