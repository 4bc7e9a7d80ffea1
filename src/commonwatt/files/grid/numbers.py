"""Numbers as people write them, with either decimal mark and with thousands separators."""

import math
import re
from collections.abc import Iterable
from functools import lru_cache

import numpy as np

from commonwatt.files.base.cells import JOINT, Cell, Numbers, labelled
from commonwatt.files.grid.grid import Grid

_BLANKS = {"", "-", "--", "---", "–", "—", "na", "n/a", "n/e", "n.a.", "nan", "null", "none", "#n/a"}
_BLANKS |= {"unavailable", "unknown"}  # as Home Assistant writes them
_GAP = "[ '’\xa0\u202f\u2009]"
_PATTERNS = {
    mark: re.compile(
        rf"[+-]?(?:(?:\d+|[1-9]\d{{0,2}}(?:{group}\d{{3}})+|[1-9]\d{{0,2}}(?:{_GAP}\d{{3}})+)(?:{point}\d*)?"
        rf"|{point}\d+)(?:[eE][+-]?\d+)?",
        re.ASCII,
    )
    for mark, point, group in ((".", r"\.", ","), (",", ",", r"\."))
}
# The minus sign, and the full-width signs and digits of East Asian keyboards.
_AS_ASCII = {ord("−"): ord("-"), **{code: code - 0xFEE0 for code in range(ord("＋"), ord("９") + 1)}}
# How a number is read depends only on where its digits and zeros stand, and a column has few such shapes.
_AS_SHAPE = str.maketrans("23456789", "11111111")
_DECORATION = re.compile(r"^'|\s*\*$|[$€£¥]\s*|\s+(?=[$€£¥])")


def is_blank(cell: Cell) -> bool:
    return isinstance(cell, str) and cell.lower() in _BLANKS


@lru_cache(maxsize=4096)
def is_number(cell: Cell) -> bool:
    return not isinstance(cell, str) or _is_number_shape(cell.translate(_AS_SHAPE))


@lru_cache(maxsize=4096)
def _is_number_shape(shape: str) -> bool:
    return any(_parse(shape, mark) is not None for mark in _PATTERNS)


def plain_number(cell: Cell) -> float:
    """With either decimal mark and no thousands separator. NaN if it is none."""
    try:
        found = float(cell.replace(",", ".")) if isinstance(cell, str) else cell
    except ValueError:
        return math.nan
    return found if math.isfinite(found) else math.nan


def column_numbers(grid: Grid, column: int, decimal: str | None, witnesses: Iterable[int] = ()) -> Numbers:
    """NaN where blank. If the column leaves its decimal mark open, the `witnesses` columns may show it."""
    cells = labelled(grid.cells[:, column])
    shapes, values = _shapes(cells.distinct), []
    mark = decimal or _shown_mark(shapes)
    for other in witnesses if mark is None else ():
        mark = mark or _shown_mark(_shapes(labelled(grid.cells[:, other]).distinct))
    # Between commas, a point is a decimal mark.
    open_marks = "" if mark else "," if grid.comma_separated else ",."
    point = mark or "."
    is_plain = re.compile(rf"-?\d{{1,99}}(?:[{point}]\d+)?", re.ASCII).fullmatch
    if point == "." and "." not in open_marks and all(map(is_plain, shapes)):
        return cells.each(float, float)
    for cell in cells.distinct:
        if not isinstance(cell, str):
            value: float | None = cell
        elif is_plain(cell):
            value = float(cell.replace(",", "."))
        else:
            value = math.nan if is_blank(cell) else _parse(cell, point)
        if value is None or math.isinf(value):
            other_mark = f" with the decimal mark '{mark}'" if value is None and is_number(cell) else ""
            cause = f"'{cell}' is not a number{other_mark}."
        elif open_marks and isinstance(cell, str) and set(cell) & set(open_marks) and not is_blank(cell):
            cause = f"'{cell}' may have decimals or a thousands separator. Set `decimal` to '.' or ','."
        else:
            values.append(value)
            continue
        raise grid.error(cause, grid.row(cells.first_row(cell)))
    return np.array(values, dtype=float)[cells.codes]


def _shapes(cells: Iterable[Cell]) -> set[str]:
    """Of the cells that are text."""
    texts = [cell for cell in cells if isinstance(cell, str)]
    return set(JOINT.join(texts).translate(_AS_SHAPE).split(JOINT)) if texts else set()


def _shown_mark(texts: set[str]) -> str | None:
    """The mark that more of the texts need."""
    votes = sum((_parse(text, ".") is not None) - (_parse(text, ",") is not None) for text in texts)
    if votes == 0 and all((_parse(text, ".") is None) == (_parse(text, ",") is None) for text in texts):
        return None
    return "." if votes >= 0 else ","


def _parse(text: str, mark: str) -> float | None:
    if not _PATTERNS[mark].fullmatch(text):
        text = _DECORATION.sub("", text.translate(_AS_ASCII))
        if text.startswith("(") and text.endswith(")"):
            text = f"-{text[1:-1]}"
        if not _PATTERNS[mark].fullmatch(text):
            return None
    return float(re.sub(r"[^\deE+\-" + mark + "]", "", text).replace(",", "."))
