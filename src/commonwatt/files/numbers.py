"""Numbers as people write them, with either decimal mark and with thousands separators."""

import math
import re
from collections.abc import Iterable, Sequence

from commonwatt.files.grid import Cell, Grid, Row

_BLANKS = {"", "-", "--", "---", "–", "—", "na", "n/a", "n/e", "n.a.", "nan", "null", "none", "#n/a"}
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
_DECORATION = re.compile(r"^'|[$€£¥]\s*|\s+(?=[$€£¥])")


def is_blank(cell: Cell) -> bool:
    return isinstance(cell, str) and cell.lower() in _BLANKS


def is_number(cell: Cell) -> bool:
    return not isinstance(cell, str) or any(_parse(cell, mark) is not None for mark in _PATTERNS)


def read_numbers(
    grid: Grid, rows: Sequence[Row], column: int, decimal: str | None, witnesses: Iterable[int] = ()
) -> list[float]:
    """NaN where blank. If the column leaves its decimal mark open, the `witnesses` columns may show it."""
    texts = {cell for row in rows if isinstance(cell := row.at(column), str) and not is_blank(cell)}
    mark = decimal or _shown_mark(texts)
    for other in witnesses if mark is None else ():
        mark = mark or _shown_mark({cell for row in rows if isinstance(cell := row.at(other), str)})
    parsed = {text: _parse(text, mark or ".") for text in texts}
    values = []
    for row in rows:
        cell = row.at(column)
        value = parsed.get(cell, math.nan) if isinstance(cell, str) else cell
        if value is None or math.isinf(value):
            other_mark = f" with the decimal mark '{mark}'" if value is None and is_number(cell) else ""
            raise grid.error(f"'{cell}' is not a number{other_mark}.", row)
        # Between commas, a point is a decimal mark.
        has_mark = cell in parsed and ("," in str(cell) or ("." in str(cell) and not grid.comma_separated))
        if mark is None and has_mark:
            raise grid.error(
                f"'{cell}' may have decimals or a thousands separator. Set `decimal` to '.' or ','.", row
            )
        values.append(value)
    return values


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
