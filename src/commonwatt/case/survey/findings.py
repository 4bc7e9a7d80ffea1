"""The members that a set of exports holds. Each series of energy in them is either used or named."""

import dataclasses
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from commonwatt.case.inputs.reading import Request, read_file
from commonwatt.case.survey.choice import Choice, OpenChoiceError, choose, without_twins
from commonwatt.case.survey.grouping import Source, grouped, sources_among
from commonwatt.case.survey.roles import first_role, owner_in, role_named, without_part
from commonwatt.case.survey.series import Series, open_source, series_in
from commonwatt.case.wording import listed
from commonwatt.case.written.roster_sources import member_name
from commonwatt.errors import InputError, NoUnitError
from commonwatt.files.base import vocabulary
from commonwatt.files.base.vocabulary import mentions
from commonwatt.files.meters.addends import phases_of, without_phase
from commonwatt.files.meters.readings import Readings
from commonwatt.spec.fields import FileRef

_DRAWN = ("offtake", "use", "")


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
        if len(by_owner := _by_owner(series, is_only_file=len(held) == 1, findings=findings)) > 1:
            for name, own in by_owner.items():
                _add_member(name, own, findings)
        else:
            alone.append(series)
    for name, series in _by_name(alone):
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


def _by_owner(series: list[Series], is_only_file: bool, findings: Findings) -> dict[str, list[Series]]:
    """The members of one file, by its meters, its kinds of row or its columns."""
    name = series[0].source.files[0].name
    if any(own.meter for own in series):
        return {group[0].meter or "": group for group in grouped(series, lambda own: own.meter)}
    if not is_only_file:
        return {}
    kinds = list(dict.fromkeys(own.kind for own in series))
    are_parts = len(set(map(without_part, kinds))) == 1
    if (
        len(kinds) > 1
        and not are_parts
        and not any(role_named(label) for own in series for label in _own_labels(own, series))
    ):
        (header, *more), *_ = (own.options["where"] for own in series)
        if not more:
            findings.remarks.append(f"The kinds of '{header}' in {name} are taken for members.")
            return {kind: [_as_meter(own, header) for own in series if own.kind == kind] for kind in kinds}
    kept = without_twins(
        [own for own in series if own.has_unit or not any(other.has_unit for other in series)]
    )
    marked = [own.header for own in kept if without_phase(own.header) != own.header]
    owners = {own: owner_in(without_phase(own.header) if phases_of(marked) else own.header) for own in series}
    if len(kinds) > 1 or any(not owners[own] and own.role for own in kept):
        return {}
    members = [
        owners[own]
        for own in kept
        if own.role not in ("derived", "gas") and not mentions(owners[own], vocabulary.SUM)
    ]
    by_owner = {owner: [own for own in series if owners[own] == owner] for owner in members if owner}
    if len(by_owner) > 1:
        findings.remarks.append(f"The columns of {name} are taken for members.")
        _name_unused([own for own in series if owners[own] not in by_owner], findings)
    return by_owner


def _own_labels(series: Series, among: list[Series]) -> set[str]:
    return set(series.labels) - set.intersection(*(set(other.labels) for other in among))


def _as_meter(series: Series, header: str) -> Series:
    options = {name: value for name, value in series.options.items() if name != "where"}
    return dataclasses.replace(series, options=options, meter=series.kind, id_column=header)


def _by_name(files: list[list[Series]]) -> Iterator[tuple[str, list[Series]]]:
    """A member may have a folder, or files such as anna_import and anna_export."""

    def folder_of(series: list[Series]) -> tuple[str, ...]:
        root, *inner = series[0].source.folders
        return root, *(part for part in inner if owner_in(part))

    folders = grouped(files, folder_of)
    for folder in folders:
        name, draws = folder_of(folder[0])[-1], sum(_draws(_with_hint(series, True)) for series in folder)
        is_a_members = len(folders) > 1 and len(folder_of(folder[0])) > 1 and draws <= 1
        for kin in (
            [folder] if is_a_members else grouped(folder, lambda own: owner_in(own[0].source.stem).casefold())
        ):
            stem, together = (
                kin[0][0].source.stem,
                [own for series in kin for own in _with_hint(series, len(kin) > 1)],
            )
            if len(kin) == 1 or _are_of_one_member(kin, together):
                yield name if is_a_members else (stem if len(kin) == 1 else owner_in(stem)) or name, together
            else:
                yield from ((series[0].source.stem or name, _with_hint(series, False)) for series in kin)


def _draws(series: list[Series]) -> bool:
    return any(own.role in _DRAWN and not own.follows_the_sun for own in series)


def _are_of_one_member(files: list[list[Series]], together: list[Series]) -> bool:
    """Not if a file would go unused that may be another member's."""
    try:
        used = {path for series in choose(together).used for path in series.source.files}
    except OpenChoiceError:
        return False
    return all(
        series[0].source.files[0] in used or role_named(series[0].source.stem) or not _draws(series)
        for series in files
    )


def _with_hint(series: list[Series], has_kin: bool) -> list[Series]:
    """The name of a file or its folder may say what its one series is. Many a portal calls every file `export`."""
    source = series[0].source
    hint = first_role([source.stem, *source.folders[:0:-1]])
    if len(kept := without_twins(series)) > 1 or hint in ("", "derived"):
        return series
    own = kept[0]
    is_made = hint in ("injection", "pv", "wind")
    fits = own.follows_the_sun or (has_kin and not own.role) if is_made else own.role in ("", "use")
    if (
        not fits
        or own.role in ("gas", "derived", "injection", "wind")
        or (own.role == "pv" and hint != "injection")
    ):
        return series
    return [
        dataclasses.replace(own, role=hint, is_plain=own.is_plain and not own.role),
        *(o for o in series if o is not own),
    ]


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
        findings.questions += choice.questions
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
        where = ({series.id_column: series.meter} if series.id_column else {}) | options.get("where", {})
        ref = FileRef(file=first, more_files=tuple(more), **(options | {"where": where}))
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
