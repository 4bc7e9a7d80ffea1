"""Saving and hashing the package's dataclasses, for the files that pass between workflow steps.

No pickle: opening somebody else's results must not run their code.
"""

import dataclasses
import hashlib
import importlib
import json
import weakref
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np

from commonwatt.storage.atomic import atomic_path

_ALIGNMENT = 8
_names: dict[int, str] = {}  # of the read-only arrays, by their ids: many members hold the same tariff


def save(path: Path, item: Any) -> None:
    """All arrays go into one buffer: thousands of small entries would take seconds to read."""
    arrays: dict[str, np.ndarray] = {}
    outline, places, size = _encode(item, arrays), {}, 0
    for name, array in arrays.items():
        places[name] = (size, array.dtype.str, array.shape)
        size += -(-array.nbytes // _ALIGNMENT) * _ALIGNMENT
    buffer = np.zeros(size, dtype=np.uint8)
    for name, array in arrays.items():
        np.ndarray(array.shape, array.dtype, buffer, places[name][0])[...] = array
    text = json.dumps({"item": outline, "places": places}).encode()
    with atomic_path(path) as draft:
        np.savez(draft, outline=np.frombuffer(text, dtype=np.uint8), buffer=buffer)


def load(path: Path, field: str | None = None) -> Any:
    """The saved item, or one of its fields. Its arrays are read-only."""
    with np.load(path) as stored:
        outline, loaded = json.loads(stored["outline"].tobytes()), dict[str, np.ndarray]()
        buffer = None

        def array(name: str) -> np.ndarray:
            nonlocal buffer
            if name not in loaded:
                buffer = stored["buffer"] if buffer is None else buffer
                start, kind, shape = outline["places"][name]
                if np.dtype(kind).hasobject:
                    raise ValueError(f"{path} holds more than numbers")
                loaded[name] = np.ndarray(shape, kind, buffer, start)
                loaded[name].flags.writeable = False
                _remember(loaded[name], name)
            return loaded[name]

        return _decode(outline["item"]["mapping"][field] if field else outline["item"], array)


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
