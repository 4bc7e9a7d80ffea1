"""Which days a case covers, and by which clock."""

from collections.abc import Sequence
from datetime import UTC, date, timezone, tzinfo

import numpy as np

from commonwatt.case.community import Day, Horizon
from commonwatt.case.load import Case
from commonwatt.files import clock
from commonwatt.files.clock import DAY_S, HOUR_S
from commonwatt.files.resample import Steps
from commonwatt.files.series import Readings

MOST_STEPS = 200_000
MOST_MEMBER_STEPS = 5_000_000


def adopted_zone(case: Case, files: Sequence[Readings]) -> tuple[tzinfo | None, list[str]]:
    """The clock of a case that names no time zone, and notices."""
    zoned = [readings for readings in files if readings.timeline.zone]
    by_zone = {str(readings.timeline.zone): readings for readings in zoned}
    names = " and ".join(f"{readings.path.name} keeps {zone} time" for zone, readings in by_zone.items())
    if len(by_zone) > 1 or any(readings.timeline.zone_from == "PVGIS" for readings in zoned):
        raise case.error(f"{names}. Set the community's own time zone, such as Europe/Brussels", "timezone")
    if not zoned:
        return None, []
    zone = zoned[0].timeline.zone
    if isinstance(zone, timezone):  # never changes, so it is a plain wall clock
        in_utc = zone == UTC
        return None, [
            f"{names}, so tariff windows and all other files do too (`timezone`)."
        ] if in_utc else []
    return zone, [f"The case names no `timezone`; its clock is that of {zoned[0].path.name}, as in {zone}."]


def choose_steps(
    case: Case, zone: tzinfo | None, metered: Sequence[Readings], others: Sequence[Readings]
) -> tuple[Steps, list[str]]:
    """The days that the members' own files share, else those that the other files share."""
    period, step_s, notices = case.spec.period, 60 * case.spec.step_minutes, []
    dated = _dated(metered) or _dated(others)
    if not dated and not (period.start or period.end):
        for readings in (*metered, *others):
            if readings.timeline.basis == "typical_year":
                raise case.error(
                    f"{readings.path.name} holds a typical year, so give a `start` and an `end`", "period"
                )
        times_s = np.arange(0, DAY_S, step_s)
        return Steps(times_s, times_s, step_s, None, dated=False), []
    first, last = period.start or period.end, period.end or period.start
    if dated:
        spans = [_whole_days(readings, zone) for readings in dated]
        first, last = (
            period.start or max(span[0] for span in spans),
            period.end or min(span[1] for span in spans),
        )
        if last < first:
            late = dated[spans.index(max(spans))]
            early = dated[spans.index(min(spans, key=lambda span: span[1]))]
            covers = dict.fromkeys(
                f"{part.path.name} runs from {part.timeline.text(0)} to {part.timeline.text(part.timeline.count)}"
                for part in (early, late)
            )
            hint = "A file of another year needs `typical_year: true`"
            raise case.error(f"no whole day has all its data: {' and '.join(covers)}. {hint}", "period")
        if not (period.start and period.end) and any(span != (first, last, True) for span in spans):
            notices.append(
                f"The case covers {first} to {last}; what the files hold beyond these days is left out."
            )
    assert first and last
    count = ((last - first).days + 1) * DAY_S // step_s
    if count > min(MOST_STEPS, MOST_MEMBER_STEPS // len(case.spec.members)):
        limits = f"the limits are {MOST_STEPS:,} steps, and {MOST_MEMBER_STEPS:,} for steps times members"
        raise case.error(f"{first} to {last} has {count:,} steps; {limits}", "period")
    # Some zones skip midnight, so the days are cut from a wider run of instants.
    from_s, until_s = clock.seconds_of(first), clock.seconds_of(last) + DAY_S
    starts_s = (
        np.arange(from_s - DAY_S, until_s + DAY_S, step_s) - clock.offsets_s(zone, np.array([from_s]))[0]
    )
    wall_s = starts_s + clock.offsets_s(zone, starts_s)
    inside = (wall_s >= from_s) & (wall_s < until_s)
    return Steps(starts_s[inside], wall_s[inside], step_s, zone, dated=True), notices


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
