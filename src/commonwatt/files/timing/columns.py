"""Which of a table's columns give the time of a row."""

from typing import NamedTuple

import numpy as np

from commonwatt.files.base.clock import HOUR_S
from commonwatt.files.base.text import quoted
from commonwatt.files.base.vocabulary import BOOKKEEPING, TIME, Side, mentions, name_words, side_named
from commonwatt.files.layout.stated_zone import zones_in
from commonwatt.files.layout.table import Table
from commonwatt.files.stamps.seconds import Stamps, read_stamps
from commonwatt.files.stamps.spellings import stamps_among

Columns = list[int]  # one, or that of the date and that of the time


class TimeColumns(NamedTuple):
    own: Columns
    side: Side | None  # as far as the headers say
    until: Columns | None = None
    in_utc: Columns | None = None  # the same instants once more, which shows the offset of `own`


def choose_time_columns(table: Table, name: str | None, date_order: str | None) -> TimeColumns:
    def side(columns: Columns) -> Side | None:
        return side_named(table.headers[columns[-1]]) or side_named(table.headers[columns[0]])

    choices = _choices(table)
    ends = [columns for columns in choices if side(columns) == "end"]
    starts = sorted((own for own in choices if own not in ends), key=lambda own: side(own) != "start")
    if name := name or table.facts.time_column:
        own = table.columns_named(name, "time_column")[:2]
        if own in starts and len(starts) == len(ends) == 1:
            return TimeColumns(own, "start", ends[0])
        return TimeColumns(own, side(own))
    if len(choices) == 1:
        return TimeColumns(choices[0], side(choices[0]))
    if len(ends) == 1 and len(named := [columns for columns in starts if side(columns) == "start"]) == 1:
        starts = starts if len(starts) == 2 and _related(table, starts, date_order) else named
    if len(starts) == 1:
        return TimeColumns(starts[0], "start", ends[0])
    if len(pair := starts or ends) == 2 and (related := _related(table, pair, date_order)):
        return related._replace(side=related.side or ("start" if starts and ends else side(related.own)))
    names = ["+".join(table.headers[column] for column in columns) for columns in choices]
    raise table.grid.error(f"several columns hold times. Set `time_column` to one of {quoted(names)}.")


def _choices(table: Table) -> list[Columns]:
    sample = np.r_[table.grid.cells[:100], table.grid.sample(100).cells]
    holds = {}
    about_the_row = [c for c in table.time_columns if not mentions(table.headers[c], BOOKKEEPING)]
    is_of_sessions = any(mentions(table.headers[c], frozenset({"finished"})) for c in about_the_row)
    for column in table.time_columns if is_of_sessions or not about_the_row else about_the_row:
        parts = stamps_among(sample[:, column])
        holds[column] = any(part.date for part in parts), len({part.clock for part in parts}) > 1
    dates = [column for column, (has_date, has_clock) in holds.items() if has_date and not has_clock]
    choices, since = [], -1
    for column, (has_date, has_clock) in holds.items():
        if has_clock and has_date:
            choices.append([column])
        elif has_clock:
            # The date of the same side; among several those just before it, else the nearest.
            side = side_named(table.headers[column])
            fitting = [other for other in dates if side_named(table.headers[other]) == side] or dates
            before = {tuple(sample[:, other]): other for other in fitting if since < other < column}
            own = [*before.values()] or [other for other in fitting if other < column][-1:] or fitting[:1]
            choices += [[other, column] for other in own] or [[column]]
        since = column if has_clock else since
    return choices or [list(holds)[:1]]


def _related(table: Table, pair: list[Columns], date_order: str | None) -> TimeColumns | None:
    """Two columns that give one time by two clocks, or the two ends of an interval."""
    first, second = (read_stamps(table.grid, columns, date_order) for columns in pair)
    apart_s = second.wall_s - first.wall_s
    in_utc = [
        is_in_utc(table, columns, stamps) for columns, stamps in zip(pair, (first, second), strict=True)
    ]
    named = [set(name_words(table.headers[columns[-1]])) for columns in pair]
    if not any(in_utc) and apart_s.any():  # a bare `time` beside a `local_time`
        in_utc = [own <= TIME and "local" in other for own, other in (named, named[::-1])]
    if first.offset_s is not None and second.offset_s is not None:
        if (apart_s == second.offset_s - first.offset_s).all():
            return TimeColumns(pair[in_utc[0]], None)
    elif sum(in_utc) == 1 and not (apart_s % HOUR_S).any() and np.ptp(apart_s) <= HOUR_S:
        return (
            TimeColumns(pair[in_utc[0]], None, in_utc=pair[in_utc[1]])
            if abs(apart_s[0]) <= 14 * HOUR_S
            else None
        )
    if not apart_s.any():
        return TimeColumns(pair[0], None)
    named_alike = table.headers[pair[0][-1]] == table.headers[pair[1][-1]] or not table.headers[pair[1][-1]]
    # Whole hours apart, they could also be two clocks.
    is_range = named_alike or side_named(table.headers[pair[0][-1]]) == "start" or apart_s[0] % HOUR_S
    if is_range and sum(in_utc) != 1 and (second.wall_s[:-1] == first.wall_s[1:]).mean() > 0.9:
        return TimeColumns(pair[0], "start", pair[1])
    return None


def is_in_utc(table: Table, columns: Columns, stamps: Stamps) -> bool:
    if stamps.offset_s is not None:
        return not stamps.offset_s.any()
    return zones_in(" ".join(table.headers[column] for column in columns)) == ["UTC"]
