"""The three places where `members_from` finds members: files, the columns of a file, and the ids in its rows."""

import re
from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING, Any

from commonwatt.files.base.names import MOST_NAME_LENGTH
from commonwatt.files.base.text import matches, quoted
from commonwatt.spec.fields import FILES_MAY_BE_LATE, FileRef
from commonwatt.spec.messages import validated
from commonwatt.spec.patterns import folder_of, matching_files
from commonwatt.spec.tree import Text, Tree

if TYPE_CHECKING:
    from commonwatt.files.layout.table import Table

SOURCE_KEYS = ("files", "file", "columns", "id_column", "ids")
_NAME = "{name}"
_UNIT_AT_THE_END = re.compile(r"[\s_]*(?:[(\[][km]?wh?[)\]]|(?<=[\s_])[km]wh?|(?<=[\s_])wh)$", re.IGNORECASE)

Found = Iterator[tuple[str, Tree]]  # a name, and the options that lead to its values


def find_members(roster: Tree, options: Tree, path: Path) -> Found:
    """Raises ValueError with the cause."""
    keys = {key for key in SOURCE_KEYS if roster.get(key) is not None}
    if keys == {"files"}:
        return _of_files(roster["files"], path)
    if keys == {"file", "columns"}:
        return _of_columns(roster["columns"], {"file": roster["file"]}, options, path)
    if keys - {"ids"} == {"file", "id_column"} and isinstance(roster["id_column"], str):
        return _of_ids(roster["id_column"], roster.get("ids"), {"file": roster["file"]}, options, path)
    raise ValueError("it needs `files`; or `file` with `columns`; or `file` with an `id_column`")


def member_name(text: str) -> str:
    """A usable name from that of a file, a column or a meter."""
    name = " ".join(_UNIT_AT_THE_END.sub("", text).replace("+", " ").split())
    return name.lstrip("'=-@ ")[:MOST_NAME_LENGTH].strip() or text


def _texts(given: Any, key: str) -> list[str]:
    texts = given if isinstance(given, list) else [given]
    if not texts or not all(isinstance(text, str) for text in texts):
        raise ValueError(f"`{key}` needs a text or a list of texts")
    return texts


def _named(name: str, place: str) -> str:
    """Messages about the member then point to its roster."""
    return Text(member_name(name), place.file, place.place) if isinstance(place, Text) else member_name(name)


def _of_files(given: Any, case: Path) -> Found:
    if isinstance(given, dict):
        for name, files in given.items():
            if isinstance(files, str) and _NAME in files:
                own, sought = files_by_name(folder_of(files), files).get(name), folder_of(files) / files
                if not (own or FILES_MAY_BE_LATE.get()):
                    raise ValueError(f"no file of '{name}' matches {sought}")
                files = own or [str(sought)]
            yield name, {"file": files}
        return
    for pattern in _texts(given, "files"):
        by_name = files_by_name(folder_of(pattern), pattern, without=case)
        if not by_name:
            raise ValueError(f"no file matches {folder_of(pattern) / pattern}")
        for name, files in by_name.items():
            yield _named(name if _NAME in pattern else Path(name).stem, pattern), {"file": files}


def files_by_name(folder: Path, pattern: str, without: Path | None = None) -> dict[str, list[str]]:
    """By what stands at {name}. If the pattern has none, each file stands alone under its path."""
    by_name: dict[str, list[str]] = {}
    for path in matching_files(folder, pattern.replace(_NAME, "*")):
        if not without or path.resolve() != without.resolve():
            by_name.setdefault(_name_in(pattern, path) if _NAME in pattern else str(path), []).append(
                str(path)
            )
    return by_name


def _name_in(pattern: str, path: Path) -> str:
    wanted = Path(pattern.replace("\\", "/")).as_posix().removeprefix("/")
    before, after = (re.escape(part).replace(r"\*", "[^/]*") for part in wanted.split(_NAME, 1))
    after = after.replace(re.escape(_NAME), "[^/]*")
    found = re.search(rf"(?:^|/){before}([^/]*){after}$", path.as_posix(), re.IGNORECASE)
    return found[1] if found and found[1] else path.stem


def _table(source: Tree, options: Tree, case: Path) -> "Table":
    from commonwatt.files.meters.source import open_table

    ref = validated(FileRef, options | source, case)
    return open_table(ref.file, ref).where(ref.where)


def _of_columns(given: Any, source: Tree, options: Tree, case: Path) -> Found:
    """The file is read only for a pattern."""
    for wanted in _texts(given, "columns"):
        headers = [wanted]
        if "*" in wanted:
            from commonwatt.files.meters.data_file import value_columns

            table = _table(source, options, case)
            known = [table.headers[column] for column in value_columns(table)]
            if not (headers := [header for header in known if matches(header, wanted)]):
                raise ValueError(f"no column of numbers matches '{wanted}'. They are {quoted(known)}")
        yield from ((_named(header, wanted), source | {"column": header}) for header in headers)


def _of_ids(column: str, given: Any, source: Tree, options: Tree, case: Path) -> Found:
    """The file is read only if the ids are not listed."""
    if given is None:
        table = _table(source, options, case)
        given = table.labels(table.column_named(column, "id_column"))
        if "" in given:
            raise ValueError(f"some rows of {table.grid.source} have nothing under '{column}'")
    for label in _texts(given, "ids"):
        yield _named(label, column), source | {"where": {column: label}}
