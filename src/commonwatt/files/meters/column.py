"""Reading one column, or the sum of several, from its cells to its values on a timeline."""

import dataclasses
from datetime import tzinfo
from pathlib import Path

import numpy as np

from commonwatt.errors import InputError, LooksCumulativeError
from commonwatt.files.base import clock
from commonwatt.files.base.cells import Numbers
from commonwatt.files.base.clock import HOUR_S
from commonwatt.files.base.text import and_more
from commonwatt.files.base.units import Quantity, Unit
from commonwatt.files.base.vocabulary import (
    direction_named,
    name_words,
    names_a_counter,
    side_named,
)
from commonwatt.files.grid.numbers import column_numbers
from commonwatt.files.layout.stated_unit import column_unit
from commonwatt.files.meters.catch_up import spread_catch_ups
from commonwatt.files.meters.counter_steps import even_intervals
from commonwatt.files.meters.counters import looks_like_counter, rises_of
from commonwatt.files.meters.daylight import with_dark_nights
from commonwatt.files.meters.idle_options import idle_options
from commonwatt.files.meters.readings import Readings
from commonwatt.files.meters.status import without_value
from commonwatt.files.timing.as_written import Times
from commonwatt.files.timing.in_utc import find_instants
from commonwatt.files.timing.intervals import Intervals, intervals_of, one_row_a_time, spread_sessions
from commonwatt.files.timing.repeats import Timed
from commonwatt.files.timing.timeline import place


