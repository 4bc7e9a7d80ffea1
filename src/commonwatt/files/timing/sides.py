"""Whether a time marks the start or the end of its interval, where no header says so."""

import contextlib
import dataclasses
import re
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from commonwatt.errors import InputError
from commonwatt.files.base.cells import Numbers, cell_text, distinct_sorted
from commonwatt.files.base.clock import DAY_S, HOUR_S, Seconds
from commonwatt.files.base.text import folded
from commonwatt.files.base.vocabulary import PERIOD, Side, mentions
from commonwatt.files.grid.grid import Grid
from commonwatt.files.grid.numbers import column_numbers, is_number
from commonwatt.files.layout.table import Table

_SAMPLED_ROWS = 600
_MOST_COLUMNS = 40
_PLAIN_NAME = re.compile(r"[^\s()\[\]]+_[a-z0-9]+")
_INTERVAL = r"(?:interval|p[eé]r[ií]od|hour|quarter|(?:viertel|mess)?(?:stunde|periode|intervall)|kwartier)"
_OF = rf" (?:of|de[rsl]?|du|van|eine[rs])\W+(?:\S+[ '’-]){{0,3}}?{_INTERVAL}"
_SAID_OF_SIDES = re.compile(
    rf"\b(?P<start>start|beginning|beginn?|anfang|début|inicio){_OF}|\b(?:end|ende|einde?|fin|final){_OF}"
    rf"|(?:time|stamp)s? ends? (?:its|their|the) {_INTERVAL}|{_INTERVAL}[ -]ending|intervallende"
)


class Beside(NamedTuple):
    """A counter whose rises are the values of another column."""

    counter: int
    values: int
    side: Side  # `end` if a row's value is the rise since the row before
    scale: float  # of the values, for a rise of 1


def counters_beside(table: Table, rows: NDArray[np.intp], decimal: str | None) -> list[Beside]:
    """`rows` are in the order of time."""
    if not 1 < len(table.number_columns) <= _MOST_COLUMNS:
        return []
    sample = table.grid.take(rows[:_SAMPLED_ROWS])
    numbers = {column: _numbers(sample, column, decimal) for column in table.number_columns}
    found = []
    for counter, readings in numbers.items():
        rises = np.diff(readings)
        if (rises > 0).sum() < max(6, 5 * (rises < 0).sum()):
            continue
        for column, values in numbers.items():
            fits = [_fit(rises, values[1:]), _fit(rises, values[:-1])]
            (error, scale), (other_error, _) = sorted(fits)
            if column != counter and error < 0.1 and error < other_error / 4 and other_error > 1e-3:
                found.append(Beside(counter, column, "end" if fits[0][0] == error else "start", scale))
    return found


def guess_side(
    table: Table, wall_s: Seconds, reach_24: bool, beside: list[Beside], in_utc: bool
) -> tuple[Side, str | None]:
    """The side, and a notice unless the evidence leaves no doubt."""
    if said := _side_said(table):
        return said, None
    times_s = distinct_sorted(wall_s)
    first_s, last_s = times_s[[0, -1]] % DAY_S
    first_step_s, last_step_s = np.diff(times_s[:9]).min(), np.diff(times_s[-9:]).min()
    are_days_from_midnight = first_s == 0 and last_s != 0
    # A row that is named for its period holds the counter's reading at the end of that, whatever its time is.
    if are_days_from_midnight and mentions(table.headers[table.time_columns[0]], PERIOD):
        beside = []
    for pair in beside[:1]:
        counter = table.headers[pair.counter]
        return (
            pair.side,
            f"Times are read as the {pair.side}s of their intervals, as '{counter}' shows (`stamps`).",
        )
    if reach_24 and first_s != 0:
        return "end", None
    if table.facts.usual_side == "end" and not are_days_from_midnight:
        is_sure = first_s == first_step_s or first_step_s > 600
        return (
            "end",
            None
            if is_sure
            else "Times are read as the ends of their intervals, as is usual here (`stamps`).",
        )
    if table.facts.usual_side == "end":
        return (
            "start",
            "Times are read as the starts of their intervals, as the first is midnight (`stamps`).",
        )
    if first_step_s >= DAY_S or (are_days_from_midnight and _is_plain(table)):
        return "start", None
    if first_s == first_step_s and last_s != DAY_S - last_step_s:
        reason = "the last is midnight" if last_s == 0 else "the first is one step after midnight"
        return "end", f"Times are read as the ends of their intervals, as {reason} (`stamps`)."
    is_whole_days = abs((last_s - first_s + first_step_s + HOUR_S) % DAY_S - HOUR_S) in (0, HOUR_S)
    if in_utc and is_whole_days and first_s % HOUR_S == first_step_s and not last_s % HOUR_S:
        return (
            "end",
            "Times are read as the ends of their intervals, as they then make whole days (`stamps`).",
        )
    return "start", "Times are read as the starts of their intervals; the file does not say (`stamps`)."


def _is_plain(table: Table) -> bool:
    """In the layout that the manual gives, `time,use_kw`, times are starts."""
    names = (table.headers[column] for column in table.number_columns)
    return table.headers[table.time_columns[0]] == "time" and all(map(_PLAIN_NAME.fullmatch, names))


def _side_said(table: Table) -> Side | None:
    """By a sentence above the table. `Start of period` beside `End of period` gives the span of the export."""
    sides = set[Side]()
    for row in table.preamble:
        texts = [folded(cell_text(cell)) for cell in row.cells]
        if not re.search(r"\d{4}|\d[./]\d\d?[./]\d", " ".join(texts)):
            sides |= {
                "start" if said["start"] else "end" for said in map(_SAID_OF_SIDES.search, texts) if said
            }
    return sides.pop() if len(sides) == 1 else None


def _numbers(grid: Grid, column: int, decimal: str | None) -> Numbers:
    """Only in proportion, so an open decimal mark does no harm. A bad cell is reported if its column is read."""
    cells = grid.cells[:, [column]]
    cells[[not is_number(cell) for cell in cells[:, 0]]] = ""
    for mark in (decimal, "."):
        with contextlib.suppress(InputError):
            return column_numbers(dataclasses.replace(grid, cells=cells), 0, mark)
    return np.full(len(grid), np.nan)


def _fit(rises: Numbers, values: Numbers) -> tuple[float, float]:
    """The usual error, as a share of the usual value, once the rises are scaled; and that scale."""
    both = (rises > 0) & (values > 0)
    if both.sum() < 6:
        return np.inf, 1.0
    scale = float(np.median(values[both] / rises[both]))
    return float(np.median(abs(values[both] - scale * rises[both])) / np.median(values[both])), scale
