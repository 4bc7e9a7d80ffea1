"""A case before validation: nested mappings of text that remembers where it was written."""

from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any

import yaml

from commonwatt.errors import InputError
from commonwatt.files.base.text import decode, read_bytes

MOST_MB = 20
_MOST_ENTRIES = 1_000_000  # after aliases are expanded
_MOST_DEPTH = 20
_NULLS = {"", "~", "null", "Null", "NULL"}

Tree = dict[str, Any]


class Text(str):
    """Every scalar stays text until the schema says what it is, so `7:00`, `no` and `007` survive YAML."""

    file: Path
    place: str

    def __new__(cls, text: str, file: Path, place: str) -> "Text":
        self = super().__new__(cls, text)
        self.file, self.place = file, place
        return self

    def __getnewargs__(self) -> tuple[str, Path, str]:  # type: ignore[override]
        return str(self), self.file, self.place

    @property
    def origin(self) -> str:
        return f"{self.file}, {self.place}"


def read_yaml(path: Path) -> Tree:
    text, _ = decode(path, read_bytes(path, MOST_MB))
    try:
        return _TreeReader(path, yaml.parse(text, getattr(yaml, "CBaseLoader", yaml.BaseLoader))).root()
    except yaml.MarkedYAMLError as error:
        mark = error.problem_mark or error.context_mark
        line = mark.line if mark else 0
        hint = " Indent with spaces, not tabs." if "\t" in "".join(text.splitlines()[line : line + 1]) else ""
        cause = ", ".join(filter(None, (error.context, error.problem)))
        raise InputError(f"{path}, line {line + 1}: this is not YAML: {cause}.{hint}") from None
    except yaml.YAMLError as error:
        raise InputError(f"{path}: this is not YAML: {str(error).splitlines()[0]}.") from None


class _TreeReader:
    """Works on the parser's events, so that it stops at a limit before the rest is parsed."""

    def __init__(self, path: Path, events: Iterator[Any]) -> None:
        self._path, self._events, self._entries = path, events, 0
        self._anchors: dict[str, tuple[Any, int]] = {}  # a value, and the entries in it

    def root(self) -> Tree:
        documents = [
            self._value(next(self._events), ())
            for event in self._events
            if isinstance(event, yaml.DocumentStartEvent)
        ]
        if len(documents) > 1:
            raise InputError(f"{self._path}: a line of --- splits it, and it must be a single document.")
        if not (documents and isinstance(documents[0], dict)):
            raise InputError(f"{self._path}: it needs lines of the form `key: value`.")
        return documents[0]

    def _value(self, event: Any, keys: tuple[str, ...]) -> Any:
        place, before = f"line {event.start_mark.line + 1}", self._entries
        is_alias = isinstance(event, yaml.AliasEvent)
        if is_alias and event.anchor not in self._anchors:
            raise InputError(
                f"{self._path}, {place}: no complete &{event.anchor} stands before *{event.anchor}."
            )
        value, entries = self._anchors[event.anchor] if is_alias else (None, 1)
        self._entries += entries
        if self._entries > _MOST_ENTRIES or len(keys) > _MOST_DEPTH:
            raise InputError(
                f"{self._path}, {place}: the limit is {_MOST_ENTRIES:,} entries, {_MOST_DEPTH} levels deep."
            )
        if isinstance(event, yaml.MappingStartEvent):
            value = self._mapping(keys, place)
        elif isinstance(event, yaml.SequenceStartEvent):
            value = [self._value(item, (*keys, str(index))) for index, item in enumerate(self._items())]
        elif not is_alias and (event.style or event.value not in _NULLS):
            value = Text(event.value, self._path, place)
        if event.anchor:
            self._anchors[event.anchor] = value, self._entries - before
        return value

    def _items(self) -> Iterator[Any]:
        while not isinstance(event := next(self._events), yaml.CollectionEndEvent):
            yield event

    def _mapping(self, keys: tuple[str, ...], place: str) -> Tree:
        mapping: Tree = {}
        for event in self._items():
            key, line = self._value(event, keys), f"line {event.start_mark.line + 1}"
            if key is None and isinstance(event, yaml.ScalarEvent):
                key = Text(event.value, self._path, line)
            if not isinstance(key, Text):
                raise InputError(f"{self._path}, {line}: a key must be plain text.")
            if key in mapping:
                raise InputError(f"{self._path}, {line}: {'.'.join((*keys, key))} is given twice.")
            mapping[key] = self._value(next(self._events), (*keys, key))
        if "<<" not in mapping:
            return mapping
        bases = mapping.pop("<<")
        bases = bases if isinstance(bases, list) else [bases]
        if not all(isinstance(base, dict) for base in bases):
            raise InputError(f"{self._path}, {place}: << needs a mapping.")
        return {key: value for base in (*reversed(bases), mapping) for key, value in base.items()}


