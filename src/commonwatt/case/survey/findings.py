"""The members that a set of exports holds. Each series of energy in them is either used or named."""

import dataclasses
from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from commonwatt.case.inputs.reading import Request, read_file
from commonwatt.case.survey.choice import Choice, OpenChoiceError, choose
from commonwatt.case.survey.grouping import Source, grouped, sources_among
from commonwatt.case.survey.owners import members_across, members_within
from commonwatt.case.survey.roles import (
    is_about_prices,
)
from commonwatt.case.survey.series import Series, open_source, series_in
from commonwatt.case.wording import listed
from commonwatt.case.written.roster_sources import member_name
from commonwatt.errors import InputError, NoUnitError
from commonwatt.files.meters.readings import Readings
from commonwatt.spec.fields import FileRef


@dataclass(frozen=True)
class Found:
    name: str
    series: dict[str, Series]  # by register, carrier or plant
    readings: dict[str, Readings]  # of those that can be read


@dataclass
class Findings:
    members: list[Found] = field(default_factory=list)
    zones: set[str] = field(default_factory=set)
    remarks: list[str] = field(default_factory=list)
    questions: list[str] = field(default_factory=list)
    to_mend: list[str] = field(default_factory=list)


def survey(files: Sequence[Path]) -> Findings:
    findings = Findings()
    held = [series for source in sources_among(files) if (series := _energy_in(source, findings))]
    alone = []
    for series in held:
        if len(by_owner := members_within(series, is_only_file=len(held) == 1)) > 1:
            _tell_of_members(series, by_owner, findings)
            for name, own in by_owner.items():
                _add_member(name, own, findings)
        else:
            alone.append(series)
    for name, series in members_across(alone):
        _add_member(name, series, findings)
    return findings


def options_of(series: Series) -> dict[str, Any]:
    """As the case gives them, beside the files and a long table's meter."""
    return ({} if series.is_plain else {"column": series.header}) | series.options


def _energy_in(source: Source, findings: Findings) -> list[Series]:
    name = source.files[0].name
    try:
        data = open_source(source.files, {})
        facts, are_sessions = data.table.facts, data.times.session_lengths_s is not None
        series = [] if facts.weather or facts.simulated or are_sessions else series_in(source, data)
    except InputError:  # it stays in the case, so that no member is forgotten
        return [Series(source, {}, "its values", "", is_plain=True)]
    if is_about_prices(source.stem) and not any(own.has_unit for own in series):
        series = []
    findings.zones |= {facts.home_zone} if facts.home_zone else set()
    if are_sessions:
        findings.remarks.append(f"{name} holds sessions, as of a car's charger, and is left out.")
    elif not series:
        findings.remarks.append(
            f"{name} holds no meter data and is left out. "
            "It may serve as `weather`, a tariff or the `output` of a plant."
        )
    elif all(own.role == "gas" for own in series):
        findings.remarks.append(f"{name} is a gas meter's, or a water meter's, and is left out.")
        return []
    elif facts.meters and (parts := [c for c in data.table.number_columns if c not in data.value_columns()]):
        titles = listed([f"'{data.table.headers[column]}'" for column in parts])
        findings.remarks.append(f"{name}: not used, as they are shares of what was measured: {titles}.")
    return series


def _tell_of_members(series: list[Series], by_owner: dict[str, list[Series]], findings: Findings) -> None:
    first = series[0]
    if not first.meter:
        parts = "kinds of row" if len({own.kind for own in series}) > 1 else "columns"
        findings.remarks.append(f"The {parts} of {first.source.files[0].name} are taken for members.")
    used = {own.title for owned in by_owner.values() for own in owned}
    _name_unused([own for own in series if own.title not in used], findings)


def _add_member(name: str, series: list[Series], findings: Findings) -> None:
    first = series[0]
    try:
        choice = choose(series)
        _name_unused([own for own in series if own not in choice.used], findings)
    except OpenChoiceError as open_choice:
        titles = ", ".join(
            own.title
            for own in [*open_choice.rivals, *(o for o in series if o not in open_choice.rivals)][:12]
        )
        findings.to_mend.append(
            f"{first.source.files[0]}: say which of {titles} hold what {name} draws and feeds (`column`, `where`)."
        )
        unsettled = dataclasses.replace(first, options={}, is_plain=True)
        findings.members.append(Found(_free_name(name, findings), {"electricity": unsettled}, {}))
        return
    if choice.by_topic:
        findings.questions += [f"{series} {finding}." for series, finding in choice.questions.items()]
        findings.remarks += choice.remarks
        findings.members.append(Found(_free_name(name, findings), choice.by_topic, _read(choice, findings)))


def _free_name(name: str, findings: Findings) -> str:
    taken, name = {member.name for member in findings.members}, member_name(name)
    return next(
        own for n in range(1, len(taken) + 2) if (own := name if n == 1 else f"{name[:74]} {n}") not in taken
    )


def _name_unused(series: list[Series], findings: Findings) -> None:
    for unused in grouped(series, lambda own: own.source):
        titles = ", ".join(own.title for own in unused)
        findings.remarks.append(f"{unused[0].source.files[0].name}: not used: {titles}.")


def _read(choice: Choice, findings: Findings) -> dict[str, Readings]:
    """As the case will."""
    found = {}
    for topic, series in choice.by_topic.items():
        options, (first, *more) = options_of(series), series.source.files
        ref = FileRef.model_validate(options | {"file": first, "more_files": more, "where": series.where})
        answer = read_file([Request(ref, "power", topic)], None)[0]
        if isinstance(answer, InputError):
            findings.to_mend.append(str(answer))
        if isinstance(answer, NoUnitError):
            answer = read_file([Request(ref.model_copy(update={"unit": "kWh"}), "power", topic)], None)[0]
        if isinstance(answer, Readings):
            found[topic] = answer
            findings.zones |= {str(answer.timeline.zone)} if answer.timeline.zone else set()
            findings.remarks += [
                f"{first.name}: {notice}" for notice in answer.notices if "(`add_files`)" in notice
            ]
        if options.get("cumulative"):
            findings.remarks.append(
                "Values that only rise are taken for running meter readings (`cumulative`)."
            )
    return found
