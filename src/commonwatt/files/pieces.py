"""Text cut at its separators. An export repeats most of its cells, and a repeated one is decoded only once."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from commonwatt.files.cells import MIXER, firsts_among, likely_twins
from commonwatt.files.clock import cut_into_steps

_WORD = 8  # bytes
_CHUNK = 1 << 18  # bytes, so that the work stays in the processor's cache
_LONGEST_SHARED = 64
_MASKS = np.array([(1 << 8 * count) - 1 for count in range(_WORD + 1)], np.uint64)

Indices = NDArray[np.intp]


class Pieces(NamedTuple):
    texts: list[str]  # mostly distinct
    codes: NDArray[np.integer]  # for each cell, its place in `texts`
    widths: Indices  # for each line, its number of cells


def cut_text(text: str, delimiter: str) -> Pieces:
    """At each delimiter and line break, whatever quotation marks there are."""
    content = text.encode(errors="replace")
    texts: list[str] = []
    codes: list[NDArray[np.integer]] = []
    widths, first = [], 0
    while first < len(content) or not codes:
        stop = content.find(b"\n", first + _CHUNK) + 1 or len(content)
        part = _cut_lines(content[first:stop], delimiter)
        codes.append(part.codes.astype(np.int32) + len(texts))
        widths.append(part.widths)
        texts += part.texts
        first = stop
    return Pieces(texts, np.concatenate(codes), np.concatenate(widths))


def _cut_lines(lines: bytes, delimiter: str) -> Pieces:
    content = np.frombuffer(lines + b"\n" * (not lines.endswith(b"\n")) + bytes(_WORD), np.uint8)
    stops = np.flatnonzero((content == ord(delimiter)) | (content == ord("\n")))
    starts = np.r_[0, stops[:-1] + 1]
    lengths, lasts = stops - starts, np.flatnonzero(content[stops] == ord("\n"))
    returns = content[stops[lasts] - 1] == ord("\r")
    if returns.sum() < np.count_nonzero(content == ord("\r")):  # some end a line by themselves
        return _cut_lines(lines.replace(b"\r\n", b"\n").replace(b"\r", b"\n"), delimiter)
    lengths[lasts] -= returns
    own, places = _shared(content, starts, lengths)
    letters = content[cut_into_steps(starts[own], lengths[own] + 1, 1)]
    letters[np.cumsum(lengths[own] + 1) - 1] = ord("\n")
    return Pieces(letters.tobytes().decode().split("\n")[:-1], places, np.diff(lasts, prepend=-1))


def _shared(padded: NDArray[np.uint8], starts: Indices, lengths: Indices) -> tuple[Indices, Indices]:
    """The cells to decode, and the place among them of one with the same bytes as each cell."""
    words = np.ndarray(len(padded) - _WORD + 1, "<u8", padded, strides=(1,))
    heads = words[starts] & _MASKS.take(lengths, mode="clip")
    longer = np.flatnonzero(lengths > _WORD)
    tails = np.zeros_like(heads)
    tails[longer] = words[starts[longer] + lengths[longer] - _WORD]
    twins = likely_twins(heads * MIXER + tails)
    same = (heads == heads[twins]) & (lengths == lengths[twins]) & (lengths <= _LONGEST_SHARED)
    longer = longer[same[longer]]
    same[longer] = tails[longer] == tails[twins[longer]]
    for offset in range(_WORD, _LONGEST_SHARED, _WORD):
        longer = longer[lengths[longer] > offset + _WORD]
        same[longer] &= words[starts[longer] + offset] == words[starts[twins[longer]] + offset]
    return firsts_among(twins, same)
