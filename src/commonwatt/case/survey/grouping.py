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
from commonwatt.files.formats import MESSAGE_FORMATS
from commonwatt.files.meters.addends import phases_of, without_phase
from commonwatt.files.meters.data_file import DataFile
from commonwatt.files.stamps.dates import MONTH_NAME, MONTH_NUMBERS, PERIOD_FIGURES, date_in_name
from commonwatt.spec.patterns import DATA_SUFFIXES, matching_files

_SUFFIXES = (*DATA_SUFFIXES, ".json", ".zip", ".gz", ".edi", ".mscons", ".dat", ".epw", ".xls", ".ods")
_MOST_DEPTH = 4
_COPY = re.compile(r" ?\(\d+\)$|[ -]+(?:copy|kopie|copie|copia)$", re.IGNORECASE)
_LAST_NUMBER = re.compile(r"(?<!\d)\d\d?$")
_MONTH_NUMBER = re.compile(r"(?<![^\W_])(?:0[1-9]|1[0-2])(?![^\W_])")
_WILD = re.compile(r"\*(?:[-_. ]*\*)*")

T = TypeVar("T")


@dataclass(frozen=True)
class Source:
    """The files of one series."""

    files: tuple[Path, ...]
    patterns: tuple[Path, ...]  # that find them, and those of later months; else the files themselves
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
        self._mark_periods()
        groups = self._merged([[path] for path in self._files], str, self._follow_on)
        # A date that is not the data's, such as that of the download, or a running number.
        for blur in (_any_period, _any_copy, _any_number):
            groups = self._merged(groups, blur, self._are_copies if blur is _any_copy else self._follow_on)
        groups = self._merged(groups, without_phase, self._are_phases, marks=False)
        groups = self._merged(groups, _any_ending, self._are_phases, marks=False)
        return [self._source(group) for group in self._with_messages_together(groups)]

    def _mark_periods(self) -> None:
        """Only those that fit the data, and no number or name that tells members apart, such as 01 or Jan."""
        by_kin = grouped(self._files, lambda path: _any_number(_any_period(self._templates[path])).casefold())
        marked = {path: self._own_period(path) for path in self._files}
        is_any_named = any(_name_in(template) for template in marked.values())
        for kin in by_kin:
            are_alike = len({marked[path].casefold() for path in kin}) == 1
            are_of_one_time = not are_alike and not self._follow_on([[path] for path in kin])
            for path in kin:
                is_a_name = is_any_named and not _name_in(marked[path])
                if is_a_name or are_of_one_time:
                    marked[path] = self._own_period(
                        path, among=[self._templates[other] for other in kin], words=False
                    )
        self._templates = marked

    def _own_period(self, path: Path, among: Sequence[str] = (), words: bool = True) -> str:
        """`among` are those of other members. A lone number that is not in all of them is no period."""
        template = self._templates[path]
        has_mark = any(pattern.search(template) for pattern in (PERIOD_FIGURES, MONTH_NAME, _MONTH_NUMBER))
        if not (contents := has_mark and self._contents(path)):
            return template
        days = [date_of(time_s // DAY_S) for time_s in (contents.first_s, contents.last_s + DAY_S)]
        middle = date_of((contents.first_s + contents.last_s) // 2 // DAY_S)
        month = middle.month if (days[1] - days[0]).days < 45 else None

        def mark(found: re.Match[str], fits: bool) -> str:
            is_lone = found[0].isdigit() and len(found[0]) <= 4
            is_shared = sum(found[0] in other for other in among) > 1
            return "*" if fits and (not among or not is_lone or is_shared) else found[0]

        years = [str(year) for year in range(days[0].year, days[1].year + 1)]
        template = PERIOD_FIGURES.sub(
            lambda found: mark(found, any(year in found[0] for year in years)), template
        )
        named = [found for found in MONTH_NAME.finditer(template) if MONTH_NUMBERS[found[1].lower()] == month]
        if named and (words or len(named) > 1):
            # A folder is the month of the file in it, and else the last word is.
            found = next(
                (found for found in named if _is_a_period(_part_at(template, found.start()))), named[-1]
            )
            template = f"{template[: found.start()]}*{template[found.end() :]}"
        elif numbered := [found for found in _MONTH_NUMBER.finditer(template) if int(found[0]) == month]:
            found = next(
                (found for found in numbered if _part_at(template, found.start()) == found[0]), numbered[-1]
            )
            is_needed = "*" not in template or _part_at(template, found.start()) == found[0]
            template = template[: found.start()] + mark(found, is_needed) + template[found.end() :]
        return _WILD.sub("*", template)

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
        spans = sorted(filter(None, (self._contents(path) for group in groups for path in group)))
        if (
            len({self._templates[path] for group in groups for path in group}) == 1
            and "*" in self._templates[groups[0][0]]
        ):
            return True  # each names its own period
        return bool(spans) and not any(
            min(early.last_s, late.last_s) - late.first_s
            > min(own.last_s - own.first_s for own in (early, late)) / 2
            for early, late in pairwise(spans)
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
        for choice in (patterns, _from_year_on(patterns)):
            if {path.resolve() for pattern in choice for path in matching_files(Path(), str(pattern))} == set(
                files
            ):
                break
        else:
            choice = files
        shared = templates[0]
        if len(set(map(_bare, templates))) > 1:  # phases
            shared = without_phase(shared) if phases_of(templates) else _any_ending(shared)
        *folders, stem = (_bare(part) for part in shared.split("/"))
        return Source(tuple(files), tuple(choice), (self._root.name, *filter(None, folders)), stem)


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


def grouped(items: Iterable[T], key: Callable[[T], object]) -> list[list[T]]:
    groups: dict[object, list[T]] = {}
    for item in items:
        groups.setdefault(key(item), []).append(item)
    return list(groups.values())


def _any_period(template: str) -> str:
    """A month's name counts only beside something else, as Jan and Mai are names too."""
    blurred = PERIOD_FIGURES.sub("*", template)
    without_months = MONTH_NAME.sub("*", blurred)
    return _WILD.sub("*", without_months if _name_in(without_months) else blurred)


def _any_copy(template: str) -> str:
    return _COPY.sub("*", template)


def _any_number(template: str) -> str:
    return _WILD.sub("*", re.sub(r"(?<![^/])\d\d?(?=/)", "*", _LAST_NUMBER.sub("*", template)))


def _any_ending(template: str) -> str:
    return re.sub(r"(?:\d|(?<=[-_ ])[a-cA-C])$", "", _COPY.sub("", template))


def _bare(template: str) -> str:
    """Without what stands for a period."""
    return re.sub(r"[-_. ]*\*[-_. ]*|[-_. ]{2,}", "_", template).strip("-_. ")


def _name_in(template: str) -> str:
    return re.sub(r"[\W_]", "", template)


def _is_a_period(name: str) -> bool:
    return bool(name) and not _name_in(
        _MONTH_NUMBER.sub("", MONTH_NAME.sub("", PERIOD_FIGURES.sub("", name)))
    )


def _part_at(template: str, index: int) -> str:
    return template.split("/")[template.count("/", 0, index)]


def _from_year_on(patterns: list[Path]) -> list[Path]:
    """`anna_20*` does not find the files of anna_maria."""
    return [pattern.with_name(pattern.name.replace("*", "20*", 1)) for pattern in patterns]
