"""Saving and hashing the package's dataclasses, for the files that pass between workflow steps.

No pickle: opening somebody else's results must not run their code.
"""

import dataclasses
import hashlib
import importlib
import json
from pathlib import Path
from typing import Any

import numpy as np

from commonwatt.storage.atomic import atomic_path


def save(path: Path, item: Any) -> None:
    arrays: dict[str, Any] = {}
    outline = json.dumps(_encode(item, arrays)).encode()
    with atomic_path(path) as draft:
        np.savez(draft, outline=np.frombuffer(outline, dtype=np.uint8), **arrays)


def load(path: Path) -> Any:
    with np.load(path) as stored:
        arrays = dict(stored)
    return _decode(json.loads(arrays["outline"].tobytes()), arrays)


def digest(*items: Any) -> str:
    """32 hex digits that depend on content alone."""
    return hashlib.sha256(json.dumps(_encode(items, {})).encode()).hexdigest()[:32]


def _encode(item: Any, arrays: dict[str, Any]) -> Any:
    if isinstance(item, np.ndarray):
        name = hashlib.sha256(f"{item.dtype}{item.shape}".encode() + item.tobytes()).hexdigest()[:32]
        arrays[name] = item
        return {"array": name}
    if isinstance(item, np.generic):
        return item.item()
    if isinstance(item, tuple | list):
        return [_encode(part, arrays) for part in item]
    if isinstance(item, dict):
        return {"mapping": {key: _encode(part, arrays) for key, part in item.items()}}
    if dataclasses.is_dataclass(item):
        fields = {
            field.name: _encode(getattr(item, field.name), arrays) for field in dataclasses.fields(item)
        }
        return {"class": [type(item).__module__, type(item).__name__], "mapping": fields}
    return item


def _decode(outline: Any, arrays: dict[str, Any]) -> Any:
    if isinstance(outline, list):
        return tuple(_decode(part, arrays) for part in outline)
    if not isinstance(outline, dict):
        return outline
    if "array" in outline:
        return arrays[outline["array"]]
    fields = {key: _decode(part, arrays) for key, part in outline["mapping"].items()}
    if "class" not in outline:
        return fields
    module, name = outline["class"]
    kind = getattr(importlib.import_module(module), name) if module.startswith("commonwatt.") else None
    if not (isinstance(kind, type) and dataclasses.is_dataclass(kind)):
        raise ValueError(f"{module}.{name} is not one of the package's dataclasses")
    return kind(**fields)
