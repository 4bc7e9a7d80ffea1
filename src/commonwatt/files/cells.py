"""Whole columns of cells at once. A year of quarter hours is too long to take cell by cell."""

from collections.abc import Callable, Hashable, Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

Cell = str | float  # a float is a number that a workbook stored as one
Cells = NDArray[np.object_]
Mask = NDArray[np.bool_]
JOINT = "\0"  # no cell holds it


class Labels(NamedTuple):
    """A column as its distinct values, in the order of their first rows."""

    distinct: list[Any]
    codes: NDArray[np.intp]

    def each(self, function: Callable[[Any], Any], dtype: type = np.int64) -> NDArray[Any]:
        """The function's value for each row."""
        return np.array([function(value) for value in self.distinct], dtype=dtype)[self.codes]

    def first_row(self, value: Any) -> int:
        return int(np.argmax(self.codes == self.distinct.index(value)))

    def at(self, row: int) -> Any:
        return self.distinct[self.codes[row]]


def labelled(values: Sequence[Hashable]) -> Labels:
    code_of = {value: code for code, value in enumerate(dict.fromkeys(values))}
    if len(code_of) == 1:
        return Labels(list(code_of), np.zeros(len(values), np.intp))
    return Labels(list(code_of), np.fromiter(map(code_of.__getitem__, values), np.intp, len(values)))


def cell_text(cell: Cell) -> str:
    return cell if isinstance(cell, str) else f"{cell:.15g}"


def filled_on(texts: list[str]) -> list[str]:
    """A blank takes the text before it, as in merged cells."""
    filled = texts[:1]
    for text in texts[1:]:
        filled.append(text or filled[-1])
    return filled


def joined(cells: Cells) -> str:
    try:
        return JOINT.join(cells.tolist())
    except TypeError:
        return JOINT.join(map(cell_text, cells.tolist()))


def distinct_sorted(numbers: NDArray[np.int64]) -> NDArray[np.int64]:
    """As `np.unique`, but quick on times, which come nearly in order."""
    ordered = np.sort(numbers, kind="stable")
    return ordered[np.r_[True, ordered[1:] != ordered[:-1]]] if len(ordered) else ordered
