"""Which days a case covers, and by which clock."""

from collections.abc import Iterator, Mapping, Sequence
from datetime import UTC, date, timezone, tzinfo

import numpy as np

from commonwatt.case.community import Day, Horizon
from commonwatt.case.estimated.years import year_of_a_plan
from commonwatt.case.inputs.data import CaseData
from commonwatt.case.inputs.step import own_steps, step_notices
from commonwatt.case.written.load import Case
from commonwatt.case.written.schema import STEPS_MINUTES
from commonwatt.files.base import clock
from commonwatt.files.base.clock import DAY_S, HOUR_S
from commonwatt.files.base.zones import zone_named
from commonwatt.files.meters.readings import Readings
from commonwatt.files.meters.resample import LATE_DAYS, Steps

MOST_STEPS = 200_000
MOST_MEMBER_STEPS = 75_000_000
_SERIES_TO_JUDGE_BY = 50
_WITHOUT_LATE = "If a file is late, `commonwatt bill` drafts the month without it"


def stated_zone(case: Case) -> tuple[tzinfo | None, list[str]]:
    """That of `timezone`, else that of the place's country, and notices."""
    spec = case.spec
    if spec.timezone or not (name := spec.place and spec.place.zone_name()):
        return zone_named(spec.timezone) if spec.timezone else None, []
    return zone_named(name), [f"The case names no `timezone`; by its `place`, its clock is that of {name}."]


def adopted_zone(case: Case, files: Sequence[Readings]) -> tuple[tzinfo | None, list[str]]:
    """The clock of a case that names no time zone, and notices. None reads each file by its own wall clock."""
    zoned = [readings for readings in files if readings.timeline.zone]
    if not zoned:
        return None, []
    # A zone in words is that of a market or a portal, and UTC says least of where the community lives.
    firm = [part for part in zoned if part.timeline.zone_from != "file"]
    telling = firm or [part for part in zoned if part.timeline.zone != UTC] or zoned
    leader = max(telling, key=lambda part: (_clock_changes(part), not _is_fixed(part)))
    zone = leader.timeline.zone
    if any(part.timeline.zone_from == "service" or not _keeps(zone, part) for part in firm):
        by_zone = {str(part.timeline.zone): part for part in firm}
        names = " and ".join(f"{part.path.name} keeps {own} time" for own, part in by_zone.items())
        raise case.error(f"{names}. Set the community's own time zone, such as Europe/Brussels", "timezone")
    # A clock that does not change within the files is a plain wall clock.
    is_plain = _is_fixed(leader) or not (firm or _clock_changes(leader))
    is_plain &= all(_keeps(zone, part) for part in zoned) and bool(firm or zone != UTC)
    if is_plain and _is_fixed(leader) and zone != UTC:
        return None, []
    notice = (
        f"The case names no `timezone`; its clock is that of {leader.path.name}, as in {zone}. "
        "Tariff windows and files that name no zone are read by it."
    )
    return None if is_plain else zone, [notice]


def _is_fixed(readings: Readings) -> bool:
    return isinstance(readings.timeline.zone, timezone)


def _offsets_s(zone: tzinfo | None, readings: Readings) -> clock.Seconds:
    timeline = readings.timeline
    return clock.offsets_s(zone, timeline.start_s + np.arange(0, timeline.count * timeline.step_s, HOUR_S))


def _clock_changes(readings: Readings) -> bool:
    return bool(np.ptp(_offsets_s(readings.timeline.zone, readings)))


def _keeps(zone: tzinfo | None, readings: Readings) -> bool:
    """Whether the file's clock shows the time of that zone throughout."""
    own = readings.timeline.zone
    return own == zone or bool((_offsets_s(own, readings) == _offsets_s(zone, readings)).all())


