"""Series that do not fit the sun: a demand that follows it, and PV whose day is not centred on solar noon."""

from collections.abc import Iterator, Mapping

import numpy as np

from commonwatt.case.community import Community, Series
from commonwatt.case.wording import listed
from commonwatt.files.base.clock import DAY_S, HOUR_S, Seconds
from commonwatt.files.base.place import Place
from commonwatt.files.meters.daylight import follows_the_sun
from commonwatt.files.meters.resample import Steps

Sources = Mapping[tuple[str, str], str]  # the file and column of each measured series, by party and topic

_LIT = 0.01  # of a day's peak. So little also reaches a roof that faces away from the sun
_MOST_OFF_S = 40 * 60
_MOST_OFF_BY_WEATHER_S = 50 * 60  # an hour's value may be that of an instant near its start


def sunny_demands(community: Community, sources: Sources, steps: Steps) -> Iterator[str]:
    sunny = [
        f"{party.name} ({source})"
        for party in community.parties
        if (source := sources.get((party.name, "electricity")))
        and follows_the_sun(party.demand_kw["electricity"], steps.wall_s)
    ]
    if sunny:
        yield (
            f"The demand of {listed(sunny)} follows the sun and is zero at night. "
            "If that is what a plant makes, give it as the `output` of pv."
        )


def off_solar_noon(community: Community, sources: Sources, place: Place, utc_s: Seconds) -> Iterator[str]:
    """`utc_s` holds the start of each step."""
    step_s = HOUR_S * community.horizon.step_h
    solar_s = _solar_time_s(utc_s.astype(float) + step_s / 2, place)
    by_finding: dict[str, dict[str, None]] = {}
    for party in community.parties:
        for name, plant in party.plants.items():
            power_kw = plant.available_kw if plant.size or plant.new_per_kw is None else plant.new_per_kw
            offsets_s = _middles_s(power_kw, solar_s) if plant.needs_sun else []
            source = sources.get((party.name, name))
            most_s = _MOST_OFF_S if source else _MOST_OFF_BY_WEATHER_S
            # A few days tell the middle no better than to a part of a step.
            if len(offsets_s) and abs(late_s := np.mean(offsets_s)) > most_s + step_s / 4 / len(offsets_s):
                finding = f"{abs(round(late_s / 900)) * 15} minutes {'after' if late_s > 0 else 'before'}"
                by_finding.setdefault(finding, {})[f"{party.name} ({source or 'from the weather'})"] = None
    for finding, names in by_finding.items():
        yield (
            f"The PV output of {listed(list(names))} has the middle of its day about {finding} solar noon at {place}. "
            "Check the file's `timezone` and `stamps`, and the place."
        )


def _solar_time_s(utc_s: Series, place: Place) -> Series:
    """With the equation of time, to within a minute."""
    angle = 2 * np.pi * ((utc_s / DAY_S) % 365.2425 - 80) / 365
    ahead_min = 9.87 * np.sin(2 * angle) - 7.53 * np.cos(angle) - 1.5 * np.sin(angle)
    return utc_s + 240 * place.longitude + 60 * ahead_min


def _middles_s(power_kw: Series, solar_s: Series) -> list[float]:
    """For each whole day with light, how long after solar noon its first and last output lie on average."""
    if not power_kw.any():
        return []
    # The days are cut where the series is darkest, however wrong its clock is.
    turn = np.angle(np.sum(power_kw * np.exp(2j * np.pi * (solar_s / DAY_S - 0.5))))
    days = (solar_s / DAY_S - turn / (2 * np.pi)) // 1
    firsts = np.flatnonzero(np.r_[True, np.diff(days) > 0])
    middles_s, least_kw = [], 0.1 * power_kw.max()
    for day, day_kw, day_s in zip(
        days[firsts], np.split(power_kw, firsts[1:]), np.split(solar_s, firsts[1:]), strict=True
    ):
        lit = np.flatnonzero(day_kw > _LIT * day_kw.max())
        if day_kw.max() > least_kw and lit[0] > 0 and lit[-1] < len(day_kw) - 1:
            middles_s.append((day_s[lit[0]] + day_s[lit[-1]]) / 2 - (day + 0.5) * DAY_S)
    return middles_s
