"""A file of charging sessions on a case's steps."""

import numpy as np
from numpy.typing import NDArray

from commonwatt.errors import InputError
from commonwatt.files.base import clock
from commonwatt.files.base.clock import DAY_S, HOUR_S
from commonwatt.files.meters.resample import Steps
from commonwatt.files.meters.sessions import Sessions, read_sessions
from commonwatt.spec.fields import FileRef

_LONG_PAUSE_DAYS = 60


def sessions_on_steps(
    ref: FileRef, steps: Steps, span: range, most_kw: float
) -> tuple[NDArray[np.float64], list[str]]:
    """Starts and ends in steps, and kWh; also notices. One that crosses an end of the span counts pro rata."""
    read = read_sessions(ref.file, ref)
    notices = [f"{ref.file.name}: {notice}" for notice in read.notices]
    times_s = np.array([read.start_s, read.end_s])
    if read.zone is None:
        times_s = (
            np.array([clock.to_utc(steps.zone, side)[0] for side in times_s]) if times_s.size else times_s
        )
    elif steps.zone is None:
        raise InputError(
            f"{ref.file}: its times are in {read.zone}, and the case has no `timezone`. Set the community's own."
        )
    start, end = (times_s - steps.start_s[0]) / steps.step_s
    inside = np.flatnonzero((np.maximum(start, end) > span.start) & (np.minimum(start, end) < span.stop))
    _check(read, inside, np.diff(times_s, axis=0)[0] / HOUR_S, most_kw)
    kept = np.clip([start[inside], end[inside]], span.start, span.stop)
    edges = np.r_[span.start, kept.T.ravel(), span.stop]
    idle_days = max(edges[1] - edges[0], edges[-1] - edges[-2]) * steps.step_s / DAY_S
    if span and (idle_days > _LONG_PAUSE_DAYS or not inside.size):
        held = (
            f"from {clock.wall_text(read.start_s[0])[:10]} to {clock.wall_text(read.end_s[-1])[:10]}"
            if read.rows
            else "none"
        )
        notices.append(
            f"{ref.file.name} has no session in {idle_days:.0f} days of the period, so the car is not charged then. "
            f"It holds {held}."
        )
    return np.c_[kept.T, read.kwh[inside] * (kept[1] - kept[0]) / (end - start)[inside]], notices


def _check(read: Sessions, inside: NDArray[np.intp], hours: NDArray[np.float64], most_kw: float) -> None:
    for index in inside[hours[inside] <= 0][:1]:
        raise read.error(index, "this session does not end after it starts.")
    for index in inside[read.kwh[inside] > most_kw * hours[inside] * (1 + 1e-9)][:1]:
        raise read.error(
            index,
            f"{read.kwh[index]:g} kWh in {hours[index]:.3g} hours need {read.kwh[index] / hours[index]:.4g} kW, "
            f"and the charger has {most_kw:g}. Mend the row, or raise its `kw`.",
        )
    for place in np.flatnonzero(read.start_s[inside[1:]] < read.end_s[inside[:-1]])[:1]:
        raise read.error(
            inside[place + 1],
            f"this session starts before that of {read.rows[inside[place]].rpartition(', ')[2]} has ended. Mend the "
            "rows, or give each car a charger of its own and choose its rows with `where`.",
        )
