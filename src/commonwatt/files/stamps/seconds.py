"""A column of dates and times as seconds."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from commonwatt.files.base.cells import Labels, Mask
from commonwatt.files.base.clock import DAY_S, HOUR_S, Seconds
from commonwatt.files.base.zones import ABBREVIATIONS
from commonwatt.files.grid.grid import Grid
from commonwatt.files.stamps.dates import midnights_s
from commonwatt.files.stamps.spellings import Parts, split_stamps


class SummerOrWinter(NamedTuple):
    """Labels such as (CET) and (CEST), on just the rows around a clock change."""

    place: str
    rows: Mask
    offset_s: Seconds

    def of(self, rows: NDArray[np.intp]) -> "SummerOrWinter":
        return SummerOrWinter(self.place, self.rows[rows], self.offset_s[rows])


@dataclass(frozen=True)
class Stamps:
    wall_s: Seconds
    day_s: Seconds  # the midnight of the date as it is written
    offset_s: Seconds | None
    summer_or_winter: SummerOrWinter | None
    length_s: Seconds | None  # of ranges such as 00:00-00:15, by the wall clock
    dated: bool
    numbered: bool
    reach_24: bool
    has_offsets: bool  # even if they are ignored
    has_open_order: bool  # some date is spelled so that day and month could change places
    notices: list[str]


def read_stamps(
    grid: Grid,
    columns: Sequence[int],
    date_order: str | None,
    likely_order: str | None = None,
    numbered: bool = False,
    ignore_offsets: bool = False,
) -> Stamps:
    """`columns` is one column, or that of the date and that of the time. `likely_order` breaks a tie."""
    split = [split_stamps(grid, column) for column in columns]
    dates = split[0]["date"]
    clocks, offsets, labels, until_dates, untils = (split[-1][name] for name in Parts._fields[1:])
    # "07:00-08:00" is a range, unless the second part stays the same, as a UTC offset does.
    are_ranges = len(offsets.distinct) > 3 or not dates.at(0)
    are_ranges &= all(offset.startswith("-") for offset in offsets.distinct)
    if "bst" in labels.distinct and set(offsets.distinct) == {"", "gmt"}:
        labels, offsets = Labels(["wet", "bst"], labels.each(bool)), Labels([""], offsets.codes * 0)
    has_offsets = not are_ranges and any(offsets.distinct) and not ignore_offsets
    for name, part in (("date", dates), ("UTC offset", offsets))[: 1 + has_offsets]:
        if any(part.distinct) and not all(part.distinct):
            odd = "" if part.at(0) else part.distinct[1]
            raise grid.error(f"some times have a {name} and some have none.", grid.row(part.first_row(odd)))
    clock_s = clocks.each(_clock_s)
    if clock_s.min() > 0 and (clock_s % 300 == 0).mean() > 0.9:  # among even times, 23:59 stands for 24:00
        clock_s[(clock_s >= DAY_S - 60) & (clock_s < DAY_S)] = DAY_S
    numbered |= bool(clock_s.max() >= DAY_S) and not (clock_s % HOUR_S).any() and bool(clock_s.min() > 0)
    for index in np.flatnonzero((clock_s < 0) | (clock_s > DAY_S + HOUR_S * numbered))[:1]:
        raise grid.error(f"'{clocks.at(index)}' is not a time of day.", grid.row(index))
    days_s, notices = midnights_s(grid, dates, until_dates.distinct, date_order, likely_order)
    day_s = dates.each(lambda text: days_s.get(text, 0))
    length_s = None
    if are_ranges or all(untils.distinct):
        length_s = (
            offsets.each(lambda text: -_offset_s(text)) if are_ranges else untils.each(_clock_s)
        ) - clock_s
        has_days = all(until_dates.distinct) and bool(days_s)
        length_s = length_s + until_dates.each(days_s.get) - day_s if has_days else within_a_day(length_s)
    if length_s is None:
        _end_days_at_24(day_s, clock_s)
    offset_s = offsets.each(_offset_s) if has_offsets else None
    summer_or_winter = None if has_offsets or ignore_offsets else _summer_or_winter(labels)
    if summer_or_winter and summer_or_winter.rows.all():
        offset_s = summer_or_winter.offset_s
    if offset_s is not None and abs(offset_s).max() > 18 * HOUR_S:
        raise grid.error("there is no such UTC offset.", grid.row(int(abs(offset_s).argmax())))
    return Stamps(
        wall_s=day_s + clock_s,
        day_s=day_s,
        offset_s=offset_s if days_s else None,
        summer_or_winter=summer_or_winter,
        length_s=length_s,
        dated=bool(days_s),
        numbered=numbered,
        has_offsets=any([*offsets.distinct, *labels.distinct]),
        reach_24=DAY_S in clock_s,
        has_open_order=any(re.fullmatch(r"\d\d?\W+\d\d?\W+\d+\W?", text) for text in dates.distinct),
        notices=notices,
    )


def within_a_day(length_s: Seconds) -> Seconds:
    """23:45-00:00 ends on the next day, and 02:45-02:00 at a clock change."""
    return np.where(length_s < -HOUR_S, length_s + DAY_S, length_s)


def _end_days_at_24(day_s: Seconds, clock_s: Seconds) -> None:
    """00:00 straight after 23:45 of the same date is the end of that day. Changes `clock_s`."""
    is_new = np.r_[True, (np.diff(day_s) != 0) | (np.diff(clock_s) != 0)]  # a copy goes with its row
    own_days_s, own_clocks_s = day_s[is_new], clock_s[is_new]
    for order in (1, -1):
        days_s, clocks_s = own_days_s[::order], own_clocks_s[::order]
        if len(days_s) > 1 and (np.diff(days_s + clocks_s) >= 0).mean() > 0.8:
            is_late = (clocks_s[:-1] >= DAY_S - HOUR_S) & (np.diff(days_s) == 0)
            # Downloads that overlap begin a day again. That is at 00:00 unless the day began just after it.
            is_first = np.r_[True, np.diff(days_s) != 0]
            began_s = clocks_s[is_first][np.cumsum(is_first) - 1]
            is_late[:-1] &= (np.diff(days_s[1:]) != 0) | ((began_s > 0) & (began_s <= HOUR_S))[:-2]
            clocks_s[1:][(clocks_s[1:] == 0) & is_late] = DAY_S
            clock_s[:] = own_clocks_s[np.cumsum(is_new) - 1]
            return


def _summer_or_winter(labels: Labels) -> SummerOrWinter | None:
    known = ABBREVIATIONS | ({"cst": ("America/Chicago", -6)} if "cdt" in labels.distinct else {})
    places = [known[label][0] for label in labels.distinct if label in known]
    if not places:
        return None
    ahead_s = labels.each(lambda label: HOUR_S * known.get(label, ("", 0))[1])
    return SummerOrWinter(places[0], labels.each(known.__contains__, bool), ahead_s)


def _clock_s(text: str | None) -> int:
    """Negative if there is no such time."""
    hour, minute, second = (*map(int, re.findall(r"\d\d?", text or "")), 0, 0, 0)[:3]
    if text and "m" in text:
        hour = hour % 12 + 12 * ("p" in text) if hour <= 12 else 99
    seconds = hour * 3600 + minute * 60 + second
    return seconds if minute < 60 and second < 60 and hour <= 25 else -1


def _offset_s(text: str) -> int:
    hours, minutes = (*map(int, re.findall(r"\d\d?", text)), 0, 0)[:2]
    return (hours * 3600 + minutes * 60) * (-1 if "-" in text else 1)
