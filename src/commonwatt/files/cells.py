"""Whole columns of cells at once. A year of quarter hours is too long to take cell by cell."""

from collections.abc import Callable, Hashable, Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

Cell = str | float  # a float is a number that a workbook stored as one
Cells = NDArray[np.object_]
Mask = NDArray[np.bool_]
JOINT = "\0"  # no cell holds it
MIXER = np.uint64(0x9E3779B97F4A7C15)
_SLOT_BITS = 16


class Labels(NamedTuple):
    """A column as its distinct values, in the order of their first rows."""

    distinct: list[Any]
    codes: NDArray[np.intp]

    def each(self, function: Callable[[Any], Any], dtype: type = np.int64) -> NDArray[Any]:
        """The function's value for each row."""
        return np.array([function(value) for value in self.distinct], dtype=dtype)[self.codes]

    def of(self, rows: NDArray[np.intp]) -> "Labels":
        """`rows` must name each row, the first time in their order."""
        codes = self.codes[rows] if len(self.distinct) > 1 else np.zeros(len(rows), np.intp)
        return Labels(self.distinct, codes)

    def first_row(self, value: Any) -> int:
        return int(np.argmax(self.codes == self.distinct.index(value)))

    def at(self, row: int) -> Any:
        return self.distinct[self.codes[row]]


def labelled(values: Sequence[Hashable]) -> Labels:
    distinct = list(dict.fromkeys(values))
    if len(distinct) == len(values):
        return Labels(distinct, np.arange(len(values)))
    code_of = {value: code for code, value in enumerate(distinct)}
    return Labels(distinct, np.fromiter(map(code_of.__getitem__, values), np.intp, len(values)))


def column_labels(cells: Cells) -> Labels:
    """As `labelled`, but quick where equal cells are one object, as in a file just split."""
    addresses = np.frombuffer(cells.tobytes(), np.uintp).astype(np.uint64)
    twins = likely_twins(addresses)
    own, places = firsts_among(twins, addresses == addresses[twins])
    return labelled(cells[own].tolist()).of(places)


def likely_twins(keys: NDArray[np.uint64]) -> NDArray[np.intp]:
    """For each key, the first that shares its slot in a hash table. That is mostly an equal one."""
    slots = (keys * MIXER >> np.uint64(64 - _SLOT_BITS)).view(np.int64)
    table = np.full(1 << _SLOT_BITS, len(keys))
    np.minimum.at(table, slots, np.arange(len(keys)))
    return table[slots]


def firsts_among(twins: NDArray[np.intp], is_equal: Mask) -> tuple[NDArray[np.intp], NDArray[np.intp]]:
    """The entries that stand for themselves and for their equal twins, and each entry's place among those."""
    entries = np.arange(len(twins))
    twins = np.where(is_equal, twins, entries)
    own = np.flatnonzero(twins == entries)
    entries[own] = np.arange(len(own))
    return own, entries[twins]


def cell_text(cell: Cell) -> str:
    return cell if isinstance(cell, str) else f"{cell:.15g}"


def filled_on(texts: list[str]) -> list[str]:
    """A blank takes the text before it, as in merged cells."""
    filled = texts[:1]
    for text in texts[1:]:
        filled.append(text or filled[-1])
    return filled


def joined(cells: Cells) -> tuple[str, NDArray[np.intp]]:
    """A column's texts as one, and the place of each row's. Where they repeat, each stands there once."""
    repeats = len(set(cells[:300].tolist())) < 200
    texts, codes = column_labels(cells) if repeats else (cells.tolist(), np.arange(len(cells)))
    try:
        return JOINT.join(texts), codes
    except TypeError:
        return JOINT.join(map(cell_text, texts)), codes


def distinct_sorted(numbers: NDArray[np.int64]) -> NDArray[np.int64]:
    """As `np.unique`, but quick on times, which come nearly in order."""
    ordered = np.sort(numbers, kind="stable")
    return ordered[np.r_[True, ordered[1:] != ordered[:-1]]] if len(ordered) else ordered
