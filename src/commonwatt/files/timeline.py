"""Placing a table's rows on an even grid of intervals, through clock changes."""

import re
from dataclasses import dataclass
from datetime import UTC, timedelta, timezone, tzinfo
from typing import Literal

import numpy as np
from numpy.typing import NDArray

from commonwatt.errors import InputError
from commonwatt.files import clock
from commonwatt.files.cells import cell_text, distinct_sorted
from commonwatt.files.clock import DAY_S, HOUR_S, Seconds
from commonwatt.files.grid import MOST_ROWS
from commonwatt.files.options import FileOptions
from commonwatt.files.stamps import read_stamps, split_stamp
from commonwatt.files.table import Table
from commonwatt.files.text import folded, quoted, words
from commonwatt.files.zones import zone_named

_END_WORDS = {"end", "ending", "until", "to", "bis", "ende", "tot", "fin", "fim", "fine", "结束时间"}
_START_WORDS = {"start", "starting", "begin", "beginning", "from", "von", "beginn", "van", "开始时间"}
# One zone for each usual rule of clock changes.
_USUAL_ZONES = (
    *("Europe/Brussels", "Europe/Lisbon", "Europe/Athens", "America/New_York", "America/Chicago"),
    *("America/Denver", "America/Los_Angeles", "America/Halifax", "America/Santiago"),
    *("Australia/Sydney", "Australia/Adelaide", "Pacific/Auckland"),
)
_REPEATS_OF_A_NEW_STEP = 8

ZoneSource = Literal["setting", "offsets", "clock changes", "PVGIS"]


@dataclass(frozen=True)
class Timeline:
    basis: Literal["day", "dated", "typical_year"]
    start_s: int  # in UTC if there is a zone, else by the wall clock
    step_s: int
    count: int
    zone: tzinfo | None = None
    zone_from: ZoneSource = "setting"

    def text(self, slot: int) -> str:
        """The start of an interval by the file's clock."""
        time_s = np.array([self.start_s + slot * self.step_s])
        text = clock.wall_text((time_s + clock.offsets_s(self.zone, time_s))[0])
        return {"day": text[11:], "typical_year": text[5:]}.get(self.basis, text)


