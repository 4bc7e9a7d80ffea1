"""Which of the given files are parts of one series, as portals export a month at a time."""

import re
from collections.abc import Sequence
from pathlib import Path

from commonwatt.errors import InputError
from commonwatt.files.base.options import FileOptions
from commonwatt.files.meters.data_file import DataFile
from commonwatt.files.stamps.dates import MONTH_NUMBERS
from commonwatt.spec.patterns import matching_files

_ENDS_OF_MONTHS = (
    r"r?uar[yi]?|[bv]?[rv]ier|ner|(?:n|b?br)aio|r?ero|ch|z|zo|s|rt|ile?|e|y|i|o|let|t|gio|gno|lio|io|ust(?:us)?|sto"
    r"|(?:t|ti)?em(?:ber|br[eo])|(?:ob|ub|b)(?:er|r[eo])|iembre"
)
_PERIOD = re.compile(
    r"(?<![0-9])(?:\d\d[-_.]){0,2}(?:19|20)\d\d(?:[-_. ]?(?:q[1-4]|\d\d)){0,2}(?![0-9])"
    rf"|(?<![a-z])(?:{'|'.join(MONTH_NUMBERS)})(?:{_ENDS_OF_MONTHS})?(?![a-z])|\(\d+\)$",
    re.IGNORECASE,
)
_LAST_NUMBER = re.compile(r"(?<![0-9])\d\d?$")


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
    """A name for each, and its files: those whose times follow on, and whose names differ only in a date or number."""
    found: list[tuple[str, list[Path]]] = []
    left = list(files)
    for pattern in (_PERIOD, _LAST_NUMBER):
        by_name: dict[tuple[Path, str], list[Path]] = {}
        for path in left:
            name = re.sub(r"[-_. ]{2,}", "_", pattern.sub("", path.stem)).strip("-_. ")
            by_name.setdefault((path.parent, name), []).append(path)
        found += [
            (name, paths) for (_, name), paths in by_name.items() if len(paths) > 1 and _follow_on(paths)
        ]
        joined = {path for _, paths in found for path in paths}
        left = [path for path in left if path not in joined]
    places = {path: place for place, path in enumerate(files)}
    found = sorted([*found, *((path.stem, [path]) for path in left)], key=lambda series: places[series[1][0]])
    # Where each member has a folder, the files in it all have the portal's name.
    folders = [paths[0].parent for _, paths in found]
    is_alone = [len(set(folders)) > 1 and folders.count(folder) == 1 for folder in folders]
    return [
        (folder.name if alone or not name else name, paths)
        for (name, paths), folder, alone in zip(found, folders, is_alone, strict=True)
    ]


def _follow_on(paths: list[Path]) -> bool:
    """Downloads may overlap, but not for the most part."""
    spans_s: list[tuple[int, int]] = []
    for path in paths:
        try:
            wall_s = DataFile(path, FileOptions()).times.wall_s
        except InputError:  # reported once the series is read
            continue
        first_s, last_s = int(wall_s.min()), int(wall_s.max())
        for since_s, until_s in spans_s:
            if min(last_s, until_s) - max(first_s, since_s) > min(last_s - first_s, until_s - since_s) / 2:
                return False
        spans_s.append((first_s, last_s))
    return len(spans_s) > 1
