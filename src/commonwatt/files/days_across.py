"""A table with a row for each day and a column for each time."""

import dataclasses
import re

import numpy as np

from commonwatt.files.stamps import split_stamp
from commonwatt.files.table import Table
from commonwatt.files.time_parts import PERIOD_MINUTES, clock_text

_LEAST_TIMES_ACROSS = 12
_NUMBERED = re.compile(
    r"(?:h|he|hr|hour|hora|ora|stunde|uur|q)?[ _]?(\d{1,3})(?:h| ?[-–] ?\d\d?)?", re.IGNORECASE
)


def unfold_days(table: Table) -> Table:
    """With a row for each time instead. Any other table stays as it is."""
    parts = map(split_stamp, table.headers)
    across = {column: table.headers[column] for column, part in enumerate(parts) if part and not part.date}
    if len(across) < _LEAST_TIMES_ACROSS:
        across, numbered = _numbered_columns(table)
        if not across:
            return table
        table = table.knowing(numbered=numbered)
    kept = [column for column in range(len(table.headers)) if column not in across]
    cells, count = table.grid.cells, len(across)
    times = np.tile(np.array(list(across.values()), dtype=object), len(cells))
    cells = np.column_stack([cells[:, kept].repeat(count, axis=0), times, cells[:, list(across)].ravel()])
    return dataclasses.replace(
        table,
        grid=dataclasses.replace(table.grid, cells=cells, lines=table.grid.lines.repeat(count)),
        headers=[*(table.headers[column] for column in kept), "time of day", "value"],
        time_columns=[kept.index(table.time_columns[0]), len(kept)],
        number_columns=[len(kept) + 1],
        other_names={},
    )


def _numbered_columns(table: Table) -> tuple[dict[int, str], bool]:
    """Headers 1 to 24 or 0 to 23 beside dates without times, and whether they count from 1."""
    found = map(_NUMBERED.fullmatch, table.headers)
    numbers = {column: int(match[1]) for column, match in enumerate(found) if match}
    first = min(numbers.values(), default=2)
    if first > 1 or list(numbers.values()) != list(range(first, first + len(numbers))):
        return {}, False
    stamps = map(split_stamp, table.grid.cells[:50, table.time_columns].ravel())
    if len(numbers) not in PERIOD_MINUTES or len({part.clock for part in stamps if part}) > 1:
        return {}, False
    minutes = PERIOD_MINUTES[len(numbers)]
    return {column: clock_text(number * minutes) for column, number in numbers.items()}, first == 1
