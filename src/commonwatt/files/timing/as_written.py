"""The times of a table's rows, as they are written."""

import re

import numpy as np

from commonwatt.files.base.cells import distinct_sorted
from commonwatt.files.base.clock import DAY_S, HOUR_S, Seconds, wall_text
from commonwatt.files.base.options import FileOptions
from commonwatt.files.base.text import and_more, folded
from commonwatt.files.base.vocabulary import Side
from commonwatt.files.layout.table import Table
from commonwatt.files.stamps.seconds import Stamps, read_stamps, within_a_day
from commonwatt.files.timing.columns import choose_time_columns, is_in_utc
from commonwatt.files.timing.repeats import only_one_time
from commonwatt.files.timing.sides import counters_beside, guess_side

_PATTERN_IN_HEADER = {"dmy": r"(dd|tt|jj)\W?mm\W?[yja]{2}", "mdy": r"mm\W?dd\W?yy"}


class Times:
    """Each array has an entry for each of `rows`: the rows that count, the oldest first."""

    def __init__(self, table: Table, options: FileOptions) -> None:
        self.table, self.options = table, options
        self.columns = chosen = choose_time_columns(table, options.time_column, options.date_order)
        self.header = " + ".join(table.headers[column] for column in chosen.own)
        stamps = self._read(chosen.own)
        self.dated, self.numbered, self.notices = stamps.dated, stamps.numbered, list(stamps.notices)
        if len(distinct_sorted(stamps.wall_s)) < 2:
            raise only_one_time(table)
        rises_s = np.diff(stamps.wall_s)
        self.rows = np.arange(len(table.grid))[:: -1 if (rises_s < 0).sum() > (rises_s > 0).sum() else 1]
        self.has_open_order, self.has_offsets = (
            stamps.has_open_order,
            stamps.has_offsets or bool(chosen.in_utc),
        )
        lengths_s = self._lengths_s(stamps)
        self.session_lengths_s = self.stated_lengths_s = None
        if lengths_s is not None and self.dated and _are_sessions(stamps.wall_s, lengths_s):
            self.session_lengths_s = lengths_s[self.rows]
        elif lengths_s is not None:
            self.stated_lengths_s = self._stated_lengths_s(stamps, lengths_s)
        self.exact_s = stamps.wall_s[self.rows]
        self.day_s = stamps.day_s[self.rows]
        offset_s = (
            stamps.wall_s - self._read(chosen.in_utc).wall_s
            if chosen.in_utc and not options.ignore_offsets
            else stamps.offset_s
        )
        self.offset_s = None if offset_s is None else offset_s[self.rows]
        self.summer_or_winter = stamps.summer_or_winter and stamps.summer_or_winter.of(self.rows)
        self.wall_s, self.step_s, self.is_even = _evened(self.exact_s)
        if self.session_lengths_s is not None:
            self.step_s, self.is_even = 60, False
        self.beside = counters_beside(table, self.rows, options.decimal)
        self.are_ranges = stamps.length_s is not None or chosen.until is not None
        self.are_of_intervals = self.are_ranges or chosen.side == "start"  # so a reading may be of either end
        stated: Side | None = "end" if self.numbered else "start" if self.are_ranges else chosen.side
        asked = None if table.facts.from_zero else options.stamps
        self.stated_side = asked or table.facts.side or stated
        side, self.side_notice = self.stated_side, None
        if side is None:
            in_utc = is_in_utc(table, chosen.own, stamps)
            side, self.side_notice = guess_side(table, self.wall_s, stamps.reach_24, self.beside, in_utc)
            self.side_notice = self.side_notice if self.dated or side == "end" else None
        self.at_end = side == "end"

    def _read(self, columns: list[int]) -> Stamps:
        header, facts = folded(self.table.headers[columns[0]]), self.table.facts
        written = (order for order, pattern in _PATTERN_IN_HEADER.items() if re.search(pattern, header))
        likely_order = next(written, facts.date_order)
        return read_stamps(
            self.table.grid,
            columns,
            self.options.date_order,
            likely_order,
            facts.numbered,
            self.options.ignore_offsets,
        )

    def _lengths_s(self, stamps: Stamps) -> Seconds | None:
        """Where rows give both ends."""
        lengths_s = stamps.length_s
        if lengths_s is None and self.columns.until:
            until = self._read(self.columns.until)
            lengths_s = until.wall_s - stamps.wall_s
            if self.columns.until[0] == self.columns.own[0] or not until.dated:
                lengths_s = within_a_day(until.wall_s % DAY_S - stamps.wall_s % DAY_S)
        return lengths_s

    def _stated_lengths_s(self, stamps: Stamps, lengths_s: Seconds) -> Seconds | None:
        """Rows that span others, as a day's sum does, or that have no length, are taken out of `rows`."""
        # An end may be written as the last second or minute of the interval.
        lengths_s = lengths_s + (lengths_s % 60 == 59) + 60 * (lengths_s % 300 == 240)
        usual_s = int(np.median(lengths_s))
        starts_s = distinct_sorted(stamps.wall_s)
        if usual_s <= 0 or usual_s not in np.diff(starts_s) or self.options.stamps == "end":
            return None
        short_s = distinct_sorted(stamps.wall_s[lengths_s <= usual_s])
        spanned = np.searchsorted(short_s, stamps.wall_s + lengths_s) - np.searchsorted(
            short_s, stamps.wall_s
        )
        # At a clock change an interval may seem an hour longer than it is.
        is_sum = (lengths_s > usual_s) & (spanned > 1) & (lengths_s != usual_s + HOUR_S)
        if is_sum.any():
            self.rows = self.rows[~is_sum[self.rows]]
            self.notices.append(f"{is_sum.sum():,} rows span other rows, as sums do, and are left out.")
        # The first of the hours that come twice, early on a Sunday, may run from 02:00 to 02:00.
        may_repeat = (usual_s == HOUR_S) & ((stamps.wall_s - 3 * DAY_S) % (7 * DAY_S) <= 3 * HOUR_S)
        if (is_empty := (lengths_s == 0) & ~may_repeat).any():
            is_empty[is_empty] = np.isin(stamps.wall_s[is_empty], stamps.wall_s[~is_empty])
            self.rows = self.rows[~is_empty[self.rows]]
            for row in np.flatnonzero(is_empty)[:1]:
                when = wall_text(stamps.wall_s[row]) + and_more(is_empty.sum())
                self.notices.append(f"A reading of no length, at {when}, is left out.")
        return lengths_s[self.rows]


