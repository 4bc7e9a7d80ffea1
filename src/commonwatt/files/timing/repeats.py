"""Why a time comes more than once, and what to do about it."""

import re
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from commonwatt.errors import InputError, SeveralSeriesError
from commonwatt.files.base import clock, vocabulary
from commonwatt.files.base.cells import Mask, Numbers, cell_text, distinct_sorted
from commonwatt.files.base.clock import DAY_S, HOUR_S, Seconds
from commonwatt.files.base.text import quoted, words
from commonwatt.files.base.units import find_unit, is_volume
from commonwatt.files.base.vocabulary import direction_named, mentions, names_a_meter
from commonwatt.files.base.zones import USUAL_ZONES, zone_named
from commonwatt.files.grid.grid import LINES_PER_SOURCE
from commonwatt.files.layout.table import BLOCK, Table
from commonwatt.files.stamps.spellings import stamps_among

_MOST_SERIES = 2000
_MOST_REGISTERS = 20
_SHORTENED = re.compile(r"\d[.,]?\d*[eE]\+[12]\d")
_TWOFOLD_ROWS = 8  # that a clock change or two may add


class Timed(NamedTuple):
    """The rows that hold a value, in the order of time."""

    rows: NDArray[np.intp]
    at_s: Seconds
    wall_s: Seconds
    values: Numbers


def label_columns(table: Table) -> list[int]:
    """Those that may say which series a row belongs to."""
    columns = []
    for column, header in enumerate(table.headers):
        if column in table.number_columns:
            labels = set(map(cell_text, table.grid.sample(100).cells[:, column]))
            is_named = names_a_meter(header) and len(table.number_columns) > 1
            if find_unit(header) or not (is_named or all(len(n) >= 8 and n.isdigit() for n in labels)):
                continue
        if column not in table.time_columns and len(table.labels(column)) <= min(
            _MOST_SERIES, len(table.grid) // 2
        ):
            columns.append(column)
    return columns


def patterns_of(table: Table, column: int, times_s: Seconds, rows: NDArray[np.intp]) -> list[str]:
    """A value of `where` for each series. Labels that take turns, as day and night do, share one with *."""
    labels = table.labels(column)

    def clashes(pattern: str) -> int:
        chosen_s = times_s[table.rows_with(column, pattern)[rows]]
        return len(chosen_s) - len(distinct_sorted(chosen_s))

    def take_turns(stem: str) -> bool:
        kin = [label for label in labels if label.startswith(stem)]
        directions = set(map(direction_named, kin))
        is_one_direction = len(kin) > 1 and len(directions) == 1 and None not in directions
        return is_one_direction and clashes(f"{stem}*") <= sum(map(clashes, kin)) + _TWOFOLD_ROWS

    def widened(label: str) -> str:
        stems = (label[:cut] for cut, letter in enumerate(label) if cut and letter in " _-(")
        return next((f"{stem}*" for stem in stems if take_turns(stem)), label)

    return list(dict.fromkeys(map(widened, labels))) if len(labels) <= _MOST_REGISTERS else labels


def refuse_mixed_directions(table: Table, timed: Timed) -> None:
    """Rows of offtake and of injection that take turns repeat no time, and are still two series."""
    sample = table.grid.sample(200).cells
    for column in table.text_columns():
        labels = list(dict.fromkeys(map(cell_text, sample[:, column])))
        if len(labels) <= _MOST_REGISTERS and any(map(direction_named, labels)):
            directions = {direction_named(label) for label in table.labels(column)[:_MOST_REGISTERS] if label}
            if (
                "injection" in directions
                and len(directions) > 1
                and not mentions(table.headers[column], vocabulary.STATUS)
            ):
                raise _choice(table, column, timed, "it holds both offtake and injection")


