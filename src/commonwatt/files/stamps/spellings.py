"""Dates and times as people write them."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import lru_cache
from typing import Literal, NamedTuple

import numpy as np
from numpy.typing import NDArray

from commonwatt.files.base.cells import JOINT, Cell, Cells, Labels, Mask, cell_text, labelled
from commonwatt.files.base.clock import DAY_S, HOUR_S, Seconds
from commonwatt.files.base.zones import ABBREVIATIONS
from commonwatt.files.grid.grid import Grid
from commonwatt.files.stamps.dates import MONTH_NUMBERS, midnights_s

_MONTH = rf"(?:{'|'.join(MONTH_NUMBERS)})[a-zçû]*\.?"
_WEEKDAY = (
    r"(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*|(?:diens|donners|frei|sams|sonn)tag|mittwoch|[a-z]+dag"
    r"|(?:lun|mar|mercre|jeu|vendre|same)di|dimanche|m[oia]|d[io]|[fv]r|[sz][ao]|wo"
)
_DATE = (
    r"\d{4}(?:[-/.]|年) ?\d\d?(?:[-/.]|月) ?\d\d?[日.]?|\d\d?[-/.] ?\d\d?[-/.] ?(?:\d{4}\.?|\d\d)"
    rf"|\d\d?\.?[-/ ]?{_MONTH}[-/ ,]*(?:\d{{4}}|\d\d)|{_MONTH} \d\d?,? \d{{4}}|[12]\d{{7}}(?=[t :])"
)
# 02A:00 and 02B:00 are the hour that comes twice.
_CLOCK = r"\d\d?(?:[ab]?:|h)\d\d(?::\d\d(?:[.,]\d+)?)?(?: ?[ap]\.?m\.?)?|\d\d? ?[ap]m"
_CLOCK_AFTER_DATE = r"(?<=[t:])\d{4}(?:\d\d)?|(?<=[\d.lo] )\d\d?\.\d\d(?:\.\d\d)?|(?<=\d[t ])\d\d?$"
_LABEL = "|".join([*ABBREVIATIONS, "cst"])
_OFFSET = r"z|(?:utc|gmt)?[+-]\d\d(?::?\d\d)?|(?:utc|gmt)(?:[+-]\d)?"
_ZONE_NAME = r"\[[a-z_/]+\]| \([a-zä ]+(?:time|zeit)\)"  # as Java and JavaScript add it to an offset
_STAMP = re.compile(
    rf"'?(?:(?:{_WEEKDAY})\.?,? )?"
    rf"(?:(?P<date>{_DATE})(?:$|t|,? +|[:_]| - (?=\d\d?:)))?(?:(?:klo?|um|à)\.? ?)?"
    rf"(?:(?P<clock>{_CLOCK}|{_CLOCK_AFTER_DATE})"
    rf" ?(?:(?P<offset>{_OFFSET})(?:{_ZONE_NAME})?)?(?: ?\(?(?P<label>{_LABEL})\)?)?"
    rf"(?: ?(?:[-–~～〜/]|to|bis) ?(?:(?P<until_date>{_DATE})[t ]+)?(?P<until>{_CLOCK})"
    rf"(?: ?(?:{_OFFSET}))?(?: ?\(?(?:{_LABEL})\)?)?)?(?: ?uhr)?\*?)?",
    re.ASCII,
)
_AS_SHAPE = str.maketrans("0123456789", "2222222222")


class Parts(NamedTuple):
    date: str | None
    clock: str | None
    offset: str | None
    label: str | None  # such as CEST
    until_date: str | None
    until: str | None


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
    notices: list[str]


@lru_cache(maxsize=4096)
def split_stamp(cell: Cell) -> Parts | None:
    found = _STAMP.fullmatch(" ".join(cell.lower().split())) if isinstance(cell, str) else None
    return Parts(*found.group(*Parts._fields)) if found and (found["date"] or found["clock"]) else None


def stamps_among(cells: Iterable[Cell]) -> list[Parts]:
    return [parts for cell in cells if (parts := split_stamp(cell))]


def stamp_kind(cell: Cell) -> Literal["date", "clock", "both", ""]:
    parts = split_stamp(cell)
    return "" if not parts else "clock" if not parts.date else "both" if parts.clock else "date"


def stamp_kinds(cells: Cells) -> NDArray[np.str_]:
    """The `stamp_kind` of each."""
    text, rows = _joined(cells)
    return _shapes(text).each(stamp_kind, np.str_)[rows]


def _joined(cells: Cells) -> tuple[str, NDArray[np.intp]]:
    """A column's texts as one, and the place of each row's. Where they repeat, each stands there once."""
    repeats = len(set(cells[:300].tolist())) < 200
    texts, codes = labelled(cells) if repeats else (cells.tolist(), np.arange(len(cells)))
    try:
        return JOINT.join(texts), codes
    except TypeError:
        return JOINT.join(map(cell_text, texts)), codes


@lru_cache(maxsize=8)  # the members' files mostly have the same times
def _shapes(column: str) -> Labels:
    """Times with their digits in the same places split alike."""
    return labelled(column.translate(_AS_SHAPE).split(JOINT))


@lru_cache(maxsize=8)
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


def date_in(text: str) -> str:
    """The first date within a title, if any."""
    found = re.search(rf"(?<!\d)(?:{_DATE})(?!\d)", text.lower())
    return found[0] if found else ""


def read_stamps(
    grid: Grid,
    columns: Sequence[int],
    date_order: str | None,
    likely_order: str | None = None,
    numbered: bool = False,
) -> Stamps:
    """`columns` is one column, or that of the date and that of the time. `likely_order` breaks a tie."""
    split = []
    for column in columns:
        text, rows = _joined(grid.cells[:, column])
        shapes = _shapes(text).of(rows)
        for shape in shapes.distinct:
            if not split_stamp(shape):
                row = grid.row(shapes.first_row(shape))
                raise grid.error(f"'{row.at(column)}' is not a date or time.", row)
        split.append({name: part.of(rows) for name, part in _split_column(text).items()})
    dates = split[0]["date"]
    clocks, offsets, labels, until_dates, untils = (split[-1][name] for name in Parts._fields[1:])
    # "07:00-08:00" is a range, unless the second part stays the same, as a UTC offset does.
    are_ranges = len(offsets.distinct) > 3 or not dates.at(0)
    are_ranges &= all(offset.startswith("-") for offset in offsets.distinct)
    if "bst" in labels.distinct and set(offsets.distinct) == {"", "gmt"}:
        labels, offsets = Labels(["wet", "bst"], labels.each(bool)), Labels([""], offsets.codes * 0)
    has_offsets = not are_ranges and any(offsets.distinct)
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
    if days_s and length_s is None:
        _end_days_at_24(day_s, clock_s)
    offset_s = offsets.each(_offset_s) if has_offsets else None
    summer_or_winter = None if has_offsets else _summer_or_winter(labels)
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
        reach_24=DAY_S in clock_s,
        notices=notices,
    )


def within_a_day(length_s: Seconds) -> Seconds:
    """23:45-00:00 ends on the next day, and 02:45-02:00 at a clock change."""
    return np.where(length_s < -HOUR_S, length_s + DAY_S, length_s)


def _end_days_at_24(day_s: Seconds, clock_s: Seconds) -> None:
    """00:00 straight after 23:45 of the same date is the end of that day. Changes `clock_s`."""
    for order in (1, -1):
        days_s, clocks_s = day_s[::order], clock_s[::order]
        if len(days_s) > 1 and (np.diff(days_s + clocks_s) >= 0).mean() > 0.8:
            is_late = (clocks_s[:-1] >= DAY_S - HOUR_S) & (np.diff(days_s) == 0)
            is_late[:-1] &= np.diff(days_s[1:]) != 0  # else the day begins again, as downloads overlap
            clocks_s[1:][(clocks_s[1:] == 0) & is_late] = DAY_S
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
