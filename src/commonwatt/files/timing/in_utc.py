"""The times of a table's rows as instants, through clock changes."""

from dataclasses import dataclass
from datetime import UTC, timedelta, timezone, tzinfo
from typing import Literal, NamedTuple

import numpy as np

from commonwatt.files.base import clock
from commonwatt.files.base.cells import Mask, Numbers, distinct_sorted
from commonwatt.files.base.clock import DAY_S, HOUR_S, Seconds
from commonwatt.files.base.zones import USUAL_ZONES, standard_offset_s, zone_named
from commonwatt.files.layout.stated_zone import zones_stated
from commonwatt.files.layout.table import STANDARD_TIME
from commonwatt.files.timing.as_written import Times

# A `service`, such as PVGIS, keeps UTC whatever the clock of the place.
ZoneSource = Literal["setting", "case", "file", "offsets", "clock changes", "service"]


@dataclass(frozen=True)
class Instants:
    """For each of `Times.rows`."""

    at_s: Seconds  # in UTC if there is a zone, else by the wall clock
    exists: Mask  # a table may have rows for the hour that a clock skips
    zone: tzinfo | None
    zone_from: ZoneSource
    notices: list[str]


class _Attempt(NamedTuple):
    faults: tuple[int, int, int]  # how many rows are impossible, missing and moved
    at_s: Seconds
    exists: Mask


def find_instants(times: Times, values: Numbers, at_end: bool, case_zone: tzinfo | None) -> Instants:
    """`case_zone` holds if neither the file nor its options name one."""
    wall_s, everywhere = times.wall_s if times.is_even else times.exact_s, np.ones(len(values), dtype=bool)
    if not times.dated:
        return Instants((wall_s - at_end) % DAY_S + at_end, everywhere, None, "setting", [])
    if times.offset_s is not None and (times.step_s <= HOUR_S or not np.ptp(times.offset_s)):
        utc_s = wall_s - times.offset_s
        return Instants(
            utc_s, everywhere, _zone_with(times, utc_s, times.offset_s), "offsets", _false_offsets(times)
        )
    zones, zone_from = _possible_zones(times, case_zone)
    if times.step_s > HOUR_S and times.is_even and not isinstance(zones[0], timezone):
        return Instants(wall_s, everywhere, None, "setting", [])
    zone, best = zones[0], _attempt(times, wall_s, values, at_end, zones[0])
    for other in zones[1:] if any(best.faults) else ():
        if _may_explain(other, wall_s, times.step_s, ~best.exists):
            attempt = _attempt(times, wall_s, values, at_end, other)
            if attempt.faults < best.faults:
                zone, best = other, attempt
    for index in np.flatnonzero(~best.exists & (np.nan_to_num(values) != 0))[:1]:
        cause = (
            f"that day has no such hour{f' in {zone}' if zone else ''}. Set `timezone` to the file's own."
            if wall_s[index] - times.day_s[index] > DAY_S
            else f"{clock.wall_text(wall_s[index])} does not exist in {zone}, whose clocks change then. If this "
            "file's clock never changes, set its `timezone` to a fixed one, such as UTC+01:00."
        )
        raise times.table.grid.error(cause, times.table.grid.row(times.rows[index]))
    notices = []
    if zones[0] is None and zone is not None:
        zone_from = "clock changes"
        notices.append(f"Its clock changes as in {zone} (`timezone`).")
    elif zone_from == "case" and zone is not None:
        notices.append(f"It names no time zone and is read by the case's clock, {zone} (`timezone`).")
    elif zones[0] is not None and len(zones) > 1:
        notices.append(f"The time zone that it names is read as {zone} (`timezone`).")
    if best.faults[2]:
        notices.append("A time in the hour that the clocks skip is read as the one an hour later.")
    return Instants(best.at_s, best.exists, zone, zone_from, notices)


def _possible_zones(times: Times, case_zone: tzinfo | None) -> tuple[list[tzinfo | None], ZoneSource]:
    facts = times.table.facts
    if times.options.timezone:
        return [zone_named(times.options.timezone)], "setting"
    names = zones_stated(times.table, times.columns.own)
    names = names or ([times.summer_or_winter.place] if times.summer_or_winter else [])
    if names == [STANDARD_TIME]:
        return [case_zone and timezone(timedelta(seconds=standard_offset_s(case_zone)))], "case"
    if names:
        return list(map(zone_named, names)), "service" if facts.only_in_utc else "file"
    if facts.typical_year:  # with no year, there is no telling when its clocks change
        return [None], "setting"
    return ([case_zone], "case") if case_zone else ([None, *map(zone_named, USUAL_ZONES)], "setting")


