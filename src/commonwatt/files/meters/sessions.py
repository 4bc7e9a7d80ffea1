"""A car's charging sessions: a row for each, with the times it was plugged in and out, and its energy."""

import dataclasses
import re
from dataclasses import dataclass
from datetime import tzinfo
from pathlib import Path

import numpy as np

from commonwatt.errors import InputError
from commonwatt.files.base import clock, vocabulary
from commonwatt.files.base.cells import Numbers, cell_text
from commonwatt.files.base.clock import DAY_S, Seconds
from commonwatt.files.base.options import FileOptions
from commonwatt.files.base.text import folded, quoted
from commonwatt.files.base.zones import zone_named
from commonwatt.files.grid.grid import Grid, read_grid
from commonwatt.files.grid.numbers import column_numbers, is_number
from commonwatt.files.layout.number_times import spell_out_times
from commonwatt.files.layout.stated_unit import column_unit, header_unit
from commonwatt.files.layout.stated_zone import zones_in
from commonwatt.files.layout.table import Facts, Table
from commonwatt.files.stamps.seconds import read_stamps
from commonwatt.files.stamps.spellings import stamp_kinds

_IS_READING = re.compile(
    r"stand\b|meter|reading|counter|compteur|index|start|stop|end|begin|solar|sonne|pv|grid|netz"
)
_IS_UNPLUGGING = re.compile(r"out\b|unplug|disconnect|depart")
_NO_EFFECT = ("stamps", "cumulative", "typical_year", "max_gap_minutes", "sign", "add_files")


@dataclass(frozen=True, eq=False)
class Sessions:
    """The earliest first."""

    path: Path
    start_s: Seconds  # in UTC if there is a zone, else by the wall clock
    end_s: Seconds
    kwh: Numbers
    rows: list[str]  # the file and line of each
    zone: tzinfo | None
    notices: list[str]

    def error(self, index: int, cause: str) -> InputError:
        return InputError(f"{self.rows[index]}: {cause}")


def read_sessions(path: Path, options: FileOptions) -> Sessions:
    notices = [
        f"`{key}` has no effect on sessions."
        for key in _NO_EFFECT
        if key in options.model_dump(exclude_defaults=True)
    ]
    found: dict[tuple[int, int, float], str] = {}  # downloads may overlap
    zone = zone_named(options.timezone) if options.timezone else None
    for file in (path, *options.more_files):
        if not len((table := _table(read_grid(file, options))).grid):
            continue
        table = table.where(options.where)
        starts, ends = _time_columns(table, options)
        kwh = _energies_kwh(table, options, notices)
        is_open = np.isnan(kwh) | (table.grid.cells[:, ends[-1]] == "")
        notices += [
            f"The session in line {line} has no end or no energy, and is left out."
            for line in table.grid.lines[is_open]
        ]
        if not len(grid := table.grid.take(~is_open)):
            continue
        stated = zones_in(" ".join(table.headers[column] for column in starts))
        zone = zone or (zone_named(stated[0]) if stated else None)
        times_s, zone = _times_s(grid, starts, ends, options, zone, notices)
        for index, session in enumerate(zip(*times_s.tolist(), kwh[~is_open].tolist(), strict=True)):
            found.setdefault(session, grid.place(grid.row(index)))
    order = sorted(session for session in found if session[2])
    start_s, end_s, kwh = np.reshape(order, (-1, 3)).T
    rows = [found[session] for session in order]
    return Sessions(path, start_s.astype(np.int64), end_s.astype(np.int64), kwh, rows, zone, notices)


def _table(grid: Grid) -> Table:
    grid = spell_out_times(grid, Facts())[0]  # a workbook's dates, saved as numbers
    kinds = np.column_stack([stamp_kinds(cells) for cells in grid.cells.T])
    is_heading = ((grid.cells != "").sum(axis=1) >= 3) & (kinds == "").all(axis=1)
    timed = np.flatnonzero(((kinds != "").sum(axis=1) >= 2) & (is_heading.cumsum() > 0))
    is_empty = is_heading[-1] and not any(map(is_number, grid.cells[-1]))
    if not (timed.size or is_empty) or (not timed.size and (kinds != "").sum() > 2):
        raise grid.error(
            "sessions need a header and the columns plug_in, plug_out and kwh: two times and an energy."
        )
    top = np.flatnonzero(is_heading[: timed[0] if timed.size else None])[-1]
    headers, body = list(map(cell_text, grid.cells[top])), np.arange(top + 1, len(grid))
    # What is left out here are sums, remarks and a repeated header. Any other row must be a session.
    is_aside = [
        not any(kinds[index])
        and (
            not is_heading[index]
            or grid.cells[index].tolist() == grid.cells[top].tolist()
            or any(vocabulary.mentions(cell, vocabulary.SUM) for cell in grid.cells[index])
        )
        for index in body
    ]
    body = body[~np.array(is_aside, dtype=bool)]
    times = np.flatnonzero((kinds[body] != "").mean(axis=0) >= 0.5).tolist() if body.size else []
    others = [column for column in range(len(headers)) if column not in times]
    return Table(grid.take(body), grid.rows[:top], headers, times, others)