class Times:
    """The times of a table's rows."""

    def __init__(self, table: Table, options: FileOptions) -> None:
        self._table, self._options = table, options
        columns, stated = _time_columns(table, options)
        self.header = " + ".join(table.headers[column] for column in columns)
        self._stamps = stamps = read_stamps(table.grid, columns, options.date_order)
        self.notices = list(stamps.notices)
        steps_s = np.diff(distinct_sorted(stamps.wall_s))
        if not len(steps_s):
            raise table.grid.error("all rows have one time, so the length of an interval is unknown.")
        # Loggers stamp a few seconds late.
        self._wall_s = (stamps.wall_s + 30) // 60 * 60 if np.median(steps_s) > 200 else stamps.wall_s
        lengths_s, counts = np.unique(np.diff(distinct_sorted(self._wall_s)), return_counts=True)
        self._step_s = int(lengths_s[counts.argmax()])
        self._order = np.arange(len(table.grid))
        if (np.diff(self._wall_s) < 0).sum() > (np.diff(self._wall_s) > 0).sum():
            self._order = self._order[::-1]
        self.at_end = (
            options.stamps or ("start" if stamps.are_ranges else stated) or self._guess_side()
        ) == "end"

    def place(self, values: NDArray[np.float64], zone: tzinfo | None) -> tuple[Timeline, NDArray[np.float64]]:
        """The values on their timeline, NaN where there is none. `zone` holds if the file names none."""
        named = re.search(r"\b(?:utc|gmt)\b( ?[+-]\d\d?(?::\d\d)?)?", folded(self.header).replace("_", " "))
        if self._options.timezone or named:
            zone = zone_named(self._options.timezone or (named and named[1] and named[1].strip()) or "UTC")
        zone_from: ZoneSource = "setting"
        values, wall_s = values[self._order], self._wall_s[self._order]
        shift_s = self._step_s if self.at_end else 0
        exists = np.ones(len(values), dtype=bool)
        if not self._stamps.dated:
            zone, starts_s = None, (wall_s - shift_s) % DAY_S
        elif self._stamps.offset_s is not None:
            utc_s = wall_s - self._stamps.offset_s[self._order]
            zone, zone_from, starts_s = _zone_with(utc_s, wall_s - utc_s), "offsets", utc_s - shift_s
        elif self._step_s > HOUR_S:
            zone, starts_s = None, wall_s - shift_s
        else:
            starts_s, exists, faults = self._in_zone(zone, wall_s, values)
            for usual in map(zone_named, _USUAL_ZONES) if zone is None and any(faults) else ():
                if (attempt := self._in_zone(usual, wall_s, values))[2] < faults:
                    zone, zone_from, (starts_s, exists, faults) = usual, "clock changes", attempt
        for index in np.flatnonzero(~exists & (np.nan_to_num(values) != 0))[:1]:
            raise self._error(
                index,
                f"{clock.wall_text(wall_s[index])} does not exist in {zone}, whose clocks change then. If this "
                "file's clock never changes, set its `timezone` to a fixed one, such as UTC+01:00.",
            )
        return self._on_grid(starts_s, values, np.flatnonzero(exists), zone, zone_from)

    def _guess_side(self) -> str:
        stamps, (first_s, last_s) = self._stamps, self._wall_s[self._order[[0, -1]]] % DAY_S
        if stamps.reach_24 and first_s != 0:
            return "end"
        if (first_s, last_s) == (self._step_s, 0):
            self.notices.append(
                "Times are read as the ends of their intervals, as the last is midnight (`stamps`)."
            )
            return "end"
        if stamps.dated and (first_s != 0 or last_s == 0) and self._step_s < DAY_S:
            self.notices.append(
                "Times are read as the starts of their intervals; the file does not say (`stamps`)."
            )
        return "start"

    def _in_zone(
        self, zone: tzinfo | None, wall_s: Seconds, values: NDArray[np.float64]
    ) -> tuple[Seconds, NDArray[np.bool_], tuple[int, int]]:
        """Return the starts, which of them exist, and how many are impossible and missing."""
        attempts = []
        # At a clock change, exporters write an interval's end by the old clock or by the new one.
        for before_s, after_s in ((self._step_s, 0), (0, self._step_s)) if self.at_end else ((0, 0),):
            utc_s, exists = clock.to_utc(zone, wall_s - before_s)
            filled_s = utc_s[exists & ~np.isnan(values)]
            distinct = len(distinct_sorted(filled_s))
            impossible = len(filled_s) - distinct + int(np.count_nonzero(np.nan_to_num(values[~exists])))
            faults = (impossible, int(np.ptp(utc_s)) // self._step_s + 1 - distinct)
            attempts.append((utc_s - after_s, exists, faults))
        return min(attempts, key=lambda attempt: attempt[2])

    def _on_grid(
        self,
        starts_s: Seconds,
        values: NDArray[np.float64],
        usable: NDArray[np.intp],
        zone: tzinfo | None,
        zone_from: ZoneSource,
    ) -> tuple[Timeline, NDArray[np.float64]]:
        step_s = self._step_s
        filled = usable[~np.isnan(values[usable])]
        filled = filled[np.argsort(starts_s[filled], kind="stable")]
        if not len(filled):
            raise self._table.grid.error("the column holds no values.")
        lengths_s = np.diff(starts_s[filled])
        for twin in np.flatnonzero(lengths_s == 0):
            first, second = (self._table.grid.row(self._order[index]) for index in filled[twin : twin + 2])
            if first.cells != second.cells:
                raise self._repeated(filled[twin], filled[twin + 1])
        if copies := np.count_nonzero(lengths_s == 0):
            self.notices.append(f"{copies:,} rows are exact copies of others and count once.")
        odd = lengths_s % step_s != 0
        if len(lengths_s) > _REPEATS_OF_A_NEW_STEP:
            runs = np.lib.stride_tricks.sliding_window_view(lengths_s, _REPEATS_OF_A_NEW_STEP)
            longer = np.flatnonzero(runs[:, 0] > step_s)
            odd[longer] |= np.ptp(runs[longer], axis=1) == 0
        for index in np.flatnonzero(odd)[:1]:
            raise self._error(
                filled[index + 1],
                f"the step changes from {step_s / 60:g} to {lengths_s[index] / 60:g} minutes. A file needs one step.",
            )
        if not self._stamps.dated:
            timeline = Timeline("day", int(starts_s[filled[0]]) % step_s, step_s, -(-DAY_S // step_s))
        elif self._options.typical_year:
            first_s = clock.TYPICAL_YEAR_START_S + int(starts_s[filled[0]]) % step_s
            timeline = Timeline("typical_year", first_s, step_s, -(-365 * DAY_S // step_s), zone, zone_from)
            starts_s = clock.in_typical_year(starts_s)
        else:
            # Blank rows at either end belong to the period if they are few enough to be filled.
            first_s, last_s = starts_s[filled[[0, -1]]]
            reach_s = 60 * self._options.max_gap_minutes
            first_s = earliest if first_s - (earliest := starts_s[usable].min()) <= reach_s else first_s
            last_s = latest if (latest := starts_s[usable].max()) - last_s <= reach_s else last_s
            timeline = Timeline(
                "dated", int(first_s), step_s, int(last_s - first_s) // step_s + 1, zone, zone_from
            )
        if timeline.count > 2 * MOST_ROWS:
            raise self._error(
                filled[-1], f"the times run from {timeline.text(0)} to {timeline.text(timeline.count)}."
            )
        placed = np.full(timeline.count, np.nan)
        # Of several years, the last holds.
        placed[(starts_s[filled] - timeline.start_s) // step_s] = values[filled]
        return timeline, placed

    def _repeated(self, first: int, second: int) -> InputError:
        table = self._table
        rows = [table.grid.row(self._order[index]) for index in (first, second)]
        is_interleaved = len(distinct_sorted(self._wall_s)) < 0.75 * len(table.grid)
        for column, header in enumerate(table.headers if is_interleaved else ()):
            differs = rows[0].at(column) != rows[1].at(column) and column not in table.time_columns
            if differs and len(labels := table.labels(column)) <= min(50, len(table.grid) // 10):
                label = cell_text(rows[0].at(column))
                stem = label.split(" ")[0]
                example = f"{stem}*" if sum(other.startswith(f"{stem} ") for other in labels) > 1 else label
                return table.grid.error(
                    f"each time has several rows, and '{header}' holds {quoted(labels)}. "
                    f"Choose with `where`, such as {header}={example}."
                )
        return self._error(
            second,
            f"this row has the time of line {rows[0].line}. If the clocks change then, set `timezone`.",
        )

    def _error(self, index: int, cause: str) -> InputError:
        return self._table.grid.error(cause, self._table.grid.row(self._order[index]))


def _zone_with(utc_s: Seconds, offsets_s: Seconds) -> tzinfo:
    if not np.ptp(offsets_s):
        return timezone(timedelta(seconds=int(offsets_s[0])))
    zones = map(zone_named, _USUAL_ZONES)
    return next((zone for zone in zones if (clock.offsets_s(zone, utc_s) == offsets_s).mean() > 0.999), UTC)


def _time_columns(table: Table, options: FileOptions) -> tuple[list[int], str | None]:
    """Return the columns, and the side of the interval if the headers state it."""
    choices: list[list[int]] = []
    sample = table.grid.take(slice(200)).rows
    holds = {}
    for column in table.time_columns:
        parts = [part for row in sample if (part := split_stamp(row.at(column)))]
        holds[column] = any(part.date for part in parts), len({part.clock for part in parts}) > 1
    dates = [column for column, (has_date, has_clock) in holds.items() if has_date and not has_clock]
    for column, (has_date, has_clock) in holds.items():
        if has_clock:
            # The date before it, else the one after it.
            own_date = [other for other in dates if other < column][-1:] or dates[:1]
            choices.append([column] if has_date else [*own_date, column])
    if name := options.time_column:
        names = (
            [name] if any(folded(name) == folded(header) for header in table.headers) else name.split("+", 1)
        )
        choices = [[table.column_named(part, "time_column") for part in names]]

    def side(columns: list[int]) -> str | None:
        named = {word for column in columns for word in words(table.headers[column])}
        return "start" if named & _START_WORDS else "end" if named & _END_WORDS else None

    choices = choices or [table.time_columns[:1]]
    starts = [columns for columns in choices if side(columns) != "end"]
    if len(starts or choices) > 1:
        names = ["+".join(table.headers[column] for column in columns) for columns in choices]
        raise table.grid.error(f"several columns hold times. Set `time_column` to one of {quoted(names)}.")
    return (starts[0], "start") if len(choices) > 1 else (choices[0], side(choices[0]))
