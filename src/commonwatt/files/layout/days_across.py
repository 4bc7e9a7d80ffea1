"""A table with days down its side and times across its top, or the other way round."""

import dataclasses
import re

import numpy as np

from commonwatt.files.base import vocabulary
from commonwatt.files.base.cells import Cells, Mask
from commonwatt.files.base.text import folded, words
from commonwatt.files.base.units import find_unit
from commonwatt.files.layout.table import Table
from commonwatt.files.stamps.bare_numbers import PERIOD_MINUTES, clock_text
from commonwatt.files.stamps.spellings import stamp_kind

_LEAST_TIMES_ACROSS = 12
_NUMBER = re.compile(
    r"(\d{1,3})(?:[abh]| ?[-–] ?\d\d?)?(?![\da-z])"
)  # 3A and 3B are the hour that comes twice
_CLOCK = re.compile(r"\d\d?:\d\d(?: ?[ap]m)?(?: ?[-–] ?\d\d?:\d\d(?: ?[ap]m)?)?")
_ABOUT_PERIODS = vocabulary.HOUR | vocabulary.PERIOD | {"h", "p", "q", "qh", "value"}


def unfold_days(table: Table) -> Table:
    """With a row for each time instead. Any other table stays as it is."""
    across = _headed_by(table, "clock")
    unit = None
    if len(across) < _LEAST_TIMES_ACROSS:
        across, numbered, unit = _worded_columns(table)
        if not across:
            return table
        table = table.knowing(numbered=numbered)
    if unit:
        table = table.knowing(units={"value": unit})
    return _unfolded(table, across, "time of day")


def unfold_dates(table: Table) -> Table:
    """The same the other way round: a row for each time of day and a column for each date."""
    across = _headed_by(table, "date")
    if len(across) < 2 or table.has_date():
        return table
    unfolded = _unfolded(table, across, "date")
    by_date = np.arange(len(unfolded.grid)).reshape(-1, len(across)).T.ravel()
    return dataclasses.replace(unfolded, grid=unfolded.grid.take(by_date))


def _headed_by(table: Table, kind: str) -> dict[int, str]:
    return {column: header for column, header in enumerate(table.headers) if stamp_kind(header) == kind}


def _unfolded(table: Table, across: dict[int, str], header: str) -> Table:
    kept = [column for column in range(len(table.headers)) if column not in across]
    cells, count = table.grid.cells, len(across)
    times = np.tile(np.array(list(across.values()), dtype=object), len(cells))
    if table.facts.numbered and count > 25:
        times = _with_hourly_days(times.reshape(-1, count), cells[:, list(across)] != "").ravel()
    cells = np.column_stack([cells[:, kept].repeat(count, axis=0), times, cells[:, list(across)].ravel()])
    grid = dataclasses.replace(table.grid, cells=cells, lines=table.grid.lines.repeat(count))
    return dataclasses.replace(
        table,
        grid=grid.take(times != ""),
        headers=[*(table.headers[column] for column in kept), header, "value"],
        time_columns=[kept.index(table.time_columns[0]), len(kept)],
        number_columns=[len(kept) + 1],
        other_names={},
    )


def _with_hourly_days(times: Cells, filled: Mask) -> Cells:
    """Under headers that count to 96, a day with just its first 24 values has hours, unless it is the only one."""
    counts = filled.sum(axis=1)
    hourly = np.isin(counts, (23, 24, 25)) & (filled.cumprod(axis=1).sum(axis=1) == counts)
    if hourly.sum() > 1:
        hours = [clock_text(60 * number) for number in range(1, times.shape[1] + 1)]
        times[hourly] = np.where(filled[hourly], hours, "")
    return times


def _worded_columns(table: Table) -> tuple[dict[int, str], bool, str | None]:
    """Headers such as 1, HH01 or `1:00 AM (kWh)` beside dates without times.

    Returns the time of each, whether they count from 1, and the words around the times if those give a unit.
    """
    if table.has_clock():
        return {}, False, None
    by_wording: dict[str, dict[int, re.Match[str]]] = {}
    for column, header in enumerate(map(folded, table.headers)):
        if found := _CLOCK.search(header) or _NUMBER.search(header):
            by_wording.setdefault(f"{header[: found.start()]} {header[found.end() :]}", {})[column] = found
    series = [wording for wording, own in by_wording.items() if len(own) >= _LEAST_TIMES_ACROSS]
    if len(series) != 1:
        return {}, False, None
    matches, unit = by_wording[series[0]], series[0] if find_unit(series[0]) else None
    if all(match.re is _CLOCK for match in matches.values()):
        return {column: match[0] for column, match in matches.items()}, False, unit
    # `House 1` to `House 24` are no hours.
    is_about_time = all(word in _ABOUT_PERIODS or find_unit(word) for word in words(series[0]))
    numbers = {column: int(match[1]) for column, match in matches.items() if match.re is _NUMBER}
    distinct = list(dict.fromkeys(numbers.values()))
    in_order = len(distinct) in PERIOD_MINUTES and distinct == list(range(distinct[0], distinct[-1] + 1))
    if not (is_about_time and in_order and distinct[0] <= 1):
        return {}, False, None
    minutes = PERIOD_MINUTES[len(distinct)]
    return (
        {column: clock_text(number * minutes) for column, number in numbers.items()},
        distinct[0] == 1,
        unit,
    )
