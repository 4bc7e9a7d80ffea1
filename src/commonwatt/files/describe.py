"""What the reader understands of a file, as the lines of `commonwatt inspect`."""

from collections.abc import Iterator
from pathlib import Path

import numpy as np

from commonwatt.errors import InputError
from commonwatt.files.base.clock import HOUR_S
from commonwatt.files.base.options import FileOptions
from commonwatt.files.base.text import and_more, quoted
from commonwatt.files.base.units import BASE_UNITS
from commonwatt.files.base.vocabulary import is_intraday
from commonwatt.files.games import is_game, read_game
from commonwatt.files.grid.grid import read_grid
from commonwatt.files.layout.stated_unit import header_unit
from commonwatt.files.meters.addends import addends_of
from commonwatt.files.meters.data_file import Column, DataFile
from commonwatt.files.meters.readings import Readings
from commonwatt.files.meters.source import open_table

_GAPS_SHOWN = 10


def describe_file(path: Path, options: FileOptions) -> Iterator[str]:
    """Yields what is understood before it raises what is not."""
    yield f"File:     {path}{and_more(1 + len(options.more_files))}"
    try:
        table = open_table(*addends_of(path, options)[0])
    except InputError as error:
        yield from _game_lines(path, options, error)
        return
    yield f"Format:   {table.facts.format or table.grid.form}"
    yield f"Columns:  {quoted(table.headers)}"
    if table.facts.place:
        yield f"Place:    {table.facts.place}"
    data = DataFile(path, options)
    side = "end" if data.times.at_end else "start"
    meaning = "the instant of each reading" if options.cumulative else f"the {side} of each interval"
    yield f"Time:     '{data.times.header}', {meaning}"
    columns, failures = _shown_columns(data), {}
    for column in columns:
        try:
            yield from _column_lines(data.read(column, None, None, options.unit))
        except InputError as error:
            failures[column] = error
    # Beside a column that was read, one with no unit, such as a cost, is no fault of the file.
    for column, failure in failures.items():
        if len(failures) == len(columns) or isinstance(column, tuple) or header_unit(table, column):
            raise failure
    others = [table.headers[c] for c in table.number_columns if c not in columns and header_unit(table, c)]
    if others and not (options.column or table.facts.weather):
        yield from ("", f"Not read unless `column` names it: {quoted(others)}")
    for failure in failures.values():
        yield from ("", f"Not read: {failure}")


def _game_lines(path: Path, options: FileOptions, otherwise: InputError) -> Iterator[str]:
    try:
        grid = read_grid(path, options)
    except InputError:
        raise otherwise from None
    if not is_game(grid):
        raise otherwise
    yield f"Format:   {grid.form}"
    game = read_game(path, options)
    yield f"Players:  {quoted(list(game.players), 20)}"
    yield f"Game:     {len(game.values) - 1:,} coalitions; the {game.kind} of all is {game.values[-1]:.10g}"


def _shown_columns(data: DataFile) -> list[Column]:
    if data.options.column:
        return [data.named_column(data.options.column)]
    facts = data.table.facts
    if facts.weather:
        return list(
            map(data.named_column, dict.fromkeys(filter(None, [facts.column, *facts.weather.values()])))
        )
    columns = data.value_columns()
    return [column for column in columns if not is_intraday(data.table.headers[column])] or list(columns)


def _column_lines(readings: Readings) -> Iterator[str]:
    timeline, values, unit, held = readings.timeline, readings.values, readings.unit, readings.held()
    first, until = timeline.text(held.start), timeline.text(held.stop)
    span = f"{first} to {until}"
    if timeline.basis == "day":
        span = "one undated day"
    elif timeline.basis == "typical_year" and held.stop - held.start == timeline.count:
        span = "a typical year"
    elif timeline.basis == "typical_year":
        span = f"{f'{timeline.year}-' if timeline.year else ''}{span} of a typical year"
    zone = f" ({timeline.zone})" if timeline.zone else ""
    yield ""
    yield f"Column:   {readings.column}"
    yield f"Unit:     {unit.name}{' in each interval' if unit.per_interval else ''}"
    yield f"Step:     {timeline.step_s / 60:g} minutes"
    yield f"Span:     {span}{zone}, {held.stop - held.start:,} intervals"
    gaps = [gap for gap in readings.gaps() if held.start <= gap[0] < held.stop]
    yield f"Gaps:     {len(gaps) or 'none'}"
    for slot, stop in gaps[:_GAPS_SHOWN]:
        minutes = (stop - slot) * timeline.step_s / 60
        fate = (
            "a case fills it"
            if minutes <= readings.max_gap_minutes
            else "too long to fill (`max_gap_minutes`)"
        )
        fate = "not filled" if readings.cause_of_gaps else fate
        yield f"          {minutes:,g} minutes from {timeline.text(slot)}: {fate}"
    least, mean, most = (f"{figure(values):.6g}" for figure in (np.nanmin, np.nanmean, np.nanmax))
    yield f"Values:   {least} to {most} {BASE_UNITS[unit.quantity]}, mean {mean}"
    if unit.quantity in ("power", "intensity"):
        total = np.nansum(values) * timeline.step_s / HOUR_S
        amount = f"{total:.3f} kWh" if unit.quantity == "power" else f"{total / 1000:.3f} kWh/m2"
        yield f"Energy:   {amount}{', without the gaps' if gaps else ''}"
    for notice in readings.notices:
        yield f"Notice:   {notice}"