class ColumnReader:
    def __init__(self, path: Path, times: Times, columns: tuple[int, ...], zone: tzinfo | None) -> None:
        self._path, self._times, self._columns = path, times, columns
        self._table, self._options = table, options = times.table, times.options
        self._name = "+".join(table.headers[column] for column in columns)
        self._at_end = times.at_end or (self._name in table.facts.means_before and not options.stamps)
        self._notices = [*table.facts.notices, *times.notices]
        self._parts = [self._measured(column) for column in columns]  # by the table's rows
        self._instants = find_instants(times, _added(self._parts)[times.rows], self._at_end, zone)

    def read(self, quantity: Quantity | None, unit_name: str | None) -> Readings:
        times, options = self._times, self._options
        are_sessions = times.session_lengths_s is not None
        if not are_sessions:  # first, as rows of several series may differ in unit
            timed, notices = self._timed(_added(self._parts))
            self._notices += notices
        self._notices += [*self._instants.notices, *idle_options(times, self._instants, self._columns)]
        self._unit = unit = self._common_unit(quantity, unit_name)
        if (is_turned := self._turn_signs()) and not are_sessions:
            timed = self._timed(_added(self._parts))[0]
        if are_sessions:
            intervals = self._from_sessions()
        elif options.cumulative:
            intervals = self._from_counters()
        else:
            may_count = self._table.facts.may_count or not self._table.facts.format
            if options.cumulative is None and unit.per_interval and times.dated and may_count:
                self._refuse_counters(timed)
            intervals = self._from_values(timed)
        timeline, values = place(times, self._instants, intervals, unit.per_interval)
        values = values * unit.scale(timeline.step_s) + unit.shift
        if options.sign:
            values = np.maximum(values if options.sign == "positive" else -values, 0) + 0.0
        cause_of_gaps = self._cause_of_gaps() if np.isnan(values).any() else None
        told = tuple(dict.fromkeys([*self._notices, *filter(None, [cause_of_gaps])]))
        readings = Readings(
            self._path,
            self._name,
            unit,
            timeline,
            values,
            options.max_gap_minutes,
            told,
            cause_of_gaps,
            is_turned,
            file_count=1 + len(options.more_files),
        )
        return (
            with_dark_nights(readings)
            if unit.quantity in ("power", "intensity") and not cause_of_gaps
            else readings
        )

    def _measured(self, column: int) -> Numbers:
        numbers = self._numbers(column)
        void, notices = without_value(self._table, column, numbers)
        self._notices += notices
        return np.where(void, np.nan, numbers)

    def _turn_signs(self) -> bool:
        """Some write all of a register with a minus. Returns whether any column is turned.

        One figure throughout, such as -1, is rather a stand-in for no value.
        """
        if self._unit.quantity != "power" or self._options.sign:
            return False
        turned = [
            at
            for at, numbers in enumerate(self._parts)
            if not (numbers > 0).any() and len(np.unique(numbers[numbers < 0])) > 1
        ]
        for at in turned:
            self._parts[at] = abs(self._parts[at])
            header = self._table.headers[self._columns[at]]
            self._notices.append(f"'{header}' is never above 0, and is read without its minus (`sign`).")
        return bool(turned)

    def _from_sessions(self) -> Intervals:
        if self._options.cumulative or names_a_counter(self._name):
            raise self._error(
                "its rows are sessions, each with a start and an end. Choose the `column` with the energy of each, "
                "and leave out `cumulative`."
            )
        values = _added(self._parts)[self._times.rows]
        intervals, notice = spread_sessions(self._times, self._instants, values, self._unit.per_interval)
        self._notices.append(notice)
        return intervals

    def _numbers(self, column: int) -> Numbers:
        table = self._table
        numbers = column_numbers(table.grid, column, self._options.decimal, table.number_columns)
        return np.where(numbers == table.facts.missing, np.nan, numbers)

    def _timed(self, numbers: Numbers) -> tuple[Timed, list[str]]:
        return one_row_a_time(self._times, self._instants, numbers[self._times.rows])

    def _common_unit(self, quantity: Quantity | None, unit_name: str | None) -> Unit:
        units = set()
        for column in self._columns:
            unit, notices = column_unit(self._table, column, quantity, unit_name)
            units.add(unit)
            self._notices += notices
        if len(units) > 1:
            names = " and ".join(sorted(unit.name for unit in units))
            raise self._error(f"columns in {names} cannot be added.")
        return units.pop()

    def _from_values(self, timed: Timed) -> Intervals:
        times = self._times
        intervals = intervals_of(times, self._instants, timed, self._at_end)
        lengths_s = intervals.lengths_s
        if self._unit.quantity not in ("price", "emission") and lengths_s.max() > HOUR_S:
            since = self._text(intervals.starts_s[lengths_s.argmax()])
            raise self._error(
                f"{f'from {since} ' if np.ptp(lengths_s) else ''}it has a value every "
                f"{lengths_s.max() / HOUR_S:g} hours, and needs one every hour."
            )
        if times.side_notice and self._at_end == times.at_end:
            self._notices.append(times.side_notice)
        for index in np.flatnonzero(np.diff(lengths_s))[:3]:
            before, after = lengths_s[index : index + 2] / 60
            when = self._text(intervals.starts_s[index + 1])
            self._notices.append(f"The step changes from {before:g} to {after:g} minutes at {when}.")
        if self._unit.per_interval and self._unit.quantity == "power" and times.dated:
            return self._without_catch_ups(intervals, timed)
        return intervals

    def _without_catch_ups(self, intervals: Intervals, timed: Timed) -> Intervals:
        pairs = [
            pair for pair in self._times.beside if (pair.values,) == self._columns and pair.side == "end"
        ]
        counted = self._numbers(pairs[0].counter)[timed.rows] * pairs[0].scale if pairs else None
        spread, rows = spread_catch_ups(intervals, counted, 60 * self._options.max_gap_minutes)
        if not rows.any() or self._cause_of_gaps():
            return intervals
        more = and_more(rows.sum())
        self._notices.append(
            f"The value at {self._text(intervals.starts_s[rows][0])}{more} holds the energy of the gap before it, "
            "and is spread over a gap of up to `max_gap_minutes`."
        )
        return spread

    def _refuse_counters(self, timed: Timed) -> None:
        for column, numbers in zip(self._columns, self._parts, strict=True):
            kwh = numbers[timed.rows] * self._unit.factor
            is_so_named = names_a_counter(self._table.headers[column])
            given = ~np.isnan(kwh)
            if looks_like_counter(timed.wall_s[given], kwh[given], is_so_named):
                raise LooksCumulativeError(
                    f"{self._path}, column '{self._name}': the values rise and hardly fall, as running meter "
                    "readings do. Set `cumulative` to true; or to false if each is the energy of its interval."
                )

    def _from_counters(self) -> Intervals:
        times, factor = self._times, self._unit.factor
        if not self._unit.per_interval or not times.dated:
            raise self._error("`cumulative` needs dated readings of an energy, such as kWh. Remove it.")
        if times.is_even and times.step_s > HOUR_S:
            raise self._error(
                f"it has a value every {times.step_s / HOUR_S:g} hours, and needs one every hour."
            )
        late_s, most_s = self._lateness_s(), 60 * self._options.max_gap_minutes
        try:
            parts = [self._timed(numbers)[0] for numbers in self._parts]
            counters = [
                rises_of(part.at_s + late_s, part.wall_s, part.values * factor, self._text) for part in parts
            ]
            intervals, notices = even_intervals(
                counters, times.step_s if times.is_even else None, most_s, self._text
            )
        except ValueError as error:
            raise self._error(str(error)) from None
        self._notices += [*(notice for rises in counters for notice in rises.notices), *notices]
        return dataclasses.replace(intervals, values=intervals.values / factor)

    def _lateness_s(self) -> int:
        """A reading belongs to the instant of its row, unless that is the start of the interval that it closes."""
        times = self._times
        if times.are_of_intervals and self._options.stamps:
            return times.step_s * (self._options.stamps == "end")
        if times.at_end:
            return 0
        for pair in (pair for pair in times.beside if pair.counter in self._columns):
            return times.step_s * (pair.side == "end")
        if times.are_ranges and (side := side_named(self._name)):
            return times.step_s * (side == "end")
        if times.are_of_intervals and name_words(self._name) in (["sum"], ["state"]):  # as in Home Assistant
            self._notices.append(
                "Each reading is taken for that at the end of its row's interval (`stamps`)."
            )
            return times.step_s
        if times.are_of_intervals:
            self._notices.append(
                "Each reading is taken for that at the start of its row's interval (`stamps`)."
            )
        return 0

    def _cause_of_gaps(self) -> str | None:
        """Day and night registers take turns, and one alone is not the whole."""
        table, blank = self._table, np.isnan(_added(self._parts))
        if blank.mean() < 0.05:
            return None
        for other in table.number_columns:
            takes_turns = ((table.grid.cells[:, other] != "") == blank).mean() > 0.99
            is_alike = direction_named(table.headers[other]) == direction_named(self._name)
            if other not in self._columns and takes_turns and is_alike:
                header = table.headers[other]
                both = f"{self._name}+{header}"
                return f"'{header}' has values just where this has none. Set `column` to '{both}'."
        return None

    def _text(self, time_s: int) -> str:
        return clock.wall_text(time_s, self._instants.zone)[0 if self._times.dated else 11 :]

    def _error(self, cause: str) -> InputError:
        return InputError(f"{self._path}, column '{self._name}': {cause}")


def _added(parts: list[Numbers]) -> Numbers:
    """Of columns that take turns, a blank is 0. Of columns that run together, it is a gap."""
    if len(parts) == 1:
        return parts[0]
    blank = np.isnan(parts)
    is_gap = blank.all(axis=0) | blank[blank.mean(axis=1) < 0.05].any(axis=0)
    if blank.any(axis=0).mean() > 0.95 and (blank.mean(axis=1) < 1).all() and (~blank).sum(axis=0).max() == 1:
        is_gap = blank.all(axis=0)
    return np.where(is_gap, np.nan, np.nansum(parts, axis=0))
