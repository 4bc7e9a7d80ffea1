"""Dates and times as people write them."""

import re
from collections.abc import Iterable
from functools import lru_cache
from typing import Literal, NamedTuple

import numpy as np
from numpy.typing import NDArray

from commonwatt.files.base.cells import JOINT, Cell, Cells, Labels, cell_text, labelled
from commonwatt.files.base.zones import ABBREVIATIONS
from commonwatt.files.grid.grid import Grid
from commonwatt.files.stamps.dates import MONTH_NUMBERS

_MONTH = rf"(?:{'|'.join(MONTH_NUMBERS)})[a-zçû]*\.?"
_WEEKDAY = (
    r"(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*|(?:diens|donners|frei|sams|sonn)tag|sonnabend|mittwoch|[a-zåöø]+dag"
    r"|(?:lun|mar|mercre|jeu|vendre|same)di|dimanche|m[oia]|d[io]|[fv]r|[sz][ao]|wo"
    r"|(?:lune|marte|mercole|giove|vener)d[iì]|domenica|lunes|martes|mi[eé]rcoles|jueves|viernes|s[aá]ba[dt]o|domingo"
    r"|(?:segunda|ter[cç]a|quarta|quinta|sexta)(?:-feira)?|(?:maanan|tiis|tors|perjan|lauan|sunnun)tai|keskiviikko"
    r"|poniedziałek|wtorek|[sśŚ]roda|czwartek|piątek|sobota|niedziela|pondělí|úterý|středa|čtvrtek|pátek|neděle"
    r"|lun?|m[aeå]r|mi[eé]|m[aå]n|j[eu][eu]?|gio|v[ei][en]?|s[aá][bm]|d[io]m|seg|ter|qu[ai]|sex|ti[rs]?|ons?|tor?|fre"
    r"|l[aöø]r?|s[öø]n?|ke|pe|su|me|po|út|st|čt|pá|ne|pon|wt|śr|czw|pt|sob|n(?:ie)?dz|(?:星期|周)[一二三四五六日天]"
)
_BESIDE_DATE = rf"(?:[(\[]?(?:{_WEEKDAY})\.?[)\]]?)"
# The order of the rows tells the hour that comes twice, so these add nothing.
_SEASON = (
    r"dst|std|[sw]z|(?:sommer|winter|normal)zeit|(?:zomer|winter)tijd|(?:summer|winter|standard) time"
    r"|[ée]t[ée]|hiver|verano|invierno|ora (?:legale|solare)"
)
_DATE = (
    r"\d{4}(?:[-/.]|年) ?\d\d?(?:[-/.]|月) ?\d\d?[日.]?|\d\d?[-/.] ?\d\d?[-/.] ?(?:\d{4}\.?|\d\d)"
    rf"|\d\d?\.?[-/ ]?(?:de )?{_MONTH}(?: de)?[-/ ,]*(?:\d{{4}}|\d\d)|{_MONTH} \d\d?,? \d{{4}}|[12]\d{{7}}(?=[t :])"
)
# 02A:00 and 02B:00 are the hour that comes twice.
_CLOCK = r"\d\d?(?:[ab]?:|h)\d\d(?::\d\d(?:[.,]\d+)?)?(?: ?[ap]\.?m\.?)?|\d\d? ?[ap]m"
_CLOCK_AFTER_DATE = r"(?<=[t:])\d{4}(?:\d\d)?|(?<=[\d.lo] )\d\d?\.\d\d(?:\.\d\d)?|(?<=\d[t ])\d\d?$"
_LABEL = "|".join([*ABBREVIATIONS, "cst"])
_OFFSET = r"z|(?:utc|gmt)?[+-]\d\d(?::?\d\d)?|(?:utc|gmt)(?:[+-]\d)?"
_ZONE_NAME = r"\[[a-z_/]+\]| \([a-zä ]+(?:time|zeit)\)"  # as Java and JavaScript add it to an offset
_STAMP = re.compile(
    rf"'?(?:{_BESIDE_DATE},? (?:den |le )?)?"
    rf"(?:(?P<date>{_DATE})(?:,? ?{_BESIDE_DATE})??(?:$|t|,? +|[:_]| - (?=\d\d?:)))?(?:(?:klo?|um|à)\.? ?)?"
    rf"(?:(?P<clock>{_CLOCK}|{_CLOCK_AFTER_DATE})"
    rf" ?(?:(?P<offset>{_OFFSET})(?:{_ZONE_NAME})?)?(?: ?\(?(?P<label>{_LABEL})\)?)?"
    rf"(?: ?(?:[-–~～〜/]|to|bis) ?(?:(?P<until_date>{_DATE})[t ]+)?(?P<until>{_CLOCK})"
    rf"(?: ?(?:{_OFFSET}))?(?: ?\(?(?:{_LABEL})\)?)?)?(?: ?uhr)?"
    rf"(?: ?[(\[]?(?:heure d'|heure d’)?(?:{_SEASON})[)\]]?)?(?:,? {_BESIDE_DATE})?\*?)?",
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


@lru_cache(maxsize=16_384)  # what is sampled of a year of monthly files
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


@lru_cache(maxsize=32)  # the members' files mostly have the same times, month by month
def _shapes(column: str) -> Labels:
    """Times with their digits in the same places split alike."""
    return labelled(column.translate(_AS_SHAPE).split(JOINT))


@lru_cache(maxsize=8)
def _split_column(column: str) -> dict[str, Labels]:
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


def split_stamps(grid: Grid, column: int) -> dict[str, Labels]:
    """Each of the `Parts`, for a column that must hold nothing but times."""
    text, rows = _joined(grid.cells[:, column])
    shapes = _shapes(text).of(rows)
    for shape in shapes.distinct:
        if not split_stamp(shape):
            row = grid.row(shapes.first_row(shape))
            raise grid.error(f"'{row.at(column)}' is not a date or time.", row)
    return {name: part.of(rows) for name, part in _split_column(text).items()}


def date_in(text: str) -> str:
    """The first date within a title, if any."""
    found = re.search(rf"(?<!\d)(?:{_DATE})(?!\d)", text.lower())
    return found[0] if found else ""