def _are_sessions(starts_s: Seconds, lengths_s: Seconds) -> bool:
    """As those of a charger: of any length, with pauses between them."""
    usual_count = np.count_nonzero(abs(lengths_s - np.median(lengths_s)) <= 60)
    if usual_count > 0.6 * len(lengths_s) or lengths_s.min() < 0 or lengths_s.max() > 60 * DAY_S:
        return False
    return bool(np.isin((starts_s + lengths_s + 150) // 300, (starts_s + 150) // 300).mean() < 0.4)


def _evened(exact_s: Seconds) -> tuple[Seconds, int, bool]:
    """The times without a logger's delay, their usual step, and whether most rows keep to a step at all."""
    steps_s = np.diff(distinct_sorted(exact_s))
    wall_s = (exact_s + 30) // 60 * 60 if np.median(steps_s) > 200 else exact_s
    steps_s = np.diff(distinct_sorted(wall_s))
    lengths_s, counts = np.unique(steps_s, return_counts=True)
    step_s = int(lengths_s[counts.argmax()])
    if step_s >= 300 and not ((wall_s + 60) % step_s).any():  # 00:14 is the last minute of a quarter
        wall_s = wall_s + 60
    is_even = (steps_s % step_s == 0).mean() > 0.9 if step_s >= 300 else False
    return wall_s, step_s, bool(is_even or 2 * (np.diff(steps_s) == 0).sum() >= len(steps_s) - 1)
