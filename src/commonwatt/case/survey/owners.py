"""Whose each series is. A file may hold many members, and a member may have many files."""

import dataclasses
from collections.abc import Iterator

from commonwatt.case.survey.choice import OpenChoiceError, choose
from commonwatt.case.survey.comparing import is_left_of, without_twins, yields_to
from commonwatt.case.survey.grouping import grouped
from commonwatt.case.survey.roles import (
    are_numbered,
    first_role,
    owner_in,
    role_named,
    without_part,
)
from commonwatt.case.survey.series import Series
from commonwatt.files.base import vocabulary
from commonwatt.files.base.vocabulary import mentions
from commonwatt.files.meters.addends import phases_of, without_phase

_DRAWN = ("offtake", "use", "")


def members_within(series: list[Series], is_only_file: bool) -> dict[str, list[Series]]:
    """The members of one file, by its meters, its kinds of row or its columns. Empty if it is one member's."""
    if any(own.meter for own in series):
        return {group[0].meter or "": group for group in grouped(series, lambda own: own.meter)}
    is_by_kind = len({own.kind for own in series}) > 1
    by_owner = _by_kind(series) if is_by_kind else _by_column(series)
    # Among other files, they may be the circuits of one house, unless they are numbered as flats are.
    are_flats = len(by_owner) > 3 and are_numbered(by_owner)
    if len(by_owner) < 2 or not (is_only_file or are_flats) or _are_of_one_meter(by_owner):
        return {}
    return by_owner


def _are_of_one_meter(by_owner: dict[str, list[Series]]) -> bool:
    """The numbered strings of a plant, or two registers under names that are not known."""
    series = sorted((own for used in by_owner.values() for own in used), key=lambda own: own.follows_the_sun)
    if series[0].follows_the_sun:
        return are_numbered(by_owner)
    return len(series) == 2 and series[1].follows_the_sun and bool(yields_to(*series))


def _by_kind(series: list[Series]) -> dict[str, list[Series]]:
    headers = {header for own in series for header in own.options.get("where", ())}
    are_parts = len({without_part(own.kind) for own in series}) == 1
    have_roles = any(role_named(label) for own in series for label in _own_labels(own, series))
    if len(headers) > 1 or are_parts or have_roles:
        return {}
    kinds = grouped(series, lambda own: own.kind)
    return {kind[0].kind: [_as_meter(own, min(headers)) for own in kind] for kind in kinds}


def _by_column(series: list[Series]) -> dict[str, list[Series]]:
    """Empty if one is plainly a meter's, as `Import (kWh)` is."""
    kept = without_twins([own for own in series if own.has_unit] or series)
    are_phases = phases_of([own.header for own in kept if without_phase(own.header) != own.header])
    owners = {own: owner_in(without_phase(own.header) if are_phases else own.header) for own in series}
    if any(
        not owners[own] and (own.role == "offtake" or vocabulary.direction_named(own.header)) for own in kept
    ):
        return {}
    kept = [own for own in kept if own.role or not any(is_left_of(own, other) for other in kept)]
    members = (owners[own] for own in kept if own.role not in ("derived", "gas"))
    return {
        owner: [own for own in series if owners[own] == owner]
        for owner in members
        if owner and not mentions(owner, vocabulary.SUM)
    }


def _own_labels(series: Series, among: list[Series]) -> set[str]:
    return set(series.labels) - set.intersection(*(set(other.labels) for other in among))


def _as_meter(series: Series, header: str) -> Series:
    options = {name: value for name, value in series.options.items() if name != "where"}
    return dataclasses.replace(series, options=options, meter=series.kind, id_column=header)


def members_across(files: list[list[Series]]) -> Iterator[tuple[str, list[Series]]]:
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
            is_named = is_a_members or owner_in(stem) or len(kin) == len(folder)
            if len(kin) == 1 or (is_named and _are_of_one_member(kin, together)):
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