def merged(base: Tree, change: Mapping[str, Any], keys: tuple[str, ...] = ()) -> Tree:
    """Mappings merge, and null removes what the base has."""
    result = dict(base)
    for key, value in change.items():
        old = result.get(key)
        if isinstance(value, dict) and isinstance(old, dict) and not _replaces(old, value, (*keys, key)):
            result[key] = merged(old, value, (*keys, key))
        elif value is None and key in result and not _is_member_setting(keys):
            del result[key]
        else:
            result[key] = value
    return result


def difference(base: Tree, other: Tree) -> Tree:
    """What `merged` needs to make the one into the other."""
    change: Tree = dict.fromkeys(key for key in base if key not in other)
    for key, value in other.items():
        if isinstance(value, dict) and isinstance(base.get(key), dict) and "file" not in value:
            change |= {key: inner} if (inner := difference(base[key], value)) else {}
        elif key not in base or value != base[key]:
            change[key] = value
    return change


def _is_member_setting(keys: tuple[str, ...]) -> bool:
    """There null means "none", which is not the same as the community's setting."""
    return (
        len(keys) == 3
        and keys[0] in ("members", "shared_sites")
        and keys[2] in ("load_shifting", "connection")
    )


def _is_bill(demand: Tree) -> bool:
    return any(key.endswith(("_per_year", "_per_month")) for key in demand)


def _replaces(old: Tree, new: Tree, keys: tuple[str, ...]) -> bool:
    """Another file, or a bill, does not inherit the options of a file, nor new tariff windows the old windows."""
    if "file" in new or ("demand" in keys[-2:] and _is_bill(new) and not (_is_bill(old) or "profile" in old)):
        return True
    is_rate = keys[-1].endswith(("_buy", "_sell", "reward_per_kwh")) or keys[-2:-1] in (
        ("kg_per_kwh",),
        ("internal_prices",),
    )
    return is_rate and "file" not in old and not set(new) <= set(old) and None not in new.values()


def with_dotted(tree: Tree, dotted: str, value: Any) -> Tree:
    """The tree with one key, such as `members.Pro1.equipment.battery.kwh`, changed."""
    keys, rest = [], dotted
    level: Any = tree
    while rest:
        # A member's name may hold dots.
        known = [key for key in level if f"{rest}.".startswith(f"{key}.")] if isinstance(level, dict) else []
        key = max(known, key=len, default=rest.split(".")[0])
        keys.append(key)
        level, rest = level[key] if known else None, rest[len(key) + 1 :]
    for key in reversed(keys):
        value = {key: value}
    return merged(tree, value)


def origin_of(tree: Tree, keys: Sequence[Any], default: Path) -> str:
    """The file and line of the deepest of the keys that the tree holds."""
    origin = str(default)
    level: Any = tree
    for key in keys:
        if isinstance(level, dict) and key in level:
            written, level = next(own for own in level if own == key), level[key]
            origin = next((text.origin for text in (level, written) if isinstance(text, Text)), origin)
    return origin