def _may_explain(zone: tzinfo | None, wall_s: Seconds, step_s: int, impossible: Mask) -> bool:
    """Whether its clocks change near a spot where the times stumble."""
    steps_s = abs(np.diff(wall_s))
    stumbles = ((steps_s != step_s) & (steps_s <= HOUR_S + 2 * step_s)) | (np.diff(wall_s) < 0)
    spots_s = np.r_[wall_s[1:][stumbles], wall_s[impossible]]
    changes = clock.offsets_s(zone, spots_s - 2 * DAY_S) != clock.offsets_s(zone, spots_s + DAY_S)
    return isinstance(zone, timezone) or bool(changes.any())


def _attempt(times: Times, wall_s: Seconds, values: Numbers, at_end: bool, zone: tzinfo | None) -> _Attempt:
    attempts = []
    # At a clock change, exporters write an interval's end by the old clock or by the new one.
    for back_s in (1, 0) if at_end and zone else (0,):
        utc_s, exists = clock.to_utc(zone, wall_s - back_s)
        utc_s = _copies_together(wall_s, utc_s + back_s, values)
        if times.numbered:
            utc_s, exists = _counted_from_midnight(times, zone, utc_s, exists)
        if zone and (labelled := times.summer_or_winter):
            utc_s = np.where(labelled.rows, wall_s - labelled.offset_s, utc_s)
        has_value = np.nan_to_num(values) != 0
        # Some exporters write the first time after the change by the old clock.
        moved = ~exists & ~np.isnan(values) & (wall_s - times.day_s <= DAY_S)
        moved[moved] = ~np.isin(utc_s[moved], utc_s[exists & np.isin(utc_s, utc_s[moved])])
        exists = exists | moved
        filled_s = utc_s[exists & ~np.isnan(values)]
        distinct = len(distinct_sorted(filled_s))
        impossible = len(filled_s) - distinct + int((has_value & ~exists).sum())
        missing = int(np.ptp(utc_s)) // times.step_s + 1 - distinct if times.is_even else 0
        attempts.append(_Attempt((impossible, missing, int(moved.sum())), utc_s, exists))
    return min(attempts, key=lambda attempt: attempt.faults)


def _copies_together(wall_s: Seconds, utc_s: Seconds, values: Numbers) -> Seconds:
    """In the hour that comes twice, a time with more than two rows is the earlier where it has its first value."""
    order = np.argsort(wall_s, kind="stable")
    ordered_s = wall_s[order]
    is_split = (ordered_s[2:] == ordered_s[:-2]) & (np.diff(utc_s[order])[1:] != 0)
    for time_s in set(ordered_s[2:][is_split].tolist()):
        rows = np.flatnonzero(wall_s == time_s)
        if len(set(values[rows].tolist())) == 2:
            utc_s[rows] = np.where(values[rows] == values[rows[0]], utc_s[rows].min(), utc_s[rows].max())
    return utc_s


def _false_offsets(times: Times) -> list[str]:
    """A notice if the offset stays the same, and yet the times skip just the hour that a local clock does."""
    wall_s = times.wall_s
    skipped_s = wall_s[:-1][np.diff(wall_s) == HOUR_S + times.step_s] + times.step_s
    if 0 < len(skipped_s) <= 3 and times.offset_s is not None and not np.ptp(times.offset_s):
        for name in USUAL_ZONES:
            if not any(
                clock.to_utc(zone_named(name), skipped_s + late_s)[1].any()
                for late_s in (0, HOUR_S - times.step_s)
            ):
                return [
                    f"Its times skip the hour that clocks do in {name}. If they are local whatever their offset, "
                    "set `timezone` and `ignore_offsets`."
                ]
    return []


def _counted_from_midnight(
    times: Times, zone: tzinfo | None, utc_s: Seconds, exists: Mask
) -> tuple[Seconds, Mask]:
    """On a day whose last period is its 23rd or 25th hour, the numbers are not times on a clock."""
    days_s, day_of = np.unique(times.day_s, return_inverse=True)
    midnight_s = clock.to_utc(zone, days_s)[0]
    elapsed_s, last_s = times.wall_s - times.day_s, np.zeros_like(days_s)
    np.maximum.at(last_s, day_of, elapsed_s)
    counted = (last_s == clock.to_utc(zone, days_s + DAY_S)[0] - midnight_s) & (last_s != DAY_S)
    counted = counted[day_of]
    return np.where(counted, midnight_s[day_of] + elapsed_s, utc_s), counted | (exists & (elapsed_s <= DAY_S))


def _zone_with(times: Times, utc_s: Seconds, offsets_s: Seconds) -> tzinfo:
    """A zone that has these offsets: the one named, else a fixed one, else a usual one."""
    stated = [times.options.timezone, *zones_stated(times.table, times.columns.own)[:1]]
    names = [name for name in stated if name and name != STANDARD_TIME]
    for zone in map(zone_named, [*names, *(USUAL_ZONES if np.ptp(offsets_s) else ())]):
        if (clock.offsets_s(zone, utc_s) == offsets_s).mean() > 0.999:
            return zone
    return UTC if np.ptp(offsets_s) else timezone(timedelta(seconds=int(offsets_s[0])))
