"""Cells that make sense only beside the rest of their column, rewritten so that each stands alone."""

import dataclasses
import re
from collections.abc import Callable

import numpy as np

from commonwatt.files.base.cells import Cell, Cells, cell_text, filled_on, labelled
from commonwatt.files.base.units import find_unit
from commonwatt.files.grid.grid import Grid
from commonwatt.files.grid.numbers import is_blank, is_number, plain_number
from commonwatt.files.layout.table import Facts
from commonwatt.files.stamps.spellings import stamp_kind, stamp_kinds

_SAMPLED_ROWS = 40
_LEAST_TIMES_ACROSS = 6
_HOUR_RANGE = re.compile(
    r"(.*\d{2}\s+)??(?:kl\.?\s*)?(\d\d?) ?h?\s*[-–]\s*(\d\d?)(?: ?h| uhr)?", re.IGNORECASE
)
_CLOCK_FIRST = re.compile(r"(\d\d?:\d\d(?::\d\d)?(?: ?[ap]m)?),? +(\d+[-/.]\d+[-/.]\d+)", re.IGNORECASE)
_BARE_RANGE = re.compile(r"(\d\d?)\.?(\d\d) ?[-–] ?(\d\d?)\.?(\d\d)")
_ON_DAY_ZERO = re.compile(
    r"(?:1899-12-3[01]|3[01][./]12[./]1899|12/3[01]/1899)[T ](.+)"
)  # a workbook's time of day
_WITHOUT_YEAR = re.compile(r"(\d\d?)([/.])(\d\d?)\.? +(\d\d?:\d\d(?::\d\d)?)")
_WITH_UNIT = re.compile(r"(-?\d[\d.,]*)\s?((?:[kK]|M|m(?=wh))?)([wW][hH]?)")
_POWERS_OF_TEN = {"": "e-3", "k": "", "m": "e3"}


def respelled(grid: Grid) -> tuple[Grid, Facts]:
    """Also returns what the cells said beyond their times and numbers."""
    grid = _with_times_down(grid)
    facts, sample = Facts(), grid.sample(_SAMPLED_ROWS).cells
    for column in range(sample.shape[1]):
        texts = [cell for cell in sample[:, column] if isinstance(cell, str) and not is_number(cell)]

        def most_are(test: Callable[[str], object], texts: list[str] = texts) -> bool:
            return 2 * len(texts) > len(sample) and 2 * len([*filter(test, texts)]) > len(sample)

        if most_are(_is_an_hour):
            grid = _rewritten(grid, column, _HOUR_RANGE, lambda m: f"{m[1] or ''}{m[2]}:00 to {m[3]}:00")
        elif most_are(_CLOCK_FIRST.fullmatch):
            grid = _rewritten(grid, column, _CLOCK_FIRST, lambda m: f"{m[2]} {m[1]}")
        elif most_are(_is_within_an_hour):
            grid = _rewritten(grid, column, _BARE_RANGE, lambda m: f"{m[1]}:{m[2]} to {m[3]}:{m[4]}")
        elif most_are(_ON_DAY_ZERO.fullmatch):
            grid = _rewritten(grid, column, _ON_DAY_ZERO, lambda m: m[1])
        elif most_are(_WITHOUT_YEAR.fullmatch):
            grid, facts = _with_a_year(grid, column), dataclasses.replace(facts, typical_year=True)
        elif sum(_WITH_UNIT.fullmatch(text) is not None for text in texts) > min(2, len(sample) / 2):
            grid, units = _without_units(grid, column)
            facts = dataclasses.replace(facts, units=facts.units | units)
    return _with_dates_from_above(grid), facts


def _rewritten(
    grid: Grid, column: int, pattern: re.Pattern[str], new: Callable[[re.Match[str]], str]
) -> Grid:
    def rewrite(cell: Cell) -> Cell:
        return new(found) if (found := pattern.fullmatch(cell_text(cell))) else cell

    return grid.with_column(column, labelled(grid.cells[:, column]).each(rewrite, object))


def _is_an_hour(text: str) -> bool:
    """`00 - 01` and `Kl. 00-01`, alone or after a date."""
    found = _HOUR_RANGE.fullmatch(text)
    return found is not None and int(found[2]) < 24 and (int(found[3]) - int(found[2])) % 24 == 1


def _is_within_an_hour(text: str) -> bool:
    """`0000-0030` and `00.00-00.15`."""
    found = _BARE_RANGE.fullmatch(text)
    minutes = found and (int(found[3]) - int(found[1])) * 60 + int(found[4]) - int(found[2])
    return minutes in (5, 10, 15, 30, 60)