def choose_steps(case: Case, zone: tzinfo | None, data: CaseData) -> tuple[Steps, list[str]]:
    steps_of_files = own_steps(data.powers.values())
    first, last, notices = _days_of_files(case, zone, data)
    period, asked = case.spec.period, case.spec.step_minutes
    if case.spec.estimated and not (first and last):
        first, last = year_of_a_plan(period.start, period.end)
        if not (period.start or period.end):
            notices.append(
                f"No file has dates and there is no `period`, so the case covers the year {first.year}."
            )
    first, last = first or period.start or period.end, last or period.end or period.start
    usable = [
        minutes for minutes in STEPS_MINUTES if not (first and last and _too_many(case, first, last, minutes))
    ]
    minutes = asked or max(min(usable, default=60), max(steps_of_files.values(), default=60))
    step_s, notices = 60 * minutes, [*notices, *step_notices(steps_of_files, minutes, asked)]
    if (window := case.spec.sharing.window_minutes) and window % minutes:
        cause = f"{window} must be a multiple of the step of {minutes} minutes"
        raise case.error(cause, "sharing", "window_minutes")
    if not (first and last):
        for readings in data.all_readings():
            if readings.timeline.basis == "typical_year":
                raise case.error(
                    f"{readings.path.name} holds a typical year, so give a `start` and an `end`", "period"
                )
        times_s = np.arange(0, DAY_S, step_s)
        return Steps(times_s, times_s, step_s, None, dated=False), notices
    _check_size(case, first, last)
    return steps_between(first, last, step_s, zone), notices


def steps_between(first: date, last: date, step_s: int, zone: tzinfo | None) -> Steps:
    # Some zones skip midnight, so the days are cut from a wider run of instants.
    from_s, until_s = clock.seconds_of(first), clock.seconds_of(last) + DAY_S
    starts_s = (
        np.arange(from_s - DAY_S, until_s + DAY_S, step_s) - clock.offsets_s(zone, np.array([from_s]))[0]
    )
    wall_s = starts_s + clock.offsets_s(zone, starts_s)
    inside = (wall_s >= from_s) & (wall_s < until_s)
    return Steps(starts_s[inside], wall_s[inside], step_s, zone, dated=True)


class SizeGuard:
    """Refuses a period that is too long before all files are read."""

    def __init__(self, case: Case) -> None:
        self._case, self._period = case, case.spec.period
        self._first, self._last, self._count = date.min, date.max, 0
        if self._period.start and self._period.end:
            _check_size(case, self._period.start, self._period.end)

    def see(self, readings: Readings) -> None:
        """Later files could still shorten the period, but `period` says that better."""
        if readings.timeline.basis == "dated":
            first, last, _ = _whole_days(readings, None)
            self._first, self._last = max(self._first, first), min(self._last, last)
            self._count += 1
            if self._count == _SERIES_TO_JUDGE_BY:
                first, last = self._period.start or self._first, self._period.end or self._last
                _check_size(self._case, first, last)


