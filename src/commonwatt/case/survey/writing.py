"""The findings as a case file, and what is left to do."""

import os
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

import yaml

from commonwatt.case.survey.findings import Findings, Found, survey
from commonwatt.case.survey.grouping import files_in
from commonwatt.case.written.roster import KEY
from commonwatt.case.written.roster_sources import member_name
from commonwatt.errors import CommonwattError
from commonwatt.spec.patterns import matching_files
from commonwatt.spec.tree import Tree
from commonwatt.storage.atomic import write_text

_TOP = """\
# Fill in the empty values. `commonwatt check` on this file says what is still missing.
# Paths are relative to this file.
currency: EUR
step_minutes: {step_minutes}
{timezone}

tariffs:  # per kWh: a number, windows of time or a file
{tariffs}

# sharing:
#   scheme: netted  # private (own wires; the default), netted or reward (public grid)

# An option such as `unit: kWh` in an entry below holds for all its members.
"""
_END = """
# To change one member, or to leave one out:
# members:
#   NAME: {label: Any text}
#   OTHER: null
"""


def start_from_files(folder: Path, given: Sequence[Path]) -> Iterator[str]:
    """Writes `case.yaml`, and yields the lines to print. Never overwrites a file."""
    path = folder / "case.yaml"
    if path.exists():
        raise CommonwattError(f"{path} is already there, so nothing was written. Choose another folder.")
    findings = survey(files_in(given))
    if not findings.members:
        raise CommonwattError(f"no member was found, so nothing was written. {findings.remarks[0]}")
    rosters = yaml.safe_dump(
        {KEY: _rosters(findings.members, folder.resolve())},
        sort_keys=False,
        allow_unicode=True,
        default_flow_style=None,
        width=110,
    )
    tariffs, zone = _tariffs(findings), _zone(findings)
    top = _TOP.format(
        step_minutes=next(step for step in (15, 30, 60) if min(findings.steps_s, default=3600) <= 60 * step),
        timezone=f"timezone: {zone}" if zone else "# timezone: Europe/Brussels",
        tariffs="\n".join(f"  {tariff}:" for tariff in tariffs),
    )
    write_text(path, top + rosters + _END)
    yield f"Wrote {path} with {len(findings.members):,} member{'s' * (len(findings.members) > 1)}."
    yield from (f"Notice:   {remark}" for remark in dict.fromkeys(findings.remarks))
    yield "Left to fill in:"
    yield from (f"  tariffs.{tariff}" for tariff in tariffs)
    yield "  currency, if it is not EUR"
    yield f"  timezone, if it is not {zone}" if zone else "  timezone: that of the community"
    yield "  sharing.scheme, unless the members have wires of their own"
    if findings.to_mend:
        yield "Left to mend, in the file or with an option in the case:"
        yield from (f"  {fault}" for fault in dict.fromkeys(findings.to_mend))


def _tariffs(findings: Findings) -> list[str]:
    all_keys = [member.keys for member in findings.members]
    sells = any("meter" in keys or "equipment" in keys for keys in all_keys)
    heats = any("heat" in keys.get("demand", ()) for keys in all_keys)
    return ["electricity_buy", *["electricity_sell"] * sells, *["heat_buy"] * heats]


def _zone(findings: Findings) -> str | None:
    """A fixed offset may be that of one summer, and UTC that of a portal."""
    places = [zone for zone in findings.zones if "/" in zone]
    return places[0] if len(places) == 1 else None


def _rosters(members: list[Found], folder: Path) -> list[Tree]:
    """An entry for all members that are read alike."""
    alike: dict[object, list[Found]] = {}
    for member in members:
        long_table = (member.files, member.meter[0]) if member.meter else None
        alike.setdefault((repr(member.keys), long_table), []).append(member)
    return [_source(group, folder) | group[0].keys for group in alike.values()]


def _source(group: list[Found], folder: Path) -> Tree:
    def paths(member: Found) -> Any:
        relative = [_relative(path, folder) for path in member.files]
        return relative if len(relative) > 1 else relative[0]

    if first := group[0].meter:
        # With the ids listed, the file need not be read to know the members.
        return {"file": paths(group[0]), "id_column": first[0], "ids": [m.meter[1] for m in group if m.meter]}
    if any(len(member.files) > 1 or member.name != member_name(member.files[0].stem) for member in group):
        return {"files": {member.name: paths(member) for member in group}}
    files = [member.files[0] for member in group]
    pattern = files[0].with_name(f"*{files[0].suffix}")
    is_whole_folder = len(files) > 1 and matching_files(Path(), str(pattern)) == sorted(files)
    return {"files": _relative(pattern, folder) if is_whole_folder else list(map(paths, group))}


def _relative(path: Path, folder: Path) -> str:
    try:
        return Path(os.path.relpath(path, folder)).as_posix()
    except ValueError:  # on another drive
        return path.as_posix()
