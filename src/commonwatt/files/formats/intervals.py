"""For formats that list intervals one by one: those as a table."""

from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from commonwatt.errors import InputError
from commonwatt.files.base import clock
from commonwatt.files.base.cells import distinct_sorted
from commonwatt.files.base.vocabulary import Direction
from commonwatt.files.base.zones import fixed_name, zone_named
from commonwatt.files.formats.common import grid_from
from commonwatt.files.grid.grid import MOST_ROWS
from commonwatt.files.layout.table import Table

_YEAR_1901_S, _YEAR_2200_S = -2_177_452_800, 7_258_118_400


class Interval(NamedTuple):
    start_s: int
    length_s: int
    value: float  # NaN if the file says that there is none


@dataclass
class Channel:
    """One series of one meter, in kWh, as one message of a grid operator delivers it."""

    meter: str
    direction: Direction
    part: str  # what it holds if that is not the whole register, such as the share of a community
    issued: str  # a later message replaces an earlier one
    intervals: list[Interval] = field(default_factory=list)
    estimated: set[int] = field(default_factory=set)  # the starts of those that were not measured


def kwh_per_unit(code: str, length_s: int) -> float:
    """By the UN/ECE code of an energy or a power. NaN for any other."""
    hours = length_s / clock.HOUR_S
    return {"WHR": 1e-3, "KWH": 1, "MWH": 1e3, "KWT": hours, "KW": hours, "MAW": 1e3 * hours}.get(
        code, np.nan
    )


def table_of_channels(source: str, channels: Sequence[Channel], zone: str) -> Table:
    """A column for each register, and for each part of one."""
    latest: dict[str, dict[int, tuple[Channel, list[Interval]]]] = defaultdict(dict)
    meters, replaced = dict[str, str](), 0
    for channel in sorted(
        channels, key=lambda channel: (channel.meter, channel.direction != "offtake", channel.issued)
    ):
        header = f"{channel.meter} {channel.part or channel.direction} (kWh)"
        meters |= {} if channel.part else {header: channel.meter}
        for interval in channel.intervals:
            earlier, known = latest[header].get(interval.start_s, (channel, []))
            if earlier.issued < channel.issued:
                replaced, known = replaced + (known[0].value != interval.value), []
            latest[header][interval.start_s] = channel, [*known, interval]
    series = {header: [one for _, known in own.values() for one in known] for header, own in latest.items()}
    table = table_from(source, series, are_amounts=True, zone=zone)
    meters = {header: meter for header, meter in meters.items() if header in table.headers}
    estimated = Counter(
        header
        for header in meters
        for start_s, (channel, _) in latest[header].items()
        if start_s in channel.estimated
    )
    for column, header in enumerate(table.headers[2:], 2):
        table.other_names[column] = [
            header.removesuffix(" (kWh)"),
            *header.removesuffix(" (kWh)").split(" ", 1),
        ]
    if replaced:
        table = table.noting(f"{replaced:,} values are replaced by those of a later message.")
    drawn = [header for header in meters if header.endswith("offtake (kWh)")]
    return table.knowing(
        meters=meters, estimated=dict(estimated), column=drawn[0] if len(drawn) == 1 else None
    )


def table_from(
    source: str, series: Mapping[str, Sequence[Interval]], are_amounts: bool, zone: str | None = None
) -> Table:
    """A column for each series, at the finest step of them all. With a `zone`, the starts are in UTC."""
    parts, notices = {}, []
    for name, intervals in series.items():
        part = np.array(intervals, dtype=float).reshape(-1, 3)
        part = part[~np.isnan(part[:, 2])] if np.isnan(part[:, 2]).all() else part
        for start_s, _, value in part[part[:, 1] == 0]:
            holders = np.flatnonzero(
                (part[:, 0] <= start_s) & (start_s <= part[:, 0] + part[:, 1]) & (part[:, 1] > 0)
            )
            holders = holders[np.argsort(-part[holders, 0])][: int(are_amounts)]
            part[holders, 2] += value
            fate = "counts in the interval at that time" if len(holders) else "is left out"
            notices.append(
                f"A reading of no length, at {clock.wall_text(start_s)}{' UTC' * bool(zone)}, {fate}."
            )
        if part[:, 1].any():
            parts[name] = part[part[:, 1] != 0].T
    if not parts:
        raise InputError(f"{source}: it holds no values.")
    starts_s, lengths_s, _ = np.concatenate(list(parts.values()), axis=1)
    if lengths_s.min() < 1 or starts_s.min() < _YEAR_1901_S or (starts_s + lengths_s).max() > _YEAR_2200_S:
        raise InputError(f"{source}: it holds an interval with no possible start or length.")
    step_s = int(np.gcd.reduce(np.r_[lengths_s, starts_s - starts_s.min()].astype(np.int64)))
    if lengths_s.sum() / step_s > 10 * MOST_ROWS:
        raise InputError(f"{source}: its intervals make too many steps of {step_s} seconds.")
    cut = {
        name: clock.in_steps(own_s.astype(np.int64), long_s.astype(np.int64), values, step_s, are_amounts)
        for name, (own_s, long_s, values) in parts.items()
    }
    times_s = distinct_sorted(np.concatenate([own_s for own_s, _ in cut.values()]))
    cells = np.full((len(times_s), 2 + len(cut)), "", dtype=object)
    for column, edges_s in enumerate((times_s, times_s + step_s)):
        cells[:, column] = _spelled(edges_s, zone)
    for column, (name, (own_s, values)) in enumerate(cut.items(), 2):
        own_s, values = own_s[~np.isnan(values)], values[~np.isnan(values)]
        rows = np.searchsorted(times_s, own_s)
        cells[rows, column] = values.tolist()
        for index in np.flatnonzero(cells[rows, column] != values)[:1]:
            raise InputError(f"{source}: '{name}' has two values for {cells[rows[index], 0]}.")
    grid = grid_from(source, cells, [0] * len(cells))
    return Table(grid, [], ["start", "end", *cut], [0, 1], list(range(2, 2 + len(cut)))).knowing(
        notices=tuple(notices[:5]), zone=zone
    )


def _spelled(times_s: clock.Seconds, zone: str | None) -> list[str]:
    ahead_s = clock.offsets_s(zone_named(zone) if zone else None, times_s)
    ends = {own_s: (fixed_name(own_s)[3:] or "Z") if zone else "" for own_s in set(ahead_s.tolist())}
    texts = np.datetime_as_string((times_s + ahead_s).astype("datetime64[s]")).tolist()
    return [text + ends[own_s] for text, own_s in zip(texts, ahead_s.tolist(), strict=True)]
