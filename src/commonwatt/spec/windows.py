"""Tariff windows such as `07:00-23:00`, `weekend` or `Nov-Mar Mon-Fri 07:00-11:00`."""

import calendar
import re
from collections.abc import Mapping
from dataclasses import dataclass
from datetime import date, timedelta
from functools import cache
from itertools import product

_MONTHS = (
    *("january", "february", "march", "april", "may", "june"),
    *("july", "august", "september", "october", "november", "december"),
)
_DAYS = ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday")
_DAY_GROUPS = {"weekday": range(5), "weekdays": range(5), "weekend": range(5, 7), "weekends": range(5, 7)}
_LEAP_YEAR = 2000
DAY_MINUTES = 1440
OTHER = "other"


@dataclass(frozen=True)
class Window:
    """An empty set stands for all."""

    days_of_year: frozenset[int]
    weekdays: frozenset[int]
    minutes: frozenset[int]

    def holds_on(self, day_of_year: int, weekday: int) -> bool:
        in_season = not self.days_of_year or day_of_year in self.days_of_year
        return in_season and (not self.weekdays or weekday in self.weekdays)


def day_of_year(month: int, day: int) -> int:
    """From 0, in a leap year."""
    return (date(_LEAP_YEAR, month, day) - date(_LEAP_YEAR, 1, 1)).days


@cache
def parse_window(text: str) -> Window:
    days: set[int] = set()
    weekdays: set[int] = set()
    minutes: set[int] = set()
    tidy = re.sub(r"\s*[-–—~]\s*", "-", text.lower())
    months = "|".join(name[:3] for name in _MONTHS)
    tidy = re.sub(rf"\b({months})[a-z]* (\d\d?)\b(?![:.]|-\d)", r"\1\2", tidy)  # "jun 15" is one word
    try:
        for part in re.split(r"[\s,]+", tidy.strip()):
            first, last = part.split("-") if "-" in part else (part, part)
            if part in _DAY_GROUPS:
                weekdays |= set(_DAY_GROUPS[part])
            elif first[0].isdigit() and first != last:
                minutes |= _cycle(_minute(first), _minute(last) - 1, DAY_MINUTES)
            elif any(name.startswith(first) for name in _DAYS):
                weekdays |= _cycle(_named(first, _DAYS), _named(last, _DAYS), 7)
            else:
                days |= _cycle(_season_edge(first, is_last=False), _season_edge(last, is_last=True), 366)
    except (ValueError, IndexError):
        raise ValueError(
            f"'{text}' is not a window. Write one such as 07:00-23:00, weekend, Nov-Mar Mon-Fri 07:00-11:00 or other"
        ) from None
    return Window(frozenset(days), frozenset(weekdays), frozenset(minutes))


def needs_dates(windows: Mapping[str, float]) -> bool:
    return any(window.days_of_year or window.weekdays for window in _parsed(tuple(windows)).values())


@cache
def check_cover(texts: tuple[str, ...]) -> None:
    """Every minute of the year must lie in one window; `other` takes those that lie in none."""
    windows = _parsed(texts)
    seasons: dict[tuple[bool, ...], int] = {}
    for day in range(366):
        seasons.setdefault(tuple(day in window.days_of_year for window in windows.values()), day)
    by_weekday = any(window.weekdays for window in windows.values())
    for day, weekday in product(seasons.values(), range(7 if by_weekday else 1)):
        when = f" on {_DAYS[weekday].title()}s" if by_weekday else ""
        if any(window.days_of_year for window in windows.values()):
            when += f" from {date(_LEAP_YEAR, 1, 1) + timedelta(day):%d %B}"
        taken: dict[int, str] = {}
        for text, window in windows.items():
            if window.holds_on(day, weekday):
                minutes = window.minutes or range(DAY_MINUTES)
                if both := taken.keys() & minutes:
                    raise ValueError(
                        f"'{taken[min(both)]}' and '{text}' overlap at {_clock(min(both))}{when}"
                    )
                taken |= dict.fromkeys(minutes, text)
        if len(taken) < DAY_MINUTES and OTHER not in texts:
            start = min(set(range(DAY_MINUTES)) - taken.keys())
            stop = min((minute for minute in taken if minute > start), default=DAY_MINUTES)
            raise ValueError(f"no window covers {_clock(start)}-{_clock(stop)}{when}")


def rates_by_minute(windows: Mapping[str, float], day: date) -> list[float]:
    """Of windows that passed `check_cover`."""
    rates = [windows.get(OTHER, 0.0)] * DAY_MINUTES
    for text, window in _parsed(tuple(windows)).items():
        if window.holds_on(day_of_year(day.month, day.day), day.weekday()):
            for minute in window.minutes or range(DAY_MINUTES):
                rates[minute] = windows[text]
    return rates


def _parsed(texts: tuple[str, ...]) -> dict[str, Window]:
    return {text: parse_window(text) for text in texts if text != OTHER}


def _cycle(first: int, last: int, length: int) -> set[int]:
    return {(first + step) % length for step in range((last - first) % length + 1)}


def _named(text: str, names: tuple[str, ...]) -> int:
    return [len(text) >= 3 and name.startswith(text) for name in names].index(True)


def _minute(text: str) -> int:
    found = re.fullmatch(r"(\d\d?)(?:[:.]([0-5]\d))?", text)
    minute = int(found[1]) * 60 + int(found[2] or 0) if found else -1
    if not 0 <= minute <= DAY_MINUTES:
        raise ValueError(text)
    return minute


def _season_edge(text: str, *, is_last: bool) -> int:
    name = text.rstrip("0123456789")
    month = _named(name, _MONTHS) + 1
    whole_month_edge = calendar.monthrange(_LEAP_YEAR, month)[1] if is_last else 1
    return day_of_year(month, int(text[len(name) :] or whole_month_edge))


def _clock(minute: int) -> str:
    return f"{minute // 60:02}:{minute % 60:02}"
