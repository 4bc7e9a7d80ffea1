"""Finding the columns that give times as bare numbers, and spelling them out."""

import dataclasses
import math
import re
from functools import lru_cache

import numpy as np

from commonwatt.files import vocabulary
from commonwatt.files.cells import Cell, column_labels
from commonwatt.files.clock import HOUR_S, TYPICAL_YEAR_START_S, wall_text
from commonwatt.files.dates import MONTHS
from commonwatt.files.grid import Grid, Row
from commonwatt.files.numbers import is_number
from commonwatt.files.stamps import split_stamp
from commonwatt.files.table import Facts
from commonwatt.files.time_numbers import (
    PERIOD_MINUTES,
    Numbers,
    clock_text,
    counted_from_one,
    date_text,
    dates_of,
    minutes_of_day,
    nth_day_text,
    period_minutes,
)
from commonwatt.files.units import find_unit
from commonwatt.files.vocabulary import name_words

_KINDS = {
    "year": vocabulary.YEAR,
    "month": vocabulary.MONTH,
    "day": vocabulary.DAY,
    "day of year": vocabulary.DAY_OF_YEAR,
    "hour": vocabulary.HOUR,
    "minute": vocabulary.MINUTE,
    "period": vocabulary.PERIOD,
    "time": vocabulary.TIME | {"utc", "unix", "epoch"},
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
        if all(math.isnan(_plain_number(cell)) for cell in below.sample(40).cells[:, column]):
            continue
        if _is_preamble(header, below, column):
            continue
        numbers = column_labels(below.cells[:, column]).each(_plain_number, float)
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
def _plain_number(cell: Cell) -> float:
    try:
        number = float(cell.replace(",", ".")) if isinstance(cell, str) else cell
    except ValueError:
        if twice := re.fullmatch(r"(\d\d?) ?[abx*]", str(cell).lower()):  # the hour that comes twice
            return int(twice[1])
        short = str(cell).lower()[:3]
        return MONTHS.index(short) + 1 if short in MONTHS and str(cell).isalpha() else math.nan
    return number if abs(number) < 1e15 else math.nan


class _Speller:
    """Rewrites the cells in place. Columns that went into another one are left empty."""

    def __init__(self, below: Grid, parts: dict[int, tuple[str, Numbers]]) -> None:
        self._grid, self._parts = below, parts

    def spell(self) -> Facts:
        for column, (_, numbers) in list(self._parts.items()):
            if dates := dates_of(set(numbers[~np.isnan(numbers)].tolist())):
                self._write(column, numbers, dates)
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
            if 2 * len(stamps := [part for cell in cells if (part := split_stamp(cell))]) > len(cells):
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
                starts_s = (TYPICAL_YEAR_START_S + HOUR_S * hour for hour in range(8760))
                self._write(column, numbers, dict(zip(given.tolist(), map(wall_text, starts_s), strict=True)))
                return True
        return False

    def _calendar(self) -> bool:
        """Joins year, month and day. Returns whether there are months and days, but no year."""
        year, month, day = self._part("year", 2200), self._part("month", 99), self._part("day", 99)
        if month is None or day is None:
            if year is not None and (day := self._part("day of year", 366)) is not None:
                keys = self._parts[year][1] * 1000 + self._parts[day][1]
                self._write(
                    day, keys, {key: nth_day_text(key) for key in set(keys[~np.isnan(keys)].tolist())}
                )
                self._empty(keys, year)
            return False
        month_day = self._parts[month][1] * 100 + self._parts[day][1]
        years = self._parts[year][1] if year is not None else 2004 if 229 in month_day else 2001
        keys = (
            np.where(years < 70, years + 2000, np.where(years < 100, years + 1900, years)) * 1e4 + month_day
        )
        self._write(day, keys, {key: date_text(key) for key in set(keys[~np.isnan(keys)].tolist())})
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
            texts = {minute: clock_text(minute) for minute in set(minutes[~np.isnan(minutes)].tolist())}
            self._write(column, minutes, texts)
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

    def _write(self, column: int, numbers: Numbers, texts: dict[float, str]) -> None:
        given = ~np.isnan(numbers)
        self._grid.cells[given, column] = [texts[number] for number in numbers[given].tolist()]

    def _empty(self, numbers: Numbers, *columns: int | None) -> None:
        for column in columns:
            if column is not None:
                self._grid.cells[~np.isnan(numbers), column] = ""
