"""Which of the given files are parts of one series, as portals export a month or a phase at a time."""

import os
import re
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from datetime import date
from functools import cache
from itertools import pairwise
from pathlib import Path
from typing import NamedTuple, TypeVar

from commonwatt.errors import InputError, LooksCumulativeError
from commonwatt.files.base.clock import DAY_S, date_of, seconds_of
from commonwatt.files.base.options import FileOptions
from commonwatt.files.base.text import words
from commonwatt.files.formats import MESSAGE_FORMATS
from commonwatt.files.meters.addends import phases_of, without_phase
from commonwatt.files.meters.data_file import DataFile
from commonwatt.files.stamps.dates import MONTH_NAME, MONTH_NUMBERS, PERIOD_FIGURES, date_in_name
from commonwatt.spec.patterns import DATA_SUFFIXES, matching_files

_SUFFIXES = (*DATA_SUFFIXES, ".json", ".zip", ".gz", ".edi", ".mscons", ".dat", ".epw", ".xls", ".ods")
_MOST_DEPTH = 4
_COPY = re.compile(r" ?\(\d+\)$|[ -]+(?:copy|kopie|copie|copia)$", re.IGNORECASE)
_LAST_NUMBER = re.compile(r"(?<!\d)\d\d?$")
_PERIOD = re.compile(
    "|".join(
        [*(own.pattern.removeprefix("(?i)") for own in (PERIOD_FIGURES, MONTH_NAME)), r"(?<!\d)\d\d(?!\d)"]
    ),
    re.IGNORECASE,
)
_WILD = re.compile(r"\*(?:[-_. ]*\*)*")

T = TypeVar("T")


@dataclass(frozen=True)
class Source:
    """The files of one series."""

    files: tuple[Path, ...]
    patterns: tuple[Path, ...]  # with * for the period, so that they find later months too
    folders: tuple[str, ...]  # these two without the period
    stem: str


class _Contents(NamedTuple):
    first_s: int
    last_s: int
    headers: str
    format: str | None


def files_in(given: Sequence[Path]) -> tuple[list[Path], list[Path]]:
    """A folder stands for its data files, and for those of the folders in it. Also returns its other files."""
    found, others = [], []
    for path in given:
        patterns = (
            [path.joinpath(*"*" * depth) for depth in range(1, _MOST_DEPTH + 1)] if path.is_dir() else [path]
        )
        try:
            files = [file for pattern in patterns for file in matching_files(Path(), str(pattern))]
        except ValueError as error:
            raise InputError(f"{error}.") from None
        data = [file for file in files if not path.is_dir() or _is_data(file)]
        if not data:
            raise InputError(f"{path}: there is no {'data file in it' if path.is_dir() else 'such file'}.")
        found += data
        others += [file for file in files if file not in data]
    return list(dict.fromkeys(path.resolve() for path in found)), others


def _is_data(path: Path) -> bool:
    return path.suffix.lower() in _SUFFIXES and path.name.lower() != "readme.txt"


def sources_among(files: Sequence[Path]) -> list[Source]:
    return _Grouper(files).sources()


