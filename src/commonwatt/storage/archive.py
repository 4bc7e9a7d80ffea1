"""Saving and hashing the package's dataclasses, for the files that pass between workflow steps.

No pickle: opening somebody else's results must not run their code.
"""

import dataclasses
import functools
import hashlib
import importlib
import json
import weakref
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np

from commonwatt.storage.atomic import atomic_path

_names: dict[int, str] = {}  # of the read-only arrays, by their ids: many members hold the same tariff


def save(path: Path, item: Any) -> None:
    arrays: dict[str, Any] = {}
    outline = json.dumps(_encode(item, arrays)).encode()
    with atomic_path(path) as draft:
        np.savez(draft, outline=np.frombuffer(outline, dtype=np.uint8), **arrays)


def load(path: Path, field: str | None = None) -> Any:
    """The saved item, or one of its fields. Its arrays are read-only."""
    with np.load(path) as stored:
        outline = json.loads(stored["outline"].tobytes())

        @functools.cache
        def array(name: str) -> np.ndarray:
            found = stored[name]
            found.flags.writeable = False
            _remember(found, name)
            return found

        return _decode(outline["mapping"][field] if field else outline, array)


def digest(*items: Any) -> str:
    """32 hex digits that depend on content alone."""
    return hashlib.sha256(json.dumps(_encode(items, {})).encode()).hexdigest()[:32]


def _name_of(array: np.ndarray) -> str:
    if id(array) in _names:
        return _names[id(array)]
    name = hashlib.sha256(f"{array.dtype}{array.shape}".encode() + array.tobytes()).hexdigest()[:32]
    if not array.flags.writeable:
        _remember(array, name)
    return name


def _remember(array: np.ndarray, name: str) -> None:
    _names[id(array)] = name
    weakref.finalize(array, _names.pop, id(array), None)


def _encode(item: Any, arrays: dict[str, Any]) -> Any:
    if isinstance(item, np.ndarray):
        arrays[name := _name_of(item)] = item
        return {"array": name}
    if isinstance(item, np.generic):
        return item.item()
    if isinstance(item, tuple | list):
        if all(isinstance(part, str) for part in item):
            return item
        return [_encode(part, arrays) for part in item]
    if isinstance(item, dict):
        return {"mapping": {key: _encode(part, arrays) for key, part in item.items()}}
    if dataclasses.is_dataclass(item):
        fields = {
            field.name: _encode(getattr(item, field.name), arrays) for field in dataclasses.fields(item)
        }
        return {"class": [type(item).__module__, type(item).__name__], "mapping": fields}
    return item


def _decode(outline: Any, arrays: Callable[[str], np.ndarray]) -> Any:
    if isinstance(outline, list):
        return tuple(_decode(part, arrays) for part in outline)
    if not isinstance(outline, dict):
        return outline
    if "array" in outline:
        return arrays(outline["array"])
    fields = {key: _decode(part, arrays) for key, part in outline["mapping"].items()}
    if "class" not in outline:
        return fields
    module, name = outline["class"]
    kind = getattr(importlib.import_module(module), name) if module.startswith("commonwatt.") else None
    if not (isinstance(kind, type) and dataclasses.is_dataclass(kind)):
        raise ValueError(f"{module}.{name} is not one of the package's dataclasses")
    return kind(**fields)
