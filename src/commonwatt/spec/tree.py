"""A case before validation: nested mappings of text that remembers where it was written."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import yaml

from commonwatt.errors import InputError
from commonwatt.files.text import decode, read_bytes

MOST_MB = 1
_MOST_ENTRIES = 200_000  # after aliases are expanded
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

    @property
    def origin(self) -> str:
        return f"{self.file}, {self.place}"


def read_yaml(path: Path) -> Tree:
    text, _ = decode(path, read_bytes(path, MOST_MB))
    try:
        root = yaml.compose(text, Loader=yaml.BaseLoader)
    except yaml.MarkedYAMLError as error:
        mark = error.problem_mark or error.context_mark
        hint = " Indent with spaces, not tabs." if "'\\t'" in str(error.problem) else ""
        cause = ", ".join(filter(None, (error.context, error.problem)))
        raise InputError(
            f"{path}, line {mark.line + 1 if mark else 1}: this is not YAML: {cause}.{hint}"
        ) from None
    except (yaml.YAMLError, RecursionError) as error:
        raise InputError(f"{path}: this is not YAML: {str(error).splitlines()[0]}.") from None
    if not isinstance(root, yaml.MappingNode):
        raise InputError(f"{path}: it needs lines of the form `key: value`.")
    entries = 0

    def convert(node: yaml.Node, keys: tuple[str, ...]) -> Any:
        nonlocal entries
        entries += 1
        place = f"line {node.start_mark.line + 1}"
        if entries > _MOST_ENTRIES or len(keys) > _MOST_DEPTH:
            raise InputError(
                f"{path}, {place}: the limit is {_MOST_ENTRIES:,} entries, {_MOST_DEPTH} levels deep."
            )
        if isinstance(node, yaml.ScalarNode):
            return None if node.value in _NULLS and not node.style else Text(node.value, path, place)
        if isinstance(node, yaml.SequenceNode):
            return [convert(item, (*keys, str(index))) for index, item in enumerate(node.value)]
        mapping: Tree = {}
        for key_node, value in node.value:
            key = Text(str(key_node.value), path, f"line {key_node.start_mark.line + 1}")
            if not isinstance(key_node, yaml.ScalarNode):
                raise InputError(f"{key.origin}: a key must be plain text.")
            if key in mapping:
                raise InputError(f"{key.origin}: {'.'.join((*keys, key))} is given twice.")
            mapping[key] = convert(value, (*keys, key))
        if "<<" not in mapping:
            return mapping
        bases = mapping.pop("<<")
        bases = bases if isinstance(bases, list) else [bases]
        if not all(isinstance(base, dict) for base in bases):
            raise InputError(f"{path}, {place}: << needs a mapping.")
        return {key: value for base in (*reversed(bases), mapping) for key, value in base.items()}

    return convert(root, ())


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


def _is_member_setting(keys: tuple[str, ...]) -> bool:
    """There null means "none", which is not the same as the community's setting."""
    return (
        len(keys) == 3
        and keys[0] in ("members", "shared_sites")
        and keys[2] in ("load_shifting", "connection")
    )


def _replaces(old: Tree, new: Tree, keys: tuple[str, ...]) -> bool:
    """Another file does not inherit the options of the old one, nor new tariff windows the old windows."""
    if "file" in new:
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
