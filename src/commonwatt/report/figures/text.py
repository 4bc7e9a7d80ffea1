"""Measuring and wrapping text without drawing it, which keeps the layout cheap."""

import re
from functools import cache

from matplotlib import font_manager
from matplotlib.ft2font import LoadFlags

from commonwatt.report.figures.style import FONT, FONT_PT, characters_of

_LINE_SPACING = 1.3
_BOLD_WIDENING = 1.16
_FALLBACK_WIDTH_EM = 1.05  # CJK characters are square
# A line may break after a space, a hyphen or any CJK character.
_WORDS = re.compile(r"[^ \-\u2e80-\uffef]*[\-\u2e80-\uffef]? ?")


@cache
def _width_em(character: str) -> float:
    if ord(character) not in characters_of(FONT):
        return _FALLBACK_WIDTH_EM
    font = font_manager.get_font(font_manager.findfont(font_manager.FontProperties(family=[FONT])))
    font.set_size(100, 72)
    return font.load_char(ord(character), LoadFlags.NO_HINTING).linearHoriAdvance / 65536 / 100


def width_in(text: str, size_pt: float = FONT_PT) -> float:
    return max(sum(map(_width_em, line)) for line in text.split("\n")) * size_pt / 72


def height_in(text: str, size_pt: float = FONT_PT) -> float:
    return (text.count("\n") + 1) * size_pt * _LINE_SPACING / 72


def wrap(text: str, room_in: float, size_pt: float = FONT_PT, lines: int = 2, bold: bool = False) -> str:
    """Fit `text` into `lines` lines. One too long keeps its start and its end, where names tend to differ."""
    room_em = room_in * 72 / size_pt / (_BOLD_WIDENING if bold else 1)
    rest = " ".join("".join(c if c.isprintable() else " " for c in text).split())
    done: list[str] = []
    while _fitting(rest, room_em) < len(rest) and len(done) < lines - 1:
        count = max(_fitting(rest, room_em), 1)
        breaks = [word.end() for word in _WORDS.finditer(rest) if len(rest[: word.end()].rstrip()) <= count]
        cut = breaks[-1] if breaks and breaks[-1] > count / 2 else count
        done.append(rest[:cut].rstrip())
        rest = rest[cut:].lstrip()
    if _fitting(rest, room_em) < len(rest):
        half_em = (room_em - _width_em("…")) / 2
        tail = rest[len(rest) - _fitting(rest[::-1], half_em) :]
        rest = f"{rest[: _fitting(rest, half_em)].rstrip()}…{tail.lstrip()}"
    return "\n".join([*done, rest])


def _fitting(text: str, room_em: float) -> int:
    """How many leading characters fit."""
    for count, character in enumerate(text):
        room_em -= _width_em(character)
        if room_em < 0:
            return count
    return len(text)
