"""Which of the given files are parts of one series, as portals export a month at a time."""

import re
from collections.abc import Sequence
from itertools import pairwise
from pathlib import Path

from commonwatt.errors import InputError
from commonwatt.files.clock import DAY_S
from commonwatt.files.dates import MONTHS
from commonwatt.files.options import FileOptions
from commonwatt.files.series import DataFile
from commonwatt.spec.patterns import matching_files

_PERIOD = re.compile(
    r"(?<![0-9])(?:\d\d[-_.]){0,2}(?:19|20)\d\d(?:[-_. ]?(?:q[1-4]|\d\d)){0,2}(?![0-9])"
    rf"|(?<![a-z])(?:{'|'.join(MONTHS)})(?:uary|ruary|ch|il|e|y|ust|tember|ober|ember)?(?![a-z])|\(\d+\)$",
    re.IGNORECASE,
)


def files_in(given: Sequence[Path]) -> list[Path]:
    """A folder stands for its data files, and for those of the folders in it."""
    found = []
    for path in given:
        inner = sorted(part for part in path.iterdir() if part.is_dir()) if path.is_dir() else []
        places = [path, *(folder for folder in inner if not folder.name.startswith("."))]
        try:
            files = [file for place in places for file in matching_files(Path(), str(place))]
        except ValueError as error:
            raise InputError(f"{error}.") from None
        if not files:
            raise InputError(f"{path}: there is no {'data file in it' if path.is_dir() else 'such file'}.")
        found += files
    return list(dict.fromkeys(path.resolve() for path in found))


def series_among(files: Sequence[Path]) -> list[tuple[str, list[Path]]]:
    """A name for each, and its files. Files join if their names differ only by a date and their times follow on."""
    by_name: dict[tuple[Path, str], list[Path]] = {}
    for path in files:
        name = re.sub(r"[-_. ]{2,}", "_", _PERIOD.sub("", path.stem)).strip("-_. ")
        by_name.setdefault((path.parent, name), []).append(path)
    found: list[tuple[str, list[Path]]] = []
    for (_, name), paths in by_name.items():
        found += [(name, paths)] if len(paths) > 1 and _follow_on(paths) else [(p.stem, [p]) for p in paths]
    # Where each member has a folder, the files in it all have the portal's name.
    folders = [paths[0].parent for _, paths in found]
    is_alone = [len(set(folders)) > 1 and folders.count(folder) == 1 for folder in folders]
    return [
        (folder.name if alone or not name else name, paths)
        for (name, paths), folder, alone in zip(found, folders, is_alone, strict=True)
    ]


def _follow_on(paths: list[Path]) -> bool:
    spans_s = []
    for path in paths:
        try:
            stamps = DataFile(path, FileOptions()).times
        except InputError:  # reported once the series is read
            continue
        spans_s.append((int(stamps.wall_s.min()), int(stamps.wall_s.max())))
    return all(
        earlier[1] - later[0] <= min(DAY_S, (earlier[1] - earlier[0]) / 2)
        for earlier, later in pairwise(sorted(spans_s))
    )
