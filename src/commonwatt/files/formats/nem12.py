"""NEM12: Australia's interval meter data. A 200 record names a channel, and each 300 record holds a day of it."""

import math
from collections import defaultdict
from datetime import datetime

from commonwatt.files.cells import cell_text
from commonwatt.files.clock import DAY_S, seconds_of
from commonwatt.files.formats.common import Interval, number, table_from, top_rows
from commonwatt.files.grid import Grid, Row
from commonwatt.files.table import Table

_KWH_PER_UNIT = {"wh": 1e-3, "kwh": 1.0, "mwh": 1e3}
_DIRECTIONS = {"E": " offtake", "B": " injection"}


def recognises(grid: Grid) -> bool:
    rows = top_rows(grid, 2)
    # Some portals leave the 100 record out.
    return rows[0][:2] == ["100", "nem12"] or [row[0] for row in rows] == ["200", "300"]


def read(grid: Grid) -> Table:
    series: dict[str, list[Interval]] = defaultdict(list)
    channel: Row | None = None
    day: list[Interval] = []
    void: set[tuple[str, int]] = set()
    for row in grid.rows:
        record = cell_text(row.at(0))
        if record == "200":
            channel, day = row, []
        elif record == "300" and channel:
            day = _day(grid, channel, row)
            series[_name(channel)] += day
        elif record == "400" and channel:
            first, last = number(row.at(1)), number(row.at(2))
            if cell_text(row.at(3)).startswith("N"):  # no data, written as 0
                void |= {
                    (_name(channel), part.start_s) for at, part in enumerate(day, 1) if first <= at <= last
                }
        elif record not in ("100", "500", "900"):
            raise grid.error(f"a NEM12 file has no record '{record[:20]}' at this place.", row)
    if cell_text(grid.rows[0].at(0)) == "100" and cell_text(grid.rows[-1].at(0)) != "900":
        raise grid.error("this NEM12 file is cut off: it does not end with a 900 record. Download it again.")
    kept = {
        name: [part for part in parts if (name, part.start_s) not in void] for name, parts in series.items()
    }
    table = table_from(grid.source, kept, are_amounts=True)
    drawn = [header for header in table.headers if " offtake" in header]
    short = {column: header.split()[:2] for column, header in enumerate(table.headers) if column > 1}
    table.other_names.update({column: [*names, " ".join(names)] for column, names in short.items()})
    # The market's clock has no summer time.
    return table.knowing(format="NEM12", zone="UTC+10:00", column=drawn[0] if len(drawn) == 1 else None)


def _name(channel: Row) -> str:
    suffix = cell_text(channel.at(4))
    return f"{cell_text(channel.at(1))} {suffix}{_DIRECTIONS.get(suffix[:1], '')} (kWh)"


def _day(grid: Grid, channel: Row, row: Row) -> list[Interval]:
    """Empty for a channel that is no active energy, and for a day without data."""
    minutes = number(channel.at(8))
    if minutes not in (1, 5, 10, 15, 30, 60):
        raise grid.error(f"'{channel.at(8)}' is no length of an interval, such as 5 or 30.", channel)
    step_s = 60 * int(minutes)
    count = DAY_S // step_s
    values = [number(row.at(2 + index)) for index in range(count)]
    quality = cell_text(row.at(2 + count))
    if any(map(math.isnan, values)) or not quality[:1].isalpha():
        raise grid.error(
            f"a day of {minutes:g}-minute intervals needs {count} numbers and then a quality.", row
        )
    try:
        midnight_s = seconds_of(datetime.strptime(cell_text(row.at(1)), "%Y%m%d").date())
    except ValueError:
        raise grid.error(f"'{cell_text(row.at(1))}' is not a date such as 20250131.", row) from None
    factor = _KWH_PER_UNIT.get(cell_text(channel.at(7)).lower())
    if factor is None or quality.startswith("N"):
        return []
    return [Interval(midnight_s + at * step_s, step_s, value * factor) for at, value in enumerate(values)]
