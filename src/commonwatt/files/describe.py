"""What the reader understands of a file, as the lines of `commonwatt inspect`."""

from collections.abc import Iterator
from pathlib import Path

import numpy as np

from commonwatt.errors import InputError
from commonwatt.files.clock import HOUR_S
from commonwatt.files.games import is_game, read_game
from commonwatt.files.grid import read_grid
from commonwatt.files.options import FileOptions
from commonwatt.files.series import DataFile, Readings
from commonwatt.files.text import quoted
from commonwatt.files.units import BASE_UNITS
from commonwatt.files.weather import ELEMENTS, read_weather, weather_format

_GAPS_SHOWN = 10


def describe_file(path: Path, options: FileOptions) -> Iterator[str]:
    """Yields what is understood before it raises what is not."""
    yield f"File:     {path}"
    if form := weather_format(path, options):
        yield f"Format:   {form} weather"
        for readings in read_weather(path, options, None, list(ELEMENTS)).values():
            yield from _column_lines(readings)
        return
    grid = read_grid(path, options)
    yield f"Format:   {grid.form}"
    if is_game(grid):
        game = read_game(path, options)
        yield f"Players:  {quoted(list(game.players), 20)}"
        yield f"Game:     {len(game.values) - 1:,} coalitions; the {game.kind} of all is {game.values[-1]:.10g}"
        return
    data = DataFile(path, options)
    yield f"Columns:  {quoted(data.table.headers)}"
    yield f"Time:     '{data.times.header}', the {'end' if data.times.at_end else 'start'} of each interval"
    columns = [data.table.column_named(options.column, "column")] if options.column else data.value_columns()
    failures = []
    for column in columns:
        try:
            yield from _column_lines(data.read(column, None, None, options.unit))
        except InputError as error:
            failures.append(error)
    if failures:
        raise failures[0]


def _column_lines(readings: Readings) -> Iterator[str]:
    timeline, values, unit = readings.timeline, readings.values, readings.unit
    span = {"day": "one undated day", "typical_year": "a typical year"}.get(
        timeline.basis, f"{timeline.text(0)} to {timeline.text(timeline.count)}"
    )
    yield ""
    yield f"Column:   {readings.column}"
    yield f"Unit:     {unit.name}{' in each interval' if unit.per_interval else ''}"
    yield f"Step:     {timeline.step_s / 60:g} minutes"
    yield f"Span:     {span}{f' ({timeline.zone})' if timeline.zone else ''}, {timeline.count:,} intervals"
    gaps = readings.gaps()
    yield f"Gaps:     {len(gaps) or 'none'}"
    for first, stop in gaps[:_GAPS_SHOWN]:
        minutes = (stop - first) * timeline.step_s / 60
        fate = (
            "a case fills it"
            if minutes <= readings.max_gap_minutes
            else "too long to fill (`max_gap_minutes`)"
        )
        yield f"          {minutes:,g} minutes from {timeline.text(first)}: {fate}"
    least, mean, most = (f"{figure(values):.6g}" for figure in (np.nanmin, np.nanmean, np.nanmax))
    yield f"Values:   {least} to {most} {BASE_UNITS[unit.quantity]}, mean {mean}"
    if unit.quantity in ("power", "intensity"):
        total = np.nansum(values) * timeline.step_s / HOUR_S
        amount = f"{total:.3f} kWh" if unit.quantity == "power" else f"{total / 1000:.3f} kWh/m2"
        yield f"Energy:   {amount}{', without the gaps' if gaps else ''}"
    for notice in readings.notices:
        yield f"Notice:   {notice}"