def _time_columns(table: Table, options: FileOptions) -> tuple[list[int], list[int]]:
    """Each is one column, or that of a date and that of a time."""
    columns = (
        table.columns_named(options.time_column, "time_column") if options.time_column else table.time_columns
    )
    choices, date = list[list[int]](), None
    for column in columns:
        kinds = set(stamp_kinds(table.grid.cells[:, column]))
        if "both" in kinds:
            choices.append([column])
        elif "date" in kinds:
            date = column
        elif date is not None and not re.search(r"dur|dauer|duur|ladezeit", folded(table.headers[column])):
            choices.append([date, column])
    if len(choices) != 2:
        names = quoted([table.headers[column] for column in columns])
        raise table.grid.error(
            f"a session needs exactly two times, and the columns of times are {names}. Name when the car was plugged "
            "in and out with `time_column`, as in in+out, or date+in+out."
        )
    first, second = choices
    header = table.headers[first[-1]]
    is_end = vocabulary.side_named(header) == "end" or _IS_UNPLUGGING.search(folded(header))
    return (second, first) if is_end else (first, second)


def _energies_kwh(table: Table, options: FileOptions, notices: list[str]) -> Numbers:
    if options.column:
        column = table.column_named(options.column, "column")
    else:
        units = {column: header_unit(table, column) for column in table.number_columns}
        energies = [
            column
            for column, unit in units.items()
            if unit and unit.quantity == "power" and unit.per_interval
        ]
        charged = [column for column in energies if not _IS_READING.search(folded(table.headers[column]))]
        if len(fitting := charged or energies or table.number_columns) != 1:
            names = quoted([table.headers[column] for column in fitting])
            raise table.grid.error(
                f"set `column` to the one that holds each session's energy. There are {names}."
            )
        column = fitting[0]
    unit, remarks = column_unit(table, column, "power", options.unit)
    if not unit.per_interval:
        raise table.grid.error(
            f"'{table.headers[column]}' is in {unit.name}, but a session needs an energy in kWh."
        )
    notices += remarks
    kwh = unit.factor * column_numbers(table.grid, column, options.decimal, table.number_columns)
    for index in np.flatnonzero(kwh < 0)[:1]:
        raise table.grid.error(
            f"{kwh[index]:g} kWh is negative, and a car only charges.", table.grid.row(index)
        )
    return kwh


def _times_s(
    grid: Grid,
    starts: list[int],
    ends: list[int],
    options: FileOptions,
    zone: tzinfo | None,
    notices: list[str],
) -> tuple[Seconds, tzinfo | None]:
    """The starts and the ends. They are read as one column, in which any date can show the order of all."""
    texts = [" ".join(map(cell_text, row)) for columns in (starts, ends) for row in grid.cells[:, columns]]
    stacked = dataclasses.replace(grid, cells=np.array(texts, object)[:, None], lines=np.tile(grid.lines, 2))
    stamps = read_stamps(stacked, [0], options.date_order, ignore_offsets=options.ignore_offsets)
    notices += stamps.notices
    wall_s = stamps.wall_s.reshape(2, -1).copy()
    if len(ends) == 2 and ends[0] == starts[0]:  # with one date for both, an earlier end is on the next day
        wall_s[1] += DAY_S * (wall_s[1] < wall_s[0])
    if stamps.offset_s is not None and not (options.timezone and not stamps.offset_s.any()):
        return wall_s - stamps.offset_s.reshape(2, -1), zone_named("UTC")
    return np.array([clock.to_utc(zone, side)[0] for side in wall_s]), zone
