"""Series that are the sum of several: the files of three phases, or several kinds of row at the same times."""

import dataclasses
import re
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from commonwatt.errors import OtherColumnsError
from commonwatt.files.base.options import FileOptions
from commonwatt.files.base.text import quoted
from commonwatt.files.grid.grid import MOST_ROWS
from commonwatt.files.meters.readings import Readings
from commonwatt.files.meters.source import open_table
from commonwatt.files.stamps.dates import without_period

Source = tuple[Path, FileOptions]
_PHASE = re.compile(r"(?i)(?:phase|fase|f[aá]ze|vaihe|(?<![a-z])ph)[ _-]?([abc123rst]|l[123])(?![a-z0-9])")
_MAYBE_PHASE = re.compile(
    r"(?<![A-Za-z0-9])(?:[Ll]|(?i:channel|kanal)[ _-]?)([0-3])(?![A-Za-z0-9])"
    r"|[(\[]([ABC])[)\]]|(?<![^\W_])([abc])(?=_(?:total_)?act)"
)
_ALL_THREE = ({"0", "1", "2"}, {"1", "2", "3"}, {"a", "b", "c"})


def phases_of(texts: Sequence[str]) -> list[str] | None:
    """The phase that each names, if they name several. L1 or (A) alone may be a flat, unless all three are there."""
    for pattern in (_PHASE, _MAYBE_PHASE):
        found = [{"".join(match.groups("")).lower() for match in pattern.finditer(text)} for text in texts]
        phases = [min(own) for own in found if len(own) == 1]
        if len(phases) == len(texts) and (
            set(phases) in _ALL_THREE or (pattern is _PHASE and len(set(phases)) > 1)
        ):
            return phases
    return None


def without_phase(text: str) -> str:
    return _MAYBE_PHASE.sub("", _PHASE.sub("", text))


def addends_of(path: Path, options: FileOptions) -> list[Source]:
    """The file and options of each. An ordinary series is its own only addend."""
    paths = [path, *options.more_files]
    keys = _keys_of_files(paths, options) if options.more_files and options.add_files is not False else None
    if keys:
        groups = [
            [path for path, own in zip(paths, keys, strict=True) if own == key] for key in dict.fromkeys(keys)
        ]
        sources = [
            (first, options.model_copy(update={"more_files": tuple(more), "add_files": False}))
            for first, *more in groups
        ]
        return [addend for source in sources for addend in addends_of(*source)]
    for name, pattern in options.where.items():
        if "+" in pattern and (kinds := _kinds_at_one_time(path, options, name)):
            sources = [
                (path, options.model_copy(update={"where": options.where | {name: kind}})) for kind in kinds
            ]
            return [addend for source in sources for addend in addends_of(*source)]
    return [(path, options)]


def _keys_of_files(paths: list[Path], options: FileOptions) -> list[str] | None:
    """Files with one key follow on, and those with different ones add up."""
    for names in ([path.stem for path in paths], [path.parent.name for path in paths]):
        if phases := phases_of(names):
            return phases
    if options.add_files:
        keys = [without_period(str(path)) for path in paths]
        return keys if len(set(keys)) > 1 else list(map(str, paths))
    try:
        open_table(paths[0], options)
    except OtherColumnsError:
        alone = options.model_copy(update={"more_files": ()})
        return phases_of([" ".join(open_table(path, alone).headers) for path in paths])
    return None


def _kinds_at_one_time(path: Path, options: FileOptions, name: str) -> list[str]:
    """Empty if the kinds take turns, as day and night do, and so are one series."""
    table = open_table(path, options).where(options.where)
    kinds = table.kinds_added(table.column_named(name, "where"), options.where[name])
    times = set(map(tuple, table.grid.cells[:, table.time_columns].tolist()))
    return kinds if len(kinds) > 1 and len(table.grid) > 1.2 * len(times) else []


def on_one_timeline(parts: Sequence[Readings]) -> list[Readings]:
    """From the first start to the last end, at the finest step."""
    first, timelines = parts[0], [part.timeline for part in parts]
    for part in parts:
        if (part.timeline.basis, bool(part.timeline.zone)) != (
            first.timeline.basis,
            bool(first.timeline.zone),
        ):
            raise part.error(
                f"it cannot be added to {first.path.name}: only one has dates or a clock (`timezone`)."
            )
    start_s = min(timeline.start_s for timeline in timelines)
    until_s = max(timeline.start_s + timeline.count * timeline.step_s for timeline in timelines)
    step_s = int(
        np.gcd.reduce([length_s for own in timelines for length_s in (own.step_s, own.start_s - start_s)])
    )
    if (count := (until_s - start_s) // step_s) > 2 * MOST_ROWS:
        raise first.error("the times of its parts do not fit each other.")
    timeline, aligned = dataclasses.replace(first.timeline, start_s=start_s, step_s=step_s, count=count), []
    for part in parts:
        values, before = (
            part.values.repeat(part.timeline.step_s // step_s),
            (part.timeline.start_s - start_s) // step_s,
        )
        values = np.pad(values, (before, count - before - len(values)), constant_values=np.nan)
        aligned.append(dataclasses.replace(part, timeline=timeline, values=values))
    return aligned


def sum_of(parts: Sequence[Readings]) -> Readings:
    """A gap in one is a gap in the sum."""
    for part in (part for part in parts if part.unit.quantity != parts[0].unit.quantity):
        raise part.error(
            f"{part.unit.name} cannot be added to the {parts[0].unit.name} of {parts[0].path.name}."
        )
    aligned = on_one_timeline(parts)
    values = np.sum([part.values for part in aligned], axis=0)
    if np.isnan(values).all():
        raise parts[0].error(
            "the files that are to be added have no time in common. Set `add_files` to false."
        )
    notices = [notice for part in parts for notice in part.notices]
    if len(files := list(dict.fromkeys(part.path.name for part in parts))) > 1:
        notices.append(f"The values of {quoted(files, 4)} are added up (`add_files`).")
    return dataclasses.replace(aligned[0], values=values, notices=tuple(dict.fromkeys(notices)))