def _too_many(case: Case, first: date, last: date, step_minutes: int) -> int:
    """The number of steps, if that is beyond the limits."""
    count = ((last - first).days + 1) * DAY_S // (60 * step_minutes)
    return count if count > min(MOST_STEPS, MOST_MEMBER_STEPS // len(case.spec.parties)) else 0


def _check_size(case: Case, first: date, last: date) -> None:
    if count := _too_many(case, first, last, case.spec.step_minutes or STEPS_MINUTES[-1]):
        limits = f"the limits are {MOST_STEPS:,} steps, and {MOST_MEMBER_STEPS:,} for steps times members"
        raise case.error(
            f"{first} to {last} has {count:,} steps; {limits}. Set a `start` and an `end` that are closer",
            "period",
        )


def _days_of_files(
    case: Case, zone: tzinfo | None, data: CaseData
) -> tuple[date | None, date | None, list[str]]:
    """The days that the parties' own files share, else those that the other files share.

    The files of members who join or leave count only if nobody else has any.
    """
    period, part_time = case.spec.period, membership_dates(case)
    opening = closing = _dated(data.metered(without=part_time))
    if not opening and _dated(data.metered()):
        opening, closing = (
            _dated(data.metered(without=[name for name, dates in part_time.items() if dates[side]]))
            for side in (0, 1)
        )
    elif not opening:
        opening = closing = _dated(data.others(without=part_time))
        if not opening:
            return None, None, []
    spans = {readings: _whole_days(readings, zone) for readings in (*opening, *closing)}
    late = max(opening, key=lambda readings: spans[readings][0], default=None)
    early = min(closing, key=lambda readings: spans[readings][1], default=None)
    own = [] if late and early else list(_days_of_members(part_time, zone, data))
    first = period.start or (spans[late][0] if late else min(day for day, _ in own))
    last = period.end or (spans[early][1] if early else max(day for _, day in own))
    if last < first:
        covers = dict.fromkeys(
            f"{part.files} runs from {part.timeline.text(0)} to {part.timeline.text(part.timeline.count)}"
            for part, day in ((early, period.end), (late, period.start))
            if part and not day
        )
        cause = " and ".join(covers) or f"it would run from {first} to {last}"
        is_late = period.start and (first - last).days <= LATE_DAYS
        advice = _WITHOUT_LATE if is_late else "A file of another year needs `typical_year: true`"
        hint = f"{advice}. A member who joins or leaves needs `from` or `until`"
        raise case.error(f"no whole day has all its data: {cause}. {hint}", "period")
    if (period.start and period.end) or all(span == (first, last, True) for span in spans.values()):
        return first, last, []
    notice = f"The case covers {first} to {last}; what the files hold beyond these days is left out."
    if early and not period.end and any(span[1] > last for span in spans.values()):
        notice += f" The first to end is {early.files}. {_WITHOUT_LATE}."
    return first, last, [notice]


def _days_of_members(
    dates: Mapping[str, tuple[date | None, date | None]], zone: tzinfo | None, data: CaseData
) -> Iterator[tuple[date, date]]:
    """The first and the last on which each is a member and has data."""
    for name, (since, until) in dates.items():
        if files := _dated([readings for (party, _), readings in data.powers.items() if party == name]):
            firsts, lasts, _ = zip(*(_whole_days(readings, zone) for readings in files), strict=True)
            yield max(since or date.min, *firsts), min(until or date.max, *lasts)


def membership_dates(case: Case) -> dict[str, tuple[date | None, date | None]]:
    """Of the members who join or leave."""
    members = case.spec.members
    return {name: (spec.since, spec.until) for name, spec in members.items() if spec.since or spec.until}


def membership_steps(case: Case, steps: Steps) -> dict[str, range]:
    """Of the members who join or leave."""
    days, spans = steps.wall_s // DAY_S, {}
    first, last = clock.date_of(int(days[0])), clock.date_of(int(days[-1]))
    for name, (since, until) in membership_dates(case).items():
        for key, day in (("from", since), ("until", until)):
            if day and not steps.dated:
                raise case.error("no file has dates. Set period.start and period.end", "members", name, key)
        edges = [clock.seconds_of(since or first) // DAY_S, clock.seconds_of(until or last) // DAY_S + 1]
        spans[name] = range(*np.searchsorted(days, edges).tolist()) or range(0)
    if len(spans) == len(case.spec.members) and not any(spans.values()):
        raise case.error(f"nobody is a member from {first} to {last}", "period")
    return spans


def horizon_of(steps: Steps) -> Horizon:
    texts = [
        text.replace("T", " ")
        for text in np.datetime_as_string(steps.wall_s.astype("datetime64[s]"), "m").tolist()
    ]
    if not steps.dated:
        return Horizon(steps.step_s / HOUR_S, tuple(text[11:] for text in texts), (Day("", 0, len(texts)),))
    starts = np.unique(steps.wall_s // DAY_S, return_index=True)[1].tolist()
    days = tuple(
        Day(texts[start][:10], start, stop)
        for start, stop in zip(starts, [*starts[1:], len(texts)], strict=True)
    )
    if steps.zone:
        offsets_min = ((steps.wall_s - steps.start_s) // 60).tolist()
        texts = [
            f"{text}{'-' if minutes < 0 else '+'}{abs(minutes) // 60:02}:{abs(minutes) % 60:02}"
            for text, minutes in zip(texts, offsets_min, strict=True)
        ]
    return Horizon(steps.step_s / HOUR_S, tuple(texts), days)


def _dated(files: Sequence[Readings]) -> list[Readings]:
    return [readings for readings in files if readings.timeline.basis == "dated"]


def _whole_days(readings: Readings, zone: tzinfo | None) -> tuple[date, date, bool]:
    """The first and the last, and whether the file holds nothing else."""
    timeline = readings.timeline
    edges_s = timeline.start_s + np.array([0, timeline.count * timeline.step_s])
    if timeline.zone:
        edges_s += clock.offsets_s(zone or timeline.zone, edges_s)
    first, stop = -(-int(edges_s[0]) // DAY_S), int(edges_s[1]) // DAY_S
    return clock.date_of(first), clock.date_of(stop - 1), not (edges_s % DAY_S).any()