class _Grouper:
    """A file's template is its path with * for the period that it names."""

    def __init__(self, files: Sequence[Path]) -> None:
        self._files, self._contents = files, cache(_contents_of)
        root = Path(os.path.commonpath([path.parent for path in files]))
        while root != root.parent and _is_a_period(root.name):
            root = root.parent
        self._root = root
        self._templates = {path: path.relative_to(root).with_suffix("").as_posix() for path in files}

    def sources(self) -> list[Source]:
        self._templates = {path: self._with_period_marked(path) for path in self._files}
        groups = self._merged([[path] for path in self._files], str, self._follow_on)
        # A date that is not the data's, such as that of the download, or a running number.
        for blur in (_any_period, _any_copy, _any_number):
            groups = self._merged(groups, blur, self._are_copies if blur is _any_copy else self._follow_on)
        groups = self._merged(groups, without_phase, self._are_phases, marks=False)
        groups = self._merged(groups, _any_ending, self._are_phases, marks=False)
        return [self._source(group) for group in self._with_messages_together(groups)]

    def _with_period_marked(self, path: Path) -> str:
        """Only what fits the file's own times is its period."""
        template = self._templates[path]
        if not (_PERIOD.search(template) and (contents := self._contents(path))):
            return template
        first, middle, last = (
            date_of(time_s // DAY_S)
            for time_s in (
                contents.first_s,
                (contents.first_s + contents.last_s) // 2,
                contents.last_s + DAY_S,
            )
        )
        years = [str(year) for year in range(first.year, last.year + 1)]
        month = middle.month if (last - first).days < 45 else None

        def marked(found: re.Match[str]) -> str:
            text, named = found[0], MONTH_NAME.fullmatch(found[0])
            if named:
                fits = MONTH_NUMBERS.get(named[1].lower()) == month
            elif len(text) == 2:
                follows_a_month = any(
                    name.end() >= found.start() - 1
                    for name in MONTH_NAME.finditer(template, 0, found.start())
                )
                fits = int(text) == month or (follows_a_month and text == str(middle.year)[2:])
            else:
                fits = any(year in text for year in years)
            may_be_a_name = named or len(text) <= 4
            return "*" if fits and not (may_be_a_name and self._tells_members_apart(path, found)) else text

        return _WILD.sub("*", _PERIOD.sub(marked, template))

    def _tells_members_apart(self, path: Path, found: re.Match[str]) -> bool:
        """As Jan or 01 does, if a file of the same time has something else in its place."""
        before, after = found.string[: found.start()], found.string[found.end() :].partition("/")[0]
        own = self._contents(path)
        for other, template in self._templates.items():
            rest = template.removeprefix(before).partition("/")[0]
            is_kin = template.startswith(before) and rest.endswith(after)
            if is_kin and found[0].lower() not in rest.removesuffix(after).lower():
                theirs = self._contents(other)
                if own and theirs and _overlap_s(own, theirs) > max(_length_s(own), _length_s(theirs)) / 3:
                    return True
        return False

    def _merged(
        self,
        groups: list[list[Path]],
        blur: Callable[[str], str],
        belong: Callable[[list[list[Path]]], bool],
        marks: bool = True,
    ) -> list[list[Path]]:
        """Joins the groups whose blurred templates are equal, if they `belong` together."""
        merged = []
        for kin in grouped(groups, lambda group: _bare(blur(self._templates[group[0]])).casefold()):
            if len(kin) > 1 and belong(kin):
                merged.append([path for group in kin for path in group])
                self._templates |= {path: blur(self._templates[path]) for path in merged[-1] if marks}
            else:
                merged += kin
        return merged

    def _follow_on(self, groups: list[list[Path]]) -> bool:
        """Downloads may overlap, but not for the most part. A file that cannot be read is reported later."""
        paths = [path for group in groups for path in group]
        if (
            len(templates := {self._templates[path].casefold() for path in paths}) == 1
            and "*" in templates.pop()
        ):
            return True  # each names its own period
        spans = sorted(filter(None, map(self._contents, paths)), key=lambda own: own.first_s)
        return bool(spans) and not any(
            _overlap_s(*pair) > min(map(_length_s, pair)) / 2 for pair in pairwise(spans)
        )

    def _are_copies(self, groups: list[list[Path]]) -> bool:
        if self._follow_on(groups):
            return True
        first, *more = (path for group in groups for path in group)
        try:
            data = DataFile(first, FileOptions(more_files=tuple(more)))
            data.read(data.value_columns()[0], None, None, "kWh")
        except InputError as error:
            return isinstance(error, LooksCumulativeError)
        return True

    def _are_phases(self, groups: list[list[Path]]) -> bool:
        if phases_of([self._templates[group[0]] for group in groups]):
            return True
        headers = [contents.headers if (contents := self._contents(group[0])) else "" for group in groups]
        return len(groups) <= 3 and bool(phases_of(headers))

    def _with_messages_together(self, groups: list[list[Path]]) -> list[list[Path]]:
        """A grid operator numbers its messages, and any of them may hold any meter."""
        names = {known.NAME for known in MESSAGE_FORMATS}

        def key(group: list[Path]) -> object:
            template = self._templates[group[0]]
            is_numbered = re.search(r"\d{4}|[0-9a-f]{8}", Path(group[0]).stem) and group[0].suffix != ".csv"
            if not (is_numbered and (contents := self._contents(group[0])) and contents.format in names):
                return group[0]
            folder = template.rpartition("/")[0]
            self._templates |= dict.fromkeys(group, f"{folder}/*".lstrip("/"))
            return contents.format, folder

        return [[path for group in kin for path in group] for kin in grouped(groups, key)]

    def _source(self, files: list[Path]) -> Source:
        templates = [self._templates[path] for path in files]
        patterns = list(
            dict.fromkeys(
                self._root / f"{own}{path.suffix}" for own, path in zip(templates, files, strict=True)
            )
        )
        shared = templates[0]
        if len(set(map(_bare, templates))) > 1:  # phases
            shared = without_phase(shared) if phases_of(templates) else _any_ending(shared)
        *folders, stem = (_bare(part) for part in shared.split("/"))
        return Source(tuple(files), tuple(patterns), (self._root.name, *filter(None, folders)), stem)


def _contents_of(path: Path) -> _Contents | None:
    try:
        data = DataFile(path, FileOptions())
    except InputError:
        return None
    first_s, last_s = int(data.times.wall_s.min()), int(data.times.wall_s.max())
    if not data.times.dated:
        try:
            figures = (date_in_name(path.name) or date_in_name(path.parent.name)).split("-")
            day_s = seconds_of(date(*map(int, figures if len(figures[0]) == 4 else figures[::-1])))
        except (ValueError, TypeError):
            day_s = 0
        first_s, last_s = day_s + first_s, day_s + last_s
    return _Contents(first_s, last_s, " ".join(data.table.headers), data.table.facts.format)


def _length_s(contents: _Contents) -> int:
    return contents.last_s - contents.first_s


def _overlap_s(one: _Contents, other: _Contents) -> int:
    return min(one.last_s, other.last_s) - max(one.first_s, other.first_s)


def grouped(items: Iterable[T], key: Callable[[T], object]) -> list[list[T]]:
    groups: dict[object, list[T]] = {}
    for item in items:
        groups.setdefault(key(item), []).append(item)
    return list(groups.values())


def _any_period(template: str) -> str:
    return _WILD.sub("*", MONTH_NAME.sub("*", PERIOD_FIGURES.sub("*", template)))


def _any_copy(template: str) -> str:
    return _COPY.sub("*", template)


def _any_number(template: str) -> str:
    return _WILD.sub("*", re.sub(r"(?<![^/])\d\d?(?=/)", "*", _LAST_NUMBER.sub("*", template)))


def _any_ending(template: str) -> str:
    return re.sub(r"(?:\d|(?<=[-_ ])[a-cA-C])$", "", _COPY.sub("", template))


def _bare(template: str) -> str:
    """Without what stands for a period."""
    return re.sub(r"[-_. ]*\*[-_. ]*|[-_. ]{2,}", "_", template).strip("-_. ")


def _is_a_period(name: str) -> bool:
    return bool(name) and not words(_PERIOD.sub("", name))
