"""What each member draws and feeds, as a table to hold against the bills."""

import dataclasses
from collections.abc import Iterator

import numpy as np

from commonwatt.case.survey.findings import Found
from commonwatt.case.survey.grouping import grouped
from commonwatt.errors import InputError
from commonwatt.files.base.clock import HOUR_S
from commonwatt.files.meters.addends import on_one_timeline
from commonwatt.files.meters.readings import Readings

_COLUMNS = {
    "offtake": "Drawn",
    "injection": "Fed",
    "electricity": "Demand",
    "pv": "PV",
    "wind": "Wind",
    "heat": "Heat",
    "cooling": "Cooling",
}


def total_lines(members: list[Found]) -> Iterator[str]:
    totals = [_totals_kwh(member) for member in members]
    topics = [
        topic
        for topic in _COLUMNS
        if topic in ("offtake", "injection") or any(topic in own for own in totals)
    ]
    if not any(own.keys() & {"pv", "wind"} for own in totals):  # the demand is then what is drawn
        topics = [topic for topic in topics if topic != "electricity"]
    rows = [["Member", "From", "To", *(f"{_COLUMNS[topic]} kWh" for topic in topics), ""]]
    for member, own in zip(members, totals, strict=True):
        figures = [f"{own[topic]:,.3f}" if topic in own else "-" for topic in topics]
        rows.append([member.name, *_days(member), *figures, _caveat(member)])
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    yield "Check these against the members' bills:"
    for row in rows:
        cells = [
            cell.rjust(width) if 3 <= at < len(row) - 1 else cell.ljust(width)
            for at, (cell, width) in enumerate(zip(row, widths, strict=True))
        ]
        yield f"  {'  '.join(cells)}".rstrip()


def twin_questions(members: list[Found]) -> Iterator[str]:
    for twins in grouped(
        members, lambda member: tuple(own.values.tobytes() for own in member.readings.values())
    ):
        if len(twins) > 1 and any(np.nansum(own.values) for own in twins[0].readings.values()):
            yield f"{' and '.join(member.name for member in twins)} have the same values. They may be one member."


def _totals_kwh(member: Found) -> dict[str, float]:
    """A demand with a plant draws what the plant does not cover, and feeds the rest."""
    readings = dict(member.readings)
    if len(readings) < len(member.series) or not readings:
        return {}
    behind = {topic: own for topic, own in readings.items() if topic in ("electricity", "pv", "wind")}
    try:
        aligned = on_one_timeline(list(behind.values())) if behind else []
    except InputError:
        return {topic: _kwh(own) for topic, own in readings.items()}
    if aligned:
        net_kw = sum(
            own.values * (1 if topic == "electricity" else -1)
            for topic, own in zip(behind, aligned, strict=True)
        )
        for topic, sign in (("offtake", 1), ("injection", -1)):
            readings[topic] = dataclasses.replace(aligned[0], values=np.maximum(sign * net_kw, 0))
    return {"offtake": 0.0, "injection": 0.0} | {topic: _kwh(own) for topic, own in readings.items()}


def _kwh(readings: Readings) -> float:
    return float(np.nansum(readings.values)) * readings.timeline.step_s / HOUR_S


def _days(member: Found) -> tuple[str, str]:
    dated = [own.timeline for own in member.readings.values() if own.timeline.basis == "dated"]
    firsts, lasts = [own.text(0)[:10] for own in dated], [own.text(own.count - 1)[:10] for own in dated]
    return min(firsts, default="-"), max(lasts, default="-")


def _caveat(member: Found) -> str:
    if len(member.readings) < len(member.series):
        return "not read yet"
    gaps_h = max(
        np.isnan(own.values).sum() * own.timeline.step_s / HOUR_S for own in member.readings.values()
    )
    caveats = ["if the unit is kWh"] * (not all(series.has_unit for series in member.series.values()))
    return "; ".join(caveats + [f"without {gaps_h:,.4g} hours of gaps"] * bool(gaps_h))
