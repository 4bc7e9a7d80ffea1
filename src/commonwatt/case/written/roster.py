"""`members_from`: members that are found in files, so that nobody need type them.

They are written out before the case is validated, and are then members like any other.
"""

import difflib
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from commonwatt.case.written.estimate_schema import is_estimate
from commonwatt.case.written.party_schema import Member, Meter
from commonwatt.case.written.roster_sources import SOURCE_KEYS, find_members
from commonwatt.files.base.options import FileOptions
from commonwatt.spec.fields import FILES_MAY_BE_LATE
from commonwatt.spec.messages import key_error, nearest
from commonwatt.spec.tree import Text, Tree, merged

KEY = "members_from"
_MEMBER_KEYS = [field.alias or name for name, field in Member.model_fields.items()]
_SERIES = {"demand": ("electricity", "heat"), "meter": tuple(Meter.model_fields)}


def with_found_members(tree: Tree, path: Path) -> Tree:
    """The tree with those members under `members`, where an entry of the same name changes one."""
    rosters, given = tree.get(KEY), tree.get("members") or {}
    rest = {key: value for key, value in tree.items() if key != KEY}
    if rosters is None or not isinstance(given, dict):
        return rest
    members: Tree = {}
    for roster in rosters if isinstance(rosters, list) else [rosters]:
        try:
            for name, member in _members_of(roster, given, path):
                if name in members:
                    raise ValueError(
                        f"two members would be called '{name}'. Rename a file, or name them in `files`"
                    )
                members[name] = member
        except ValueError as error:
            first = next(iter(roster), None) if isinstance(roster, dict) else roster
            place = first if isinstance(first, Text) else None
            raise key_error({KEY: place} if place else tree, [KEY], path, str(error)) from None
    own = {name: member for name, member in given.items() if name not in members}
    for name, member in own.items() if not ("extends" in tree or FILES_MAY_BE_LATE.get()) else ():
        has_source = isinstance(member, dict) and member.keys() & {"demand", "meter", "floor_area_m2"}
        if not has_source and (close := difflib.get_close_matches(name, members, n=1, cutoff=0.7)):
            cause = f"`{KEY}` finds no such member. Is it '{close[0]}'? For a new one, add `demand: null`"
            raise key_error(tree, ["members", name], path, cause)
    return rest | {"members": {name: member for name, member in members.items() if member is not None} | own}


def _members_of(roster: Any, given: Tree, path: Path) -> Iterator[tuple[str, Any]]:
    """None stands for a member that `given` removes."""
    if isinstance(roster, str):
        roster = {"files": roster}
    if not isinstance(roster, dict):
        raise ValueError("write a folder, or keys such as {files: meters/*.csv}")
    known = [*SOURCE_KEYS, *FileOptions.model_fields, *_MEMBER_KEYS]
    for key in (key for key in roster if key not in known):
        raise ValueError(f"the key '{key}' is unknown. {nearest(key, known)}")
    options = {key: value for key, value in roster.items() if key in FileOptions.model_fields}
    shared = {key: value for key, value in roster.items() if key in _MEMBER_KEYS}
    if not (shared.keys() & _SERIES.keys() or list(_open_series(shared))):
        shared["demand"] = {"electricity": {}}
    elif isinstance(demand := shared.get("demand"), dict) and is_estimate(demand.get("heat")):
        shared["demand"] = {"electricity": {}} | demand
    for name, source in find_members(roster, options, path):
        change = given.get(name, {})
        if not isinstance(change, dict):
            yield name, change
            continue
        # A member has registers or a demand, so naming the one drops the other.
        base = {
            key: part for key, part in shared.items() if key not in _SERIES or not _names_other(change, key)
        }
        member = _copied(merged(base, change))
        for series in _open_series(member):
            series.update(_with_source(series, _with_source(source, options)))
        yield name, member


def _names_other(change: Tree, key: str) -> bool:
    return any(change.get(other) is not None for other in _SERIES if other != key)


def _open_series(member: Tree) -> Iterator[Tree]:
    """The options of each series that has neither a file nor a bill of its own."""
    found = []
    for key, parts in _SERIES.items():
        if isinstance(section := member.get(key), dict):
            found += [section[part] for part in parts if part in section] or [section]
    if isinstance(devices := member.get("equipment"), dict):
        found += [device.get("output") for device in devices.values() if isinstance(device, dict)]
    return (
        series
        for series in found
        if isinstance(series, dict) and not ("file" in series or is_estimate(series))
    )


def _with_source(own: Tree, common: Tree) -> Tree:
    """`own` holds, but the conditions of both count."""
    both = common | own
    if isinstance(own.get("where"), dict) and isinstance(common.get("where"), dict):
        both["where"] = common["where"] | own["where"]
    return both


def _copied(tree: Any) -> Any:
    return {key: _copied(value) for key, value in tree.items()} if isinstance(tree, dict) else tree
