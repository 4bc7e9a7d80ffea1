"""How two series of an export relate, by their values."""

import dataclasses

import numpy as np

from commonwatt.case.survey.series import Series
from commonwatt.errors import InputError
from commonwatt.files.base.text import words
from commonwatt.files.meters.addends import on_one_timeline
from commonwatt.files.meters.readings import Readings


def without_twins(series: list[Series]) -> list[Series]:
    """A file may give one series as a power, as an energy and as running readings."""
    kept: list[Series] = []
    for own in sorted(series, key=lambda own: "cumulative" in own.options):
        if not any(_differ_in_form(own, other) and are_equal(own, other) for other in kept):
            kept.append(own)
    return [own for own in series if own in kept]


def _aligned(series: list[Series]) -> list[Readings]:
    """Empty if they cannot be compared."""
    readings = [own.readings for own in series if own.readings]
    try:
        return on_one_timeline(readings) if len(readings) == len(series) else []
    except InputError:
        return []


def added(parts: list[Series]) -> Readings | None:
    aligned = _aligned(parts)
    return (
        dataclasses.replace(aligned[0], values=np.nansum([own.values for own in aligned], axis=0))
        if aligned
        else None
    )


def _differ_in_form(one: Series, other: Series) -> bool:
    units = {own.readings.unit for own in (one, other) if own.readings}
    return len(units) > 1 or "cumulative" in one.options | other.options


def are_equal(one: Series, other: Series) -> bool:
    """But for rounding, and for a step's shift between a counter and its rises."""
    if not (aligned := _aligned([one, other])):
        return False
    so_far = [
        np.nancumsum(np.where(np.isnan(aligned[0].values + aligned[1].values), 0, own.values))
        for own in aligned
    ]
    slack = 0.01 * abs(so_far[0]).max() + ("cumulative" in one.options | other.options) * np.nanmax(
        aligned[0].values
    )
    return bool(abs(so_far[0] - so_far[1]).max() <= slack)


def yields_to(drawn: Series, made: Series) -> bool | None:
    """Whether it stops while most is made, as an offtake does and a demand does not. None if that cannot be told."""
    if not (aligned := _aligned([drawn, made])):
        return None
    drawn_kw, made_kw = (own.values[~np.isnan(aligned[0].values + aligned[1].values)] for own in aligned)
    if not (drawn_kw.any() and made_kw.any()):
        return None
    return bool(
        np.median(abs(drawn_kw[made_kw >= np.quantile(made_kw[made_kw != 0], 0.8)]))
        < 0.02 * abs(drawn_kw).mean()
    )


def is_left_of(rest: Series, whole: Series) -> bool:
    """As after sharing: never more, and the same whenever nothing is shared, or else OUT beside IN."""
    if not (rest.readings and whole.readings and rest.readings.timeline == whole.readings.timeline):
        return False
    rest_kw, whole_kw = rest.readings.values, whole.readings.values
    if (rest_kw[:500] > whole_kw[:500]).any() or (rest_kw > whole_kw).any() or not (rest_kw < whole_kw).any():
        return False
    is_out_of_in = rest.header != whole.header and [
        "in" if word == "out" else word for word in words(rest.header)
    ] == words(whole.header)
    return bool(is_out_of_in or (rest_kw == whole_kw)[whole_kw > 0].mean() > 0.2)
