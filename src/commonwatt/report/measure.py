"""How much room text needs. Excel fits neither merged rows nor columns when it opens a file."""

import math
import re
import unicodedata
from functools import cache, lru_cache

_NARROW = frozenset(" .,:;'!|()[]ijlftrI-")
_BROAD = frozenset("mwMW%@&…")


@cache
def _character_width(character: str) -> float:
    if unicodedata.east_asian_width(character) in "WF":
        return 2.15
    if character in _NARROW:
        return 0.62
    if character in _BROAD:
        return 1.8
    return 1.3 if character.isupper() else 1.07


def text_width(text: str) -> float:
    """In Excel's unit of column width, a digit of 11-point Calibri. It errs on the wide side."""
    return sum(map(_character_width, text))


@lru_cache(maxsize=4096)
def line_count(text: str, width: float) -> int:
    lines = 0
    for paragraph in text.split("\n"):
        lines, used = lines + 1, 0.0
        for word in re.findall(r"[^ -]*[ -]|[^ -]+", paragraph):
            needed = text_width(word.rstrip())
            if used and used + needed > width:
                lines, used = lines + 1, 0.0
            # A word longer than the line breaks anywhere, and may waste a character on each line.
            overflow = math.ceil(needed / (width - 2)) - 1 if needed > width else 0
            lines += overflow
            used += text_width(word) - overflow * (width - 2)
    return lines


def shortened(text: str, width: float) -> str:
    """Cut from the middle, since similar names tend to differ at one end."""
    text = " ".join(text.split())
    if text_width(text) <= width:
        return text
    head, tail = text[:60], text[-30:]
    while text_width(head) > 0.62 * width:
        head = head[:-1]
    while text_width(tail) > 0.32 * width:
        tail = tail[1:]
    return f"{head}…{tail}"
