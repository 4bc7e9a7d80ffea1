"""Finding the columns that give times as bare numbers, and spelling them out."""

import dataclasses
import math
import re
from collections.abc import Callable
from functools import lru_cache

import numpy as np

from commonwatt.files.base import vocabulary
from commonwatt.files.base.cells import Cell, Numbers, labelled
from commonwatt.files.base.clock import HOUR_S, TYPICAL_YEAR_START_S, wall_text
from commonwatt.files.base.units import find_unit
from commonwatt.files.base.vocabulary import name_words
from commonwatt.files.grid.grid import Grid, Row
from commonwatt.files.grid.numbers import is_number, plain_number
from commonwatt.files.layout.table import Facts
from commonwatt.files.stamps.bare_numbers import (
    PERIOD_MINUTES,
    clock_text,
    counted_from_one,
    date_text,
    dates_of,
    minutes_of_day,
    nth_day_text,
    period_minutes,
)
from commonwatt.files.stamps.dates import MONTHS
from commonwatt.files.stamps.spellings import split_stamp, stamps_among

_KINDS = {
    "year": vocabulary.YEAR,
    "month": vocabulary.MONTH,
    "day": vocabulary.DAY,
    "day of year": vocabulary.DAY_OF_YEAR,
    "hour": vocabulary.HOUR,
    "minute": vocabulary.MINUTE,
    "period": vocabulary.PERIOD,
    "time": vocabulary.TIME
    | {"utc", "unix", "epoch", "startzeit", "endzeit", "starttime", "endtime", "plug"},
}


def spell_out_times(grid: Grid, facts: Facts) -> tuple[Grid, Facts]:
    for top, header in enumerate(grid.take(slice(100)).rows):
        if parts := _number_columns(grid.take(slice(top + 1, None)), header):
            grid = dataclasses.replace(grid, cells=grid.cells.copy())
            found = _Speller(grid.take(slice(top + 1, None)), parts).spell()
            if found != Facts():
                is_typical = found.typical_year or facts.typical_year
                facts = dataclasses.replace(found, typical_year=is_typical, units=facts.units)
    return grid, facts


def _number_columns(below: Grid, header: Row) -> dict[int, tuple[str, Numbers]]:
    """The columns of numbers whose header speaks of time: the kind of each, and its numbers."""
    parts = {}
    for column, title in enumerate(header.cells):
        if (kind := _kind_named(title)) is None:
            continue
        if all(math.isnan(_time_number(cell)) for cell in below.sample(40).cells[:, column]):
            continue
        if _is_preamble(header, below, column):
            continue
        numbers = labelled(below.cells[:, column]).each(_time_number, float)
        for index in range(max(len(below) - 3, 0), len(below)):  # a row of totals may add up the hours too
            if any(vocabulary.mentions(cell, vocabulary.SUM) for cell in below.cells[index, :3]):
                numbers[index] = math.nan
        if np.isfinite(numbers).sum() >= max(0.8 * len(numbers), 2):
            parts[column] = kind, numbers
    return parts


@lru_cache(maxsize=4096)
def _kind_named(title: Cell) -> str | None:
    named = set() if is_number(title) or split_stamp(title) else set(name_words(title))
    kind = next((kind for kind, known in _KINDS.items() if named & known), None)
    return kind if kind and len(named) <= 3 and not find_unit(str(title)) else None


def _is_preamble(row: Row, below: Grid, column: int) -> bool:
    """As `Start date` is, if a wider row gives the column another name before its numbers begin."""
    for other in below.take(slice(30)).rows:
        if is_number(other.at(column)):
            break
        if other.at(column) and len(other.cells) > len(row.cells):
            return True
    return False


@lru_cache(maxsize=4096)
def _time_number(cell: Cell) -> float:
    if abs(number := plain_number(cell)) < 1e15:
        return number
    if twice := re.fullmatch(r"(\d\d?) ?[abx*]", str(cell).lower()):  # the hour that comes twice
        return int(twice[1])
    short = str(cell).lower()[:3]
    return MONTHS.index(short) + 1 if short in MONTHS and str(cell).isalpha() else math.nan


