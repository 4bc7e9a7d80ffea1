"""A case file, validated, with its data files still unread. The workflow calls this while it builds its DAG."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import yaml
from pydantic import BaseModel

from commonwatt.case.settings import GameSettings, SolverSettings
from commonwatt.case.written.conflicts import conflicts
from commonwatt.case.written.roster import with_found_members
from commonwatt.case.written.schema import CaseFile
from commonwatt.errors import InputError
from commonwatt.files.base.text import decode, guessed_encoding_notices
from commonwatt.spec.fields import FileRef, existing_file
from commonwatt.spec.messages import key_error, validated
from commonwatt.spec.tree import Text, Tree, difference, merged, read_yaml, with_dotted

_WORKBOOKS = (".xlsx", ".xlsm")
_SAME_IN_SCENARIOS = ("extends", "scenarios", "currency")


@dataclass(frozen=True)
class Case:
    path: Path
    spec: CaseFile
    tree: Tree
    case_files: tuple[Path, ...]  # itself, and those that it extends
    scenarios: dict[str, "Case"] = field(default_factory=dict)

    @property
    def solver(self) -> SolverSettings:
        return SolverSettings(**dict(self.spec.solver))

    @property
    def game(self) -> GameSettings:
        return GameSettings(**dict(self.spec.game))

    @property
    def member_names(self) -> list[str]:
        return list(self.spec.members)

    @property
    def schedules(self) -> list[list[str]]:
        named = ({name.strip() for name in coalition.split("+")} for coalition in self.spec.schedules)
        return [sorted(members) for names in named if (members := names & self.spec.members.keys())]

    def input_files(self) -> list[Path]:
        specs = (case.spec for case in (self, *self.scenarios.values()))
        data_files = (path for spec in specs for ref in _file_refs(spec) for path in ref.files)
        return list(dict.fromkeys((*self.case_files, *data_files)))

    def notices(self) -> Iterator[str]:
        for path in self.case_files:
            if path.suffix.lower() not in _WORKBOOKS:
                yield from guessed_encoding_notices(path, decode(path, path.read_bytes())[1])

    def resolved_yaml(self, scenarios: Mapping[str, "Case"] | None = None) -> str:
        """`scenarios` are its own, as their data leave them."""
        tree = self.spec.model_dump(mode="json", by_alias=True)
        changes = {
            name: difference(tree, own.spec.model_dump(mode="json", by_alias=True))
            for name, own in (scenarios or self.scenarios).items()
        }
        return yaml.dump(
            tree | ({"scenarios": changes} if changes else {}),
            Dumper=getattr(yaml, "CSafeDumper", yaml.SafeDumper),
            sort_keys=False,
            allow_unicode=True,
            width=110,
        )

    def error(self, cause: str, *keys: str) -> InputError:
        return key_error(self.tree, keys, self.path, cause)


def load_case(path: Path, overrides: Mapping[str, Any] | None = None, given: Tree | None = None) -> Case:
    """`overrides` maps dotted keys, such as `carbon.tax_per_t`, to values.

    `given` is a case that has no file. Its paths count from where `path` would be.
    """
    tree, files = _read_extended(path, ()) if given is None else _extended(_written_in(given, path), path, ())
    for dotted, value in (overrides or {}).items():
        tree = with_dotted(tree, dotted, value)
    case = _checked(tree, path, files)
    for name, change in case.spec.scenarios.items():
        for key in filter((change or {}).__contains__, _SAME_IN_SCENARIOS):
            raise case.error("a scenario cannot change this key", "scenarios", name, key)
        with naming_scenario(name):
            changed = merged(tree, _spelled_out({"extends": None, **(tree["scenarios"][name] or {})}, path))
            case.scenarios[name] = _checked(
                merged(changed, {"scenarios": None, "extends": None}), path, files
            )
    return case


@contextmanager
def naming_scenario(name: str) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        raise InputError(f"In the scenario {name}: {error}") from None


def _checked(tree: Tree, path: Path, files: tuple[Path, ...]) -> Case:
    case = Case(path, validated(CaseFile, tree, path), tree, files)
    for cause, keys in conflicts(case.spec):
        raise case.error(cause, *keys)
    return case


def read_tree(path: Path) -> Tree:
    """A case with all that it extends, not yet validated."""
    return _read_extended(path, ())[0]


def _read_extended(path: Path, children: tuple[Path, ...]) -> tuple[Tree, tuple[Path, ...]]:
    if path.suffix.lower() in _WORKBOOKS:
        from commonwatt.case.written.workbook import read_case_workbook

        tree = read_case_workbook(path)
    else:
        tree = read_yaml(path)
    return _extended(tree, path, (*children, path.resolve()))


def _written_in(item: Any, path: Path) -> Any:
    if isinstance(item, dict):
        return {_written_in(key, path): _written_in(part, path) for key, part in item.items()}
    if isinstance(item, list):
        return [_written_in(part, path) for part in item]
    return item if item is None else Text(item, path, "given as a mapping")


def _spelled_out(tree: Tree, path: Path) -> Tree:
    tree = with_found_members(tree, path)
    return tree | {"solver": {"name": tree["solver"]}} if isinstance(tree.get("solver"), str) else tree


def _extended(tree: Tree, path: Path, files: tuple[Path, ...]) -> tuple[Tree, tuple[Path, ...]]:
    tree = _spelled_out(tree, path)
    if (extends := tree.get("extends")) is not None:
        try:
            if not isinstance(extends, str):
                raise ValueError("it needs the path of one case file")
            if (parent := existing_file(extends)) in files:
                raise ValueError(f"{extends} leads back to this file")
        except ValueError as error:
            raise key_error(tree, ["extends"], path, str(error)) from None
        base, files = _read_extended(parent, files)
        base.pop("title", None)  # or two cases would carry one title
        tree = merged(base, tree)
    tree.pop("extends", None)
    return tree, files


def _file_refs(item: Any) -> Iterator[FileRef]:
    if isinstance(item, FileRef):
        yield item
    elif isinstance(item, BaseModel | dict):
        for part in dict(item).values():
            yield from _file_refs(part)
