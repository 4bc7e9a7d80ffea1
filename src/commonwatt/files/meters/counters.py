"""Running meter readings: telling them from energies, and the energy between them."""

from collections.abc import Callable
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from commonwatt.files.base.cells import Mask, Numbers
from commonwatt.files.base.clock import DAY_S, HOUR_S, Seconds
from commonwatt.files.base.text import and_more

_JUMP = 20  # times the fastest ordinary rise
_LEAST_JUMP_KW = 30  # below it, a car may have been plugged in
_MOST_JUMPS = 4
_TINY_KWH = 0.02


class Rises(NamedTuple):
    at_s: Seconds  # of the readings that hold
    kwh: Numbers  # from each to the next; NaN where it is unknown
    notices: list[str]


def looks_like_counter(wall_s: Seconds, kwh: Numbers, is_so_named: bool) -> bool:
    """Energies fall about as often as they rise. A counter falls only when it restarts, or by a fault."""
    if len(kwh) < 6 or not kwh.any():
        return False
    if _stands_until_its_restart(wall_s, kwh):
        return True
    kept = kwh[~_zeros_that_return(kwh)]
    changes = np.diff(kept)
    rises, falls = int((changes > 0).sum()), int((changes < 0).sum())
    if len(kept) < len(kwh) / 2:
        return False
    if not falls and (is_so_named or (rises and np.ptp(kept[kept > 0]) < kept.max() / 10 and kept.max() > 5)):
        return True
    if len(kwh) < 24 or rises < 2 + bool(falls):
        return False
    if 2 * np.count_nonzero((kwh[:-1] > 0) & (kwh[1:] == 0)) > np.count_nonzero(
        kwh
    ):  # bursts, as of a charger
        return False
    restarts = (changes < 0) & (kept[1:] < kept[:-1] / 2)
    if falls - restarts.sum() > rises / 50 + (rises >= 10) or restarts.sum() > np.ptp(wall_s) / DAY_S + 1.5:
        return False
    if not is_so_named and restarts.any() and _is_a_timetable(wall_s, kwh, kept[1:][restarts]):
        return False
    return rises >= 4 * falls or (rises > 1.5 * falls and (is_so_named or not kept[1:][restarts].any()))


def _stands_until_its_restart(wall_s: Seconds, kwh: Numbers) -> bool:
    """A daily counter that seldom moves: it rises at any time, and falls at only one time of day."""
    changes, clocks_s = np.diff(kwh), wall_s[1:] % DAY_S
    peaks, rising_s = kwh[:-1][changes < 0], clocks_s[changes > 0]
    if not _falls_at_one_time(wall_s, kwh) or not 3 - len(peaks) <= len(rising_s) <= 6 * len(peaks):
        return False
    # A lamp that goes on at dusk and off at midnight does that too, but always to the same height.
    is_lamp = not np.ptp(peaks) and peaks[0] > _TINY_KWH and len(rising_s) <= len(peaks) + 1
    is_timetable = len(set(rising_s.tolist())) <= max(min(len(rising_s) / 2, 8), 1)
    return not (is_lamp or is_timetable)


def _falls_at_one_time(wall_s: Seconds, kwh: Numbers) -> bool:
    """And then to half or less. The time may move with the clocks."""
    falls = np.diff(kwh) < 0
    clocks_s = np.unique(wall_s[1:][falls] % DAY_S)
    is_one = len(clocks_s) == 1 or (
        len(clocks_s) == 2 and np.ptp(clocks_s) in (HOUR_S, 23 * HOUR_S) and falls.sum() > 9
    )
    return is_one and bool((kwh[1:][falls] <= kwh[:-1][falls] / 2).mean() > 0.7)


def _is_a_timetable(wall_s: Seconds, kwh: Numbers, lows_kwh: Numbers) -> bool:
    """A made-up load that climbs through the day: it falls to a base load, or has the same few stairs each day."""
    changes = np.diff(kwh)
    day = int(np.searchsorted(wall_s, wall_s[0] + DAY_S))
    is_stairs = (changes > 0).mean() < 0.5 and kwh.min() > _TINY_KWH and np.array_equal(kwh[day:], kwh[:-day])
    return bool(is_stairs or lows_kwh.min() > 3 * changes.max())