class _Speller:
    """Rewrites the cells in place. Columns that went into another one are left empty."""

    def __init__(self, below: Grid, parts: dict[int, tuple[str, Numbers]]) -> None:
        self._grid, self._parts = below, parts

    def spell(self) -> Facts:
        for column, (_, numbers) in list(self._parts.items()):
            if dates := dates_of(set(numbers[~np.isnan(numbers)].tolist())):
                self._write(column, numbers, dates.__getitem__)
                del self._parts[column]
        has_date, has_clock = self._stamps_there()
        if not (has_date or has_clock) and self._hours_of_a_year():
            return Facts(typical_year=True)
        undated_year = not has_date and self._calendar()
        first = None if has_clock else self._clock()
        return Facts(typical_year=undated_year, numbered=first is not None, from_zero=first == 0)

    def _stamps_there(self) -> tuple[bool, bool]:
        has_date = has_clock = False
        for cells in np.r_[self._grid.cells[:30], self._grid.sample(30).cells].T:
            if 2 * len(stamps := stamps_among(cells)) > len(cells):
                has_clock |= len({part.clock for part in stamps}) > 1
            has_date |= len([part for part in stamps if part.date]) > 1
        return has_date, has_clock

    def _hours_of_a_year(self) -> bool:
        """8,760 of them, numbered from 0 or 1, where nothing else gives the time."""
        for column, (kind, numbers) in self._parts.items() if len(self._parts) == 1 else ():
            given = numbers[~np.isnan(numbers)]
            if (
                kind in ("hour", "time")
                and len(given) == 8760
                and given[0] <= 1
                and (np.diff(given) == 1).all()
            ):
                self._write(column, TYPICAL_YEAR_START_S + HOUR_S * (numbers - given[0]), wall_text)
                return True
        return False

    def _calendar(self) -> bool:
        """Joins year, month and day. Returns whether there are months and days, but no year."""
        year, month, day = self._part("year", 2200), self._part("month", 99), self._part("day", 99)
        if month is None or day is None:
            if year is not None and (day := self._part("day of year", 366)) is not None:
                keys = self._parts[year][1] * 1000 + self._parts[day][1]
                self._write(day, keys, nth_day_text)
                self._empty(keys, year)
            return False
        month_day = self._parts[month][1] * 100 + self._parts[day][1]
        years = self._parts[year][1] if year is not None else 2004 if 229 in month_day else 2001
        keys = (
            np.where(years < 70, years + 2000, np.where(years < 100, years + 1900, years)) * 1e4 + month_day
        )
        self._write(day, keys, date_text)
        self._empty(keys, year, month)
        return year is None

    def _clock(self) -> int | None:
        """Returns the number from which the periods of a day are counted, if they are."""
        # The periods of a day tell more than the hours beside them.
        for column in sorted(self._parts, key=lambda column: self._parts[column][0] != "period"):
            kind, written = self._parts[column]
            numbers = counted_from_one(kind, written)
            distinct = set(numbers[~np.isnan(numbers)].tolist())
            is_whole = all(number in range(301) for number in distinct)
            counts = is_whole and min(distinct) == 1 and len(distinct) >= 23
            if kind == "time" and len(distinct) >= 23 and min(distinct) >= 0 and max(distinct) <= 1:
                minutes, counts = numbers * 1440, False
            elif kind in ("hour", "time", "period") and counts and max(distinct) in PERIOD_MINUTES:
                minutes = numbers * period_minutes(numbers)
            elif kind in ("hour", "time") and is_whole and max(distinct) <= 24 and self._are_hours(distinct):
                minutes, counts = numbers * 60, False
            elif (
                kind in ("hour", "time")
                and 2300 <= max(distinct) <= 2400
                and all(n % 100 < 60 for n in distinct)
            ):
                minutes, counts = numbers // 100 * 60 + numbers % 100, False
            elif (
                kind in ("hour", "time") and (with_fractions := minutes_of_day(numbers, distinct)) is not None
            ):
                minutes, counts = with_fractions, False
            else:
                continue
            if kind != "period" and max(distinct) <= 25:
                minutes, counts = self._within_hours(minutes, counts)
            self._write(column, minutes, clock_text)
            return 1 - int(np.nanmin(numbers) - np.nanmin(written)) if counts else None
        return None

    def _are_hours(self, distinct: set[float]) -> bool:
        return len(distinct) >= 23 or (max(distinct) < 24 and self._part("day", 99) is not None)

    def _within_hours(self, minutes: Numbers, counts: bool) -> tuple[Numbers, bool]:
        """Adds a column of minutes, or of quarters numbered 1 to 4."""
        minute, quarter = self._part("minute", 60), self._part("period", 4)
        if quarter is not None and set(np.nan_to_num(self._parts[quarter][1], nan=1)) == {1, 2, 3, 4}:
            self._empty(minutes, quarter)
            return minutes - 60 * counts + 15 * self._parts[quarter][1], True
        if minute is None:
            return minutes, counts
        self._empty(minutes, minute)
        past = self._parts[minute][1]
        if counts and not np.nanmax(past):
            return minutes, True
        return minutes - 60 * counts + past, bool(np.nanmax(past) == 60)

    def _part(self, wanted: str, most: int) -> int | None:
        for column, (kind, numbers) in self._parts.items():
            if kind == wanted and not ((numbers % 1 > 0) | (numbers < 0) | (numbers > most)).any():
                return column
        return None

    def _write(self, column: int, numbers: Numbers, text_of: Callable[[float], str]) -> None:
        given = ~np.isnan(numbers)
        self._grid.cells[given, column] = labelled(numbers[given].tolist()).each(text_of, object)

    def _empty(self, numbers: Numbers, *columns: int | None) -> None:
        for column in columns:
            if column is not None:
                self._grid.cells[~np.isnan(numbers), column] = ""