def _with_a_year(grid: Grid, column: int) -> Grid:
    """`01/31 24:00:00`, as a simulation writes it."""
    texts = map(cell_text, grid.cells[:, column])
    year = 2004 if any(re.match(r"0?2[/.]29|29[/.]0?2\b", text) for text in texts) else 2001
    return _rewritten(grid, column, _WITHOUT_YEAR, lambda m: f"{m[1]}{m[2]}{m[3]}{m[2]}{year} {m[4]}")


def _without_units(grid: Grid, column: int) -> tuple[Grid, dict[str, str]]:
    """`450 W` and `1.2 kW` in kW, and that unit by the column's header."""
    texts = list(map(cell_text, grid.cells[:, column]))
    found = {row: match for row, text in enumerate(texts) if (match := _WITH_UNIT.fullmatch(text))}
    runs = np.split(list(found), np.flatnonzero(np.diff(list(found)) > 1) + 1)
    above = texts[: max(runs, key=len)[0]]
    headers = [
        text for text in above if not (is_blank(text) or is_number(text) or _WITH_UNIT.fullmatch(text))
    ]
    units = {(match[2] + match[3]).lower() for match in found.values()}
    # A bare number among them is in their unit if they have only one, and 0 is in any.
    has_bare = any(is_number(text) and plain_number(text) != 0 for text in texts[min(found) :])
    if not headers or len({unit.lstrip("km") for unit in units}) > 1:
        return grid, {}
    if len(units) == 1 and not (has_bare and find_unit(headers[-1]) not in (None, find_unit(min(units)))):
        return _rewritten(grid, column, _WITH_UNIT, lambda m: m[1]), {headers[-1]: units.pop()}
    if has_bare:
        return grid, {}
    grid = _rewritten(grid, column, _WITH_UNIT, lambda m: m[1] + _POWERS_OF_TEN[m[2].lower()])
    return grid, {headers[-1]: f"k{units.pop().lstrip('km')}"}


def _with_times_down(grid: Grid) -> Grid:
    """A row for each sensor and a column for each time becomes a row for each sensor and time."""
    for top in range(min(len(grid) - 1, _SAMPLED_ROWS)) if grid.cells.shape[1] > _LEAST_TIMES_ACROSS else ():
        kinds = stamp_kinds(grid.cells[top])
        across = np.flatnonzero(np.isin(kinds, ("both", "date")))  # a workbook leaves out 00:00
        if (
            np.count_nonzero(kinds == "both") >= _LEAST_TIMES_ACROSS
            and not (kinds == "")[across[0] : across[-1]].any()
        ):
            break
    else:
        return grid
    body = grid.take(slice(top + 1, None))
    body = body.take(np.array([any(map(is_number, cells)) for cells in body.cells[:, across]]))
    labels, count = slice(across[0]), len(across)
    times = np.tile(grid.cells[top, across], len(body))
    rows = np.column_stack(
        [body.cells[:, labels].repeat(count, axis=0), times, body.cells[:, across].ravel()]
    )
    head = np.full((top + 1, rows.shape[1]), "", dtype=object)
    head[:top] = grid.cells[:top, : rows.shape[1]]
    head[top] = [*(cell or "series" for cell in grid.cells[top, labels]), "time", "value"]
    lines = np.r_[grid.lines[: top + 1], body.lines.repeat(count)]
    return dataclasses.replace(grid, cells=np.r_[head, rows], lines=lines)


def _with_dates_from_above(grid: Grid) -> Grid:
    """Each day's date stands once among the times of day, in a row of its own. That row may hold the day's sum."""
    sample = grid.sample(_SAMPLED_ROWS).cells
    timed = [column for column, cells in enumerate(sample.T) if _mostly(cells, "clock")]
    if not timed or any(_mostly(cells, "date", "both") for cells in sample.T):
        return grid
    kinds = stamp_kinds(grid.cells[:, timed[0]])
    is_date, is_clock = kinds == "date", kinds == "clock"
    dates = np.array(filled_on(np.where(is_date, grid.cells[:, timed[0]], "").tolist()), dtype=object)
    if len(set(dates[is_clock])) < 2 or not dates[is_clock].all():
        return grid
    cells = grid.cells.copy()
    cells[is_clock, timed[0]] = dates[is_clock] + " " + cells[is_clock, timed[0]]
    cells[is_date, timed[0]] = ""
    kept = ~is_date
    kept[is_date] = [not all(is_blank(cell) or is_number(cell) for cell in row) for row in cells[is_date]]
    return dataclasses.replace(grid, cells=cells).take(kept)


def _mostly(cells: Cells, *kinds: str) -> bool:
    return 2 * sum(stamp_kind(cell) in kinds for cell in cells) > len(cells)
