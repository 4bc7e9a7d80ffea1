"""NEM12: Australia's interval meter data. A 200 record names a channel, and each 300 record holds a day of it."""

import math
from collections import defaultdict
from datetime import datetime
from typing import NamedTuple

from commonwatt.files.base.cells import cell_text
from commonwatt.files.base.clock import DAY_S, seconds_of
from commonwatt.files.formats.common import top_rows
from commonwatt.files.formats.intervals import Interval, table_from
from commonwatt.files.grid.grid import Grid, Row
from commonwatt.files.grid.numbers import plain_number
from commonwatt.files.layout.table import Table

_KWH_PER_UNIT = {"wh": 1e-3, "kwh": 1.0, "mwh": 1e3}
_DIRECTIONS = {"E": " offtake", "B": " injection"}
_WESTERN_METERS = ("8001", "8002", "WAAA")  # how an NMI of Western Power begins


class _Day(NamedTuple):
    channel: str
    updated: float  # as 20250131120000; NaN if the record does not say
    intervals: list[Interval]


def recognises(grid: Grid) -> bool:
    rows = top_rows(grid, 2)
    # Some portals leave the 100 record out.
    return rows[0][:2] in (["100", "nem12"], ["100", "nem13"]) or [row[0] for row in rows] == ["200", "300"]


def read(grid: Grid) -> Table:
    head = top_rows(grid, 1)[0]
    if head[:2] == ["100", "nem13"]:
        raise grid.error("NEM13 holds only the readings for bills. Ask for interval data, which is NEM12.")
    if head[0] == "100" and cell_text(grid.rows[-1].at(0)) != "900":
        raise grid.error("this NEM12 file is cut off: it does not end with a 900 record. Download it again.")
    days = [day for day in _days(grid) if day.intervals]
    latest: dict[tuple[str, int], float] = defaultdict(float)
    keys = [(day.channel, day.intervals[0].start_s // DAY_S) for day in days]
    for key, day in zip(keys, days, strict=True):
        latest[key] = max(latest[key], day.updated)
    kept = [day for key, day in zip(keys, days, strict=True) if not day.updated < latest[key]]
    series: dict[str, list[Interval]] = defaultdict(list)
    for day in kept:
        series[day.channel] += day.intervals
    table = table_from(grid.source, series, are_amounts=True)
    if len(kept) < len(days):
        table = table.noting("Where a day comes twice, the record that was updated last is read.")
    drawn = [header for header in table.headers if " offtake" in header]
    short = {column: header.split()[:2] for column, header in enumerate(table.headers) if column > 1}
    table.other_names.update({column: [*names, " ".join(names)] for column, names in short.items()})
    # Neither market's clock has summer time.
    is_western = "wpntks" in head or all(name.startswith(_WESTERN_METERS) for name in series)
    zone = "UTC+08:00" if is_western else "UTC+10:00"
    meters = {header: header.split()[0] for header in table.headers[2:]}
    return table.knowing(
        format="NEM12", zone=zone, meters=meters, column=drawn[0] if len(drawn) == 1 else None
    )


def _days(grid: Grid) -> list[_Day]:
    days: list[_Day] = []
    channel: Row | None = None
    whole: list[Interval] = []
    for row in grid.rows:
        record = cell_text(row.at(0))
        if record == "200":
            channel, whole = row, []
        elif record == "300" and channel:
            whole = _day(grid, channel, row)
            updated = plain_number(cell_text(row.at(len(whole) + 5)).ljust(14, "0")) or math.nan
            days.append(_Day(_name(channel), updated, whole[:]))
        elif record == "400" and channel:
            if whole and cell_text(row.at(3)).startswith("N"):  # no data, written as 0
                void = {
                    part
                    for at, part in enumerate(whole, 1)
                    if plain_number(row.at(1)) <= at <= plain_number(row.at(2))
                }
                days[-1].intervals[:] = [part for part in days[-1].intervals if part not in void]
        elif record not in ("100", "500", "900"):
            raise grid.error(f"a NEM12 file has no record '{record[:20]}' at this place.", row)
    return days


def _name(channel: Row) -> str:
    suffix = cell_text(channel.at(4))
    return f"{cell_text(channel.at(1))} {suffix}{_DIRECTIONS.get(suffix[:1], '')} (kWh)"


def _day(grid: Grid, channel: Row, row: Row) -> list[Interval]:
    """Empty for a channel that is no active energy, and for a day without data."""
    minutes = plain_number(channel.at(8))
    if minutes not in (1, 5, 10, 15, 30, 60):
        raise grid.error(f"'{channel.at(8)}' is no length of an interval, such as 5 or 30.", channel)
    step_s = 60 * int(minutes)
    count = DAY_S // step_s
    values = [plain_number(row.at(2 + index)) for index in range(count)]
    quality = cell_text(row.at(2 + count))
    if any(map(math.isnan, values)) or not quality[:1].isalpha():
        raise grid.error(
            f"a day of {minutes:g}-minute intervals needs {count} numbers and then a quality.", row
        )
    try:
        midnight_s = seconds_of(datetime.strptime(cell_text(row.at(1)), "%Y%m%d").date())
    except ValueError:
        raise grid.error(f"'{cell_text(row.at(1))}' is not a date such as 20250131.", row) from None
    unit = cell_text(channel.at(7)).lower()
    factor = _KWH_PER_UNIT.get(unit) or _KWH_PER_UNIT.get(f"{unit}h", 0) * minutes / 60
    if not factor or quality.startswith("N"):
        return []
    return [Interval(midnight_s + at * step_s, step_s, value * factor) for at, value in enumerate(values)]
