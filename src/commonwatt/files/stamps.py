"""Dates and times as people write them."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from commonwatt.files.cells import JOINT, Cell, Cells, Labels, Mask, joined, labelled
from commonwatt.files.clock import DAY_S, HOUR_S, Seconds, seconds_of
from commonwatt.files.grid import Grid

MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
_MONTH = rf"(?:{'|'.join(MONTHS)})[a-z]*\.?"
_DATE = (
    r"\d{4}(?:[-/.]|年) ?\d\d?(?:[-/.]|月) ?\d\d?日?|\d\d?[-/.] ?\d\d?[-/.] ?(?:\d{4}|\d\d)"
    rf"|\d\d?\.?[- ]?{_MONTH}[- ,]*(?:\d{{4}}|\d\d)|{_MONTH} \d\d?,? \d{{4}}|[12]\d{{7}}(?=[t :])"
)
_CLOCK = r"\d\d?[:h]\d\d(?::\d\d(?:[.,]\d+)?)?(?: ?[ap]\.?m\.?)?|\d\d? ?[ap]m"
_STAMP = re.compile(
    rf"'?(?:(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*,? )?(?:(?P<date>{_DATE})(?:$|t|,? +|[:_]))?"
    rf"(?:(?P<clock>{_CLOCK}|(?<=[t:])\d{{4}}(?:\d\d)?|(?<=\d )\d\d?\.\d\d(?:\.\d\d)?)"
    r" ?(?P<offset>z|(?:utc|gmt)?[+-]\d\d(?::?\d\d)?|utc|gmt)?"
    rf"(?P<until> ?(?:[-–~]|to) ?(?:(?:{_DATE})[t ]+)?(?:{_CLOCK}))?)?",
    re.ASCII,
)
_AS_SHAPE = str.maketrans("0123456789", "2222222222")
_ORDERS = ("dmy", "mdy", "ymd")


class Parts(NamedTuple):
    date: str | None
    clock: str | None
    offset: str | None
    until: str | None


@dataclass(frozen=True)
class Stamps:
    wall_s: Seconds
    offset_s: Seconds | None
    dated: bool
    are_ranges: bool  # such as 00:00-00:15, of which the start is kept
    reach_24: bool
    notices: list[str]


@lru_cache(maxsize=4096)
def split_stamp(cell: Cell) -> Parts | None:
    found = _STAMP.fullmatch(" ".join(cell.lower().split())) if isinstance(cell, str) else None
    return Parts(*found.group(*Parts._fields)) if found and (found["date"] or found["clock"]) else None


def are_stamps(cells: Cells) -> Mask:
    return _shapes(joined(cells)).each(lambda shape: bool(split_stamp(shape)), bool)


@lru_cache(maxsize=2)  # the members' files mostly have the same times
def _shapes(column: str) -> Labels:
    """Times with their digits in the same places split alike."""
    return labelled(column.translate(_AS_SHAPE).split(JOINT))


@lru_cache(maxsize=2)
def _split_column(column: str) -> dict[str, Labels]:
    """Each of the `Parts`, for a column that holds nothing but times."""
    shapes, texts = _shapes(column), column.lower().split(JOINT)
    if any(" ".join(shape.split()) != shape for shape in shapes.distinct):
        return _split_column(JOINT.join(" ".join(text.split()) for text in texts))
    found = [_STAMP.fullmatch(shape.lower()) for shape in shapes.distinct]
    parts = {}
    for name in Parts._fields:
        cuts = [slice(*match.span(name)) for match in found if match]
        if all(cut.start < 0 for cut in cuts):
            parts[name] = Labels([""], np.zeros(len(texts), np.intp))
        else:
            codes = shapes.codes.tolist()
            parts[name] = labelled([text[cuts[code]] for text, code in zip(texts, codes, strict=True)])
    return parts


def read_stamps(grid: Grid, columns: Sequence[int], date_order: str | None) -> Stamps:
    """`columns` is one column, or that of the date and that of the time."""
    split = []
    for column in columns:
        text = joined(grid.cells[:, column])
        shapes = _shapes(text)
        for shape in shapes.distinct:
            if not split_stamp(shape):
                row = grid.row(shapes.first_row(shape))
                raise grid.error(f"'{row.at(column)}' is not a date or time.", row)
        split.append(_split_column(text))
    dates, clocks, offsets, untils = split[0]["date"], *(split[-1][name] for name in Parts._fields[1:])
    # "07:00-08:00" is a range, unless the second part stays the same, as a UTC offset does.
    are_ranges = len(offsets.distinct) > 3 or not dates.at(0)
    are_ranges &= all(offset.startswith("-") for offset in offsets.distinct)
    has_offsets = not are_ranges and any(offsets.distinct)
    for name, part in (("date", dates), ("UTC offset", offsets))[: 1 + has_offsets]:
        if any(part.distinct) and not all(part.distinct):
            odd = "" if part.at(0) else part.distinct[1]
            raise grid.error(f"some times have a {name} and some have none.", grid.row(part.first_row(odd)))
    clock_s = clocks.each(_clock_s)
    for index in np.flatnonzero(clock_s < 0)[:1]:
        raise grid.error(f"'{clocks.at(index)}' is not a time of day.", grid.row(index))
    days_s, notices = _days_s(grid, dates, date_order)
    day_s = dates.each(lambda text: days_s.get(text, 0))
    if days_s:  # 00:00 straight after 23:45 of the same date is the end of that day
        clock_s[1:][(clock_s[1:] == 0) & (clock_s[:-1] >= DAY_S - HOUR_S) & (np.diff(day_s) == 0)] = DAY_S
    return Stamps(
        wall_s=day_s + clock_s,
        offset_s=offsets.each(_offset_s) if has_offsets and days_s else None,
        dated=bool(days_s),
        are_ranges=are_ranges or bool(untils.at(0)),
        reach_24=DAY_S in clock_s,
        notices=notices,
    )


def _clock_s(text: str | None) -> int:
    """Negative if there is no such time."""
    hour, minute, second = (*map(int, re.findall(r"\d\d?", text or "")), 0, 0, 0)[:3]
    if text and "m" in text:
        hour = hour % 12 + 12 * ("p" in text) if hour <= 12 else 99
    seconds = hour * 3600 + minute * 60 + second
    return seconds if minute < 60 and second < 60 and seconds <= DAY_S else -1


def _offset_s(text: str) -> int:
    hours, minutes = (*map(int, re.findall(r"\d\d", text)), 0, 0)[:2]
    return (hours * 3600 + minutes * 60) * (-1 if "-" in text else 1)


def _days_s(grid: Grid, dates: Labels, date_order: str | None) -> tuple[dict[str, int], list[str]]:
    texts = [text for text in dates.distinct if text]
    by_order = {
        order: [_date(text, order) for text in texts] for order in ([date_order] if date_order else _ORDERS)
    }
    readings = {tuple(filter(None, days)) for days in by_order.values() if all(days)}
    if not readings:
        wrong = texts[min(by_order.values(), key=lambda days: days.count(None)).index(None)]
        raise grid.error(
            f"'{wrong}' is not a date in the order of the others.", grid.row(dates.first_row(wrong))
        )
    notices = []
    if len(readings) > 1:
        # Read in the wrong order, consecutive days lie a month or a year apart.
        compact = {days for days in readings if 0 < (max(days) - min(days)).days < 2 * len(days)}
        if len(compact) != 1:
            first, second = sorted(readings)[:2]
            index = next(index for index, day in enumerate(first) if day != second[index])
            raise grid.error(
                f"'{texts[index]}' may be {first[index]:%d %B %Y} or {second[index]:%d %B %Y}. "
                "Set `date_order` to dmy, mdy or ymd.",
                grid.row(dates.first_row(texts[index])),
            )
        readings = compact
        notices.append(
            f"'{texts[-1]}' is read as {next(iter(compact))[-1]:%d %B %Y}, "
            "as only then the days follow each other (`date_order`)."
        )
    return dict(zip(texts, map(seconds_of, readings.pop()), strict=True)), notices


@lru_cache(maxsize=8192)
def _date(text: str, order: str) -> date | None:
    figures = re.findall(r"\d+", text)
    if named := re.search("|".join(MONTHS), text):
        figures, order = [figures[0], str(MONTHS.index(named[0]) + 1), figures[1]], "dmy"
    elif len(figures) == 1:
        figures, order = [text[:4], text[4:6], text[6:]], "ymd"
    elif len(figures[0]) == 4:
        order = "ymd"
    year, month, day = (int(figures[order.index(letter)]) for letter in "ymd")
    year += 2000 if year < 70 else 1900 if year < 100 else 0
    try:
        return date(year, month, day) if 1900 < year < 2200 else None
    except ValueError:
        return None
