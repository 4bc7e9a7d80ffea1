"""The findings as a case file, and what is left to do."""

import copy
import os
import shlex
from collections.abc import Iterator, Sequence
from pathlib import Path

import yaml

from commonwatt.case.survey.findings import Findings, Found, options_of, survey
from commonwatt.case.survey.grouping import Source, files_in, grouped
from commonwatt.case.survey.totals import total_lines, twin_questions
from commonwatt.case.wording import listed
from commonwatt.case.written.roster import KEY
from commonwatt.case.written.roster_sources import files_by_name, member_name
from commonwatt.errors import CommonwattError
from commonwatt.spec.patterns import matching_files
from commonwatt.spec.tree import Tree
from commonwatt.storage.atomic import write_text

_TOP = """\
# Fill in the empty values. `commonwatt check` on this file says what is still missing.
# Paths are relative to this file.
currency: EUR
{timezone}

tariffs:  # per kWh: a number, windows of time or a file
{tariffs}

# sharing:
#   scheme: netted  # private (own wires; the default), netted or reward (public grid)

# An option such as `unit: kWh` in an entry below holds for all its members.
"""
_END = """
# To change one member, or to leave one out, name it under `members`:
#   NAME: {label: Any text}
#   OTHER: null
"""


def start_from_files(folder: Path, given: Sequence[Path]) -> Iterator[str]:
    """Writes `case.yaml`, and yields the lines to print. Never overwrites a file."""
    path = folder / "case.yaml"
    if path.exists():
        raise CommonwattError(f"{path} is already there, so nothing was written. Choose another folder.")
    files, others = files_in(given)
    findings = survey(files)
    if others:
        findings.remarks.append(f"Left out, as no data files: {listed([path.name for path in others], 12)}.")
    if not findings.members:
        raise CommonwattError(f"no member was found, so nothing was written. {findings.remarks[0]}")
    members = yaml.safe_dump(
        _members(findings.members, folder.resolve()),
        sort_keys=False,
        allow_unicode=True,
        default_flow_style=None,
        width=110,
    )
    listed_in_full = [
        member.name
        for member in findings.members
        for series in member.series.values()
        if series.source.patterns != series.source.files
        and "*" not in str(_paths(series.source, folder, member.name))
    ]
    if listed_in_full:
        names = listed(list(dict.fromkeys(listed_in_full)))
        findings.remarks.append(f"No pattern finds just the files of {names}, so add later ones to the case.")
    tariffs, zone = _tariffs(findings), _zone(findings)
    top = _TOP.format(
        timezone=f"timezone: {zone}" if zone else "# timezone: Europe/Brussels",
        tariffs="\n".join(f"  {tariff}:" for tariff in tariffs),
    )
    write_text(path, top + members + _END)
    yield f"Wrote {path} with {len(findings.members):,} member{'s' * (len(findings.members) > 1)}."
    yield from (f"Notice:   {remark}" for remark in dict.fromkeys(findings.remarks))
    yield "Left to fill in:"
    yield from (f"  tariffs.{tariff}" for tariff in tariffs)
    yield "  currency, if it is not EUR"
    yield f"  timezone, if it is not {zone}" if zone else "  timezone: that of the community"
    yield "  sharing.scheme, unless the members have wires of their own"
    if questions := list(dict.fromkeys([*findings.questions, *twin_questions(findings.members)])):
        yield "Is this right? If not, change the case:"
        yield from (f"  {question}" for question in questions)
    if findings.to_mend:
        yield "Left to mend, in the file or with an option in the case:"
        yield from (f"  {fault}" for fault in dict.fromkeys(findings.to_mend))
    yield f"Then: {shlex.join(['commonwatt', 'check', str(path)])}"
    yield from total_lines(findings.members)


def _tariffs(findings: Findings) -> list[str]:
    topics = {topic for member in findings.members for topic in member.series}
    sells, heats = bool(topics - {"electricity", "heat", "cooling"}), "heat" in topics
    return ["electricity_buy", *["electricity_sell"] * sells, *["heat_buy"] * heats]


def _zone(findings: Findings) -> str | None:
    """A fixed offset may be that of one summer, and UTC that of a portal."""
    places = [zone for zone in findings.zones if "/" in zone]
    return places[0] if len(places) == 1 else None


def _members(members: list[Found], folder: Path) -> Tree:
    """An entry for all members that are read alike. One whose series lie in different files stands alone."""
    apart = [member for member in members if len({series.source for series in member.series.values()}) > 1]

    def likeness(member: Found) -> object:
        series = next(iter(member.series.values()))
        return repr(_keys(member)), series.id_column and (series.source, series.id_column)

    alike = grouped((member for member in members if member not in apart), likeness)
    tree = {
        KEY: [_roster_source(group, folder) | _keys(group[0]) for group in alike],
        "members": {member.name: _keys(member, folder) for member in apart},
    }
    return {key: part for key, part in tree.items() if part}


def _keys(member: Found, folder: Path | None = None) -> Tree:
    """With a `folder`, each series names its files."""
    keys: Tree = {}
    for topic, series in member.series.items():
        options = ({"file": _paths(series.source, folder)} if folder else {}) | copy.deepcopy(
            options_of(series)
        )
        if topic in ("pv", "wind"):
            keys.setdefault("equipment", {})[topic] = {"output": options}
        else:
            keys.setdefault("meter" if topic in ("offtake", "injection") else "demand", {})[topic] = options
    return keys


def _roster_source(group: list[Found], folder: Path) -> Tree:
    series = {member.name: next(iter(member.series.values())) for member in group}
    first = series[group[0].name]
    if first.id_column:
        # With the ids listed, the file need not be read to know the members.
        ids = [own.meter for own in series.values()]
        return {"file": _paths(first.source, folder), "id_column": first.id_column, "ids": ids}
    files = [own.source.files[0] for own in series.values()]
    are_single = all(own.source.patterns == (file,) for own, file in zip(series.values(), files, strict=True))
    if not are_single or list(series) != [member_name(file.stem) for file in files]:
        return {"files": {name: _paths(own.source, folder, name) for name, own in series.items()}}
    pattern = files[0].with_name(f"*{files[0].suffix}")
    is_whole_folder = len(files) > 1 and matching_files(Path(), str(pattern)) == sorted(files)
    return {
        "files": _relative(pattern, folder)
        if is_whole_folder
        else [_relative(file, folder) for file in files]
    }


def _paths(source: Source, folder: Path, name: str = "") -> str | list[str]:
    """Patterns if any find just these files. `anna_*` also finds those of anna_maria, and `anna_20*` does not."""
    from_year_on = [pattern.with_name(pattern.name.replace("*", "20*", 1)) for pattern in source.patterns]
    for patterns in (source.patterns, from_year_on):
        if {file for pattern in patterns for file in matching_files(Path(), str(pattern))} == set(
            source.files
        ):
            relative = [_relative(pattern, folder) for pattern in patterns]
            return relative if len(relative) > 1 else relative[0]
    named = source.patterns[0].with_name(source.patterns[0].name.replace(name, "{name}", 1))
    if name and set(map(Path, files_by_name(Path(), str(named)).get(name, ()))) == set(source.files):
        return _relative(named, folder)
    return [_relative(file, folder) for file in source.files]


def _relative(path: Path, folder: Path) -> str:
    try:
        return Path(os.path.relpath(path, folder)).as_posix()
    except ValueError:  # on another drive
        return path.as_posix()
