"""Whole columns of cells at once. A year of quarter hours is too long to take cell by cell."""

from collections import defaultdict
from collections.abc import Callable
from itertools import accumulate, count
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

Cell = str | float  # a float is a number that a workbook stored as one
Cells = NDArray[np.object_]
Mask = NDArray[np.bool_]
Numbers = NDArray[np.float64]
JOINT = "\0"  # no cell holds it


class Labels(NamedTuple):
    """A column as its distinct values, in the order of their first rows."""

    distinct: list[Any]
    codes: NDArray[np.intp]

    def each(self, function: Callable[[Any], Any], dtype: type = np.int64) -> NDArray[Any]:
        """The function's value for each row."""
        return np.array([function(value) for value in self.distinct], dtype=dtype)[self.codes]

    def of(self, rows: NDArray[np.intp]) -> "Labels":
        """`rows` must name each row, the first time in their order."""
        return Labels(self.distinct, self.codes[rows])

    def first_row(self, value: Any) -> int:
        return int(np.argmax(self.codes == self.distinct.index(value)))

    def at(self, row: int) -> Any:
        return self.distinct[self.codes[row]]


def labelled(cells: Cells | list[str]) -> Labels:
    values = cells if isinstance(cells, list) else cells.tolist()
    code_of = defaultdict[Cell, int](count().__next__)
    codes = np.fromiter(map(code_of.__getitem__, values), np.intp, len(values))
    return Labels(list(code_of), codes)


def cell_text(cell: Cell) -> str:
    return cell if isinstance(cell, str) else f"{cell:.15g}"


def filled_on(texts: list[str]) -> list[str]:
    """A blank takes the text before it, as in merged cells."""
    return list(accumulate(texts, lambda before, text: text or before, initial=""))[1:]


def runs_of(chosen: Mask) -> list[tuple[int, int]]:
    """The first index of each run of true entries, and the index after it."""
    edges = np.flatnonzero(np.diff(np.r_[False, chosen, False])).tolist()
    return list(zip(edges[::2], edges[1::2], strict=True))


def distinct_sorted(numbers: NDArray[np.int64]) -> NDArray[np.int64]:
    """As `np.unique`, but quick on times, which come nearly in order."""
    ordered = np.sort(numbers, kind="stable")
    return ordered[np.r_[True, ordered[1:] != ordered[:-1]]] if len(ordered) else ordered