def repeated_time(table: Table, timed: Timed, twin: int) -> InputError:
    """The entry at `twin` and the next one have one time and disagree."""
    grid = table.grid
    first, second = (grid.row(index) for index in timed.rows[twin : twin + 2])
    repeats = len(timed.at_s) - len(distinct_sorted(timed.at_s))
    stamps = stamps_among(grid.sample(100).cells[:, table.time_columns].ravel())
    has_clock, has_date = any(part.clock for part in stamps), any(part.date for part in stamps)
    # Choosing one hour or one day would hide that the times are not understood.
    calendar = vocabulary.DAY | vocabulary.MONTH | vocabulary.HOUR | vocabulary.MINUTE | vocabulary.PERIOD
    labelling = [
        c
        for c in label_columns(table)
        if not set(words(table.headers[c])) <= calendar or not table.headers[c]
    ]
    labelling = [c for c in labelling if has_clock or len(table.labels(c)) < 12]
    left = {column: _repeats_within(table, column, timed) for column in labelling}
    left = {column: count for column, count in left.items() if count <= repeats - 2}
    for column in table.number_columns if has_clock and has_date and not left and repeats > 12 else ():
        # Series that are numbered under a header that does not say so.
        if (
            len(table.labels(column)) < len(grid) / 12
            and _repeats_within(table, column, timed) <= repeats / 100
        ):
            left[column] = 0
    if left:
        # Of columns that do as well, one that tells what is measured, then one with few labels.
        column = min(
            left,
            key=lambda c: (left[c] > min(left.values()) + _TWOFOLD_ROWS, not _is_telling(table, c), left[c]),
        )
        return _choice(table, column, timed, "times have several rows")
    hours = timed.wall_s % DAY_S // HOUR_S
    other = grid.place(first, beside=second)
    if not has_clock:
        cause = "Its rows have a date, and no column is known as their time of day, such as 07:00"
    elif not has_date and repeats > len(timed.at_s) / 3:
        cause = "Its rows have a time of day, and no column is known as their date, such as 2025-01-31"
    elif hours.min() >= 1 and hours.max() == 12 and repeats > len(timed.at_s) / 3:
        cause = "Its hours run to 12 with no AM or PM. Export it with a clock of 24 hours"
    elif repeats <= 60 and (zone := _zone_repeating(timed.wall_s[twin])):
        cause = f"Clocks go back then, as in {zone}. If this file's does, set its `timezone` to such a place"
        cause += ", and `ignore_offsets`" * any(part.offset for part in stamps)
    elif (
        any(_SHORTENED.fullmatch(cell_text(cell)) for cell in second.cells) and repeats > len(timed.at_s) / 3
    ):
        cause = "A spreadsheet has rounded the numbers that tell its meters apart. Use the file as it was downloaded"
    elif first.line // LINES_PER_SOURCE != second.line // LINES_PER_SOURCE and repeats > len(timed.at_s) / 3:
        cause = (
            "The files cover the same times. If they add up, as a house's phases do, set `add_files` to true; "
            "else name only one"
        )
    else:
        values = " and ".join(f"{value:g}" for value in timed.values[twin : twin + 2])
        more = f", and {repeats - 1:,} more rows repeat a time" if repeats > 1 else ""
        cause = f"The two disagree, with {values}{more}. Remove the wrong one{'s' * (repeats > 1)}"
    return grid.error(f"this row has the time of {other}. {cause}.", second)


def only_one_time(table: Table) -> InputError:
    has_clock = any(parts.clock for parts in stamps_among(table.grid.cells[0]))
    lack = (
        "" if has_clock or len(table.grid) == 1 else " No column is known as the time of day, such as 07:00."
    )
    return table.grid.error(f"all rows have one time, so the length of an interval is unknown.{lack}")


def sums_of_days(timed: Timed, twins: NDArray[np.intp]) -> Mask:
    """Rows that share their time with another and hold the sum of a day's other rows."""
    is_sum = np.zeros(len(timed.rows), dtype=bool)
    if len(twins) > len(timed.rows) / 20:
        return is_sum
    days, ends_of_days = timed.wall_s // DAY_S, (timed.wall_s - 1) // DAY_S
    larger = twins + (timed.values[twins + 1] > timed.values[twins])
    rest = timed.values.copy()
    rest[larger] = 0
    for index in larger.tolist():
        for own in (days == days[index], ends_of_days == ends_of_days[index], ends_of_days == days[index]):
            if np.count_nonzero(rest[own]) > 3 and np.isclose(
                timed.values[index], rest[own].sum(), rtol=5e-3
            ):
                is_sum[index] = True
    return is_sum


def _repeats_within(table: Table, column: int, timed: Timed) -> int:
    labels = table.labelled(column)
    keys = timed.at_s * len(labels.distinct) + labels.codes[timed.rows]
    return len(keys) - len(distinct_sorted(keys))


def _is_telling(table: Table, column: int) -> bool:
    return any(direction_named(label) or find_unit(label) for label in table.labels(column)[:_MOST_REGISTERS])


def _choice(table: Table, column: int, timed: Timed, cause: str) -> InputError:
    header = table.headers[column]

    def doubt(pattern: str) -> tuple[bool, ...]:
        """The example should be what most people are after: the energy that is drawn."""
        values = timed.values[table.rows_with(column, pattern)[timed.rows]]
        is_reactive = "var" in pattern.lower() or "reacti" in pattern.lower()
        is_other = is_volume(pattern) or is_reactive or direction_named(pattern) == "injection"
        is_other |= vocabulary.is_intraday(pattern) or mentions(pattern, vocabulary.MONEY)
        return (
            not len(values),
            is_other,
            values.sum() <= 0,
            direction_named(pattern) is None,
            len(values) < half,
        )

    half = len(distinct_sorted(timed.at_s)) / 2
    patterns = patterns_of(table, column, timed.at_s, timed.rows)
    example = min(patterns[:_MOST_REGISTERS], key=doubt)
    if header == BLOCK:
        labels = table.labelled(column)
        lines = [table.grid.place(table.grid.row(labels.first_row(label))) for label in labels.distinct[:6]]
        starts = ", ".join(line.rpartition(", ")[2] for line in lines)
        found = f"it holds {len(labels.distinct)} blocks with the same times, from {starts}"
    else:
        found = f"{cause}, and '{header}' holds {quoted(table.labels(column))}"
    message = table.grid.error(f"{found}. Choose with `where`, such as {header}={example}.")
    return SeveralSeriesError(str(message), header, tuple(patterns))


def _zone_repeating(wall_s: int) -> str | None:
    for name in USUAL_ZONES:
        for back_s in (0, 1):
            first_s, second_s = clock.to_utc(zone_named(name), np.array([wall_s - back_s] * 2))[0]
            if first_s != second_s:
                return name
    return None