def rises_of(at_s: Seconds, wall_s: Seconds, kwh: Numbers, text: Callable[[int], str]) -> Rises:
    """Raises ValueError if these cannot be running readings. `text` gives a time for a notice."""
    notices = []

    def note(chosen: Mask, times_s: Seconds, message: str) -> None:
        if count := int(chosen.sum()):
            notices.append(message.format(text(times_s[chosen][0]) + and_more(count)))

    if len(kwh) > 12 and _restarts(kwh).sum() > len(kwh) / 8:
        raise ValueError("the values fall too often for running meter readings. Remove `cumulative`.")
    daily = _daily_restarts(wall_s, kwh)
    strays = _strays(kwh, daily)
    note(strays, at_s, "The reading at {} does not fit those around it and is left out.")
    at_s, kwh, daily = at_s[~strays], kwh[~strays], daily[~strays]
    if len(kwh) < 2:
        raise ValueError("`cumulative` needs at least two readings.")
    rises, hours = np.diff(kwh), np.maximum(np.diff(at_s), 900) / HOUR_S
    most_kw = _most_kw(rises / hours)
    unseen = daily[1:] & (kwh[:-1] > 0) & (kwh[1:] <= rises.max() * 1.001)
    restarts = (_restarts(kwh) | unseen) & (kwh[1:] <= most_kw * hours)
    note(restarts, at_s[1:], "The counter restarts at {}; what it then shows counts as energy.")
    # A counter that shows 0 has not told what ran between its last reading and the restart.
    untold = restarts & (kwh[1:] == 0) & (np.r_[0, rises[:-1]] > 0) & (np.r_[rises[1:], 1] > 0)
    rises = np.where(untold & (hours <= 1), np.nan, np.where(restarts, kwh[1:], rises))
    jumps = abs(rises) > most_kw * hours
    if (rises < 0).sum() <= max(2, len(rises) / 100):
        jumps |= rises < 0
    for index in np.flatnonzero(jumps).tolist():
        stuck = index - np.flatnonzero(np.r_[True, rises[:index] != 0])[-1]
        stood = slice(index - stuck, index + 1)
        if 0 < rises[index] <= most_kw / _JUMP * hours[stood].sum():
            fate = "after standing still, so that energy is spread over the time it stood"
            jump_kwh, rises[stood] = rises[index], rises[index] * hours[stood] / hours[stood].sum()
        else:
            fate = "as at a change of meter, so that interval gets the mean of its neighbours"
            around = [near for near in (index - 1, index + 1) if 0 <= near < len(rises) and not jumps[near]]
            usual_kw = np.mean(rises[around] / hours[around]) if around else np.nan
            jump_kwh, rises[index] = rises[index], usual_kw * (at_s[index + 1] - at_s[index]) / HOUR_S
        notices.append(f"The counter jumps by {jump_kwh:,.6g} kWh at {text(at_s[index + 1])}, {fate}.")
    note(rises < 0, at_s[1:], "The counter runs backwards at {}.")
    return Rises(at_s, rises, notices[:10])


def _restarts(kwh: Numbers) -> Mask:
    return (kwh[1:] < kwh[:-1] / 2) & (kwh[1:] >= 0) & ~_zeros_that_return(kwh)[1:] if len(kwh) else kwh > 0


def _daily_restarts(wall_s: Seconds, kwh: Numbers) -> Mask:
    """The first reading of each day, if the counter restarts at one time on most days. It need not fall then."""
    is_sparse = _stands_until_its_restart(wall_s, kwh) and kwh.max() <= 4 * np.diff(kwh).max()
    restarts = np.diff(kwh) < 0 if is_sparse else _restarts(kwh)
    clocks_s, counts = np.unique(wall_s[1:][restarts] % DAY_S, return_counts=True)
    if counts.max(initial=0) < 2 - is_sparse:
        return np.zeros(len(kwh), dtype=bool)
    first = np.r_[False, np.diff((wall_s - clocks_s[counts.argmax()]) // DAY_S) > 0]
    return first & (2 * counts.max() > np.count_nonzero(kwh[:-1][first[1:]]))


def _zeros_that_return(kwh: Numbers) -> Mask:
    """Zeros after which the counter goes on from where it was."""
    shown = np.flatnonzero(kwh)
    if not len(shown):
        return kwh != 0
    following = np.searchsorted(shown, np.arange(len(kwh)))
    before, after = (
        kwh[shown[np.maximum(following - 1, 0)]],
        kwh[shown[np.minimum(following, len(shown) - 1)]],
    )
    is_between = (following > 0) & (following < len(shown))
    return (kwh == 0) & is_between & (after >= before) & (after - before < before)


def _strays(kwh: Numbers, daily: Mask) -> Mask:
    strays = _zeros_that_return(kwh)
    if daily.any():  # 0 is then a true reading until the day's first rise
        total = np.cumsum(kwh)
        return strays & (total > np.maximum.accumulate(np.where(daily, total - kwh, 0)))
    shown = np.flatnonzero(kwh)
    if len(shown) > 2:
        # At either end, 0 stands for no reading if the step from it or to it is beyond all others.
        changes = np.diff(kwh[shown])
        most = _JUMP * np.quantile(abs(changes), 0.99, method="lower") or _LEAST_JUMP_KW
        strays[: shown[0]] = kwh[shown[0]] > most
        strays[shown[-1] + 1 :] = (
            kwh[shown[-1]] > most and (changes >= 0).mean() > 0.99 and kwh[shown[0]] > most
        )
    kept = np.flatnonzero(~strays)
    before, own, after = kwh[kept[:-2]], kwh[kept[1:-1]], kwh[kept[2:]]
    if (np.diff(kwh[kept]) < 0).sum() < len(kept) / 10:  # else it is a net meter
        dips = (own < before) & (after >= before) & ((own > before / 2) | (after - before < before))
        peaks = (own > after) & (after >= before) & (own - after > _JUMP * (after - before))
        peaks &= (after > own / 2) | (before > 0)
        strays[kept[1:-1]] = peaks | (dips & ~np.r_[False, peaks[:-1]])
    return strays


def _most_kw(rates_kw: Numbers) -> float:
    """The fastest rise that is no jump. Jumps are few, and far beyond all other rises."""
    fastest = np.sort(rates_kw[rates_kw > 0])[::-1][: _MOST_JUMPS + 1]
    ordinary_kw = fastest[0] if len(fastest) else 0.0
    for faster, slower in pairwise(fastest):
        is_run = (np.diff(np.flatnonzero(rates_kw >= faster)) == 1).any()  # real use goes on for a while
        if faster > max(_JUMP * slower, _LEAST_JUMP_KW) and not is_run:
            ordinary_kw = slower
    return max(_JUMP * float(ordinary_kw), _LEAST_JUMP_KW)
