"""Pydantic's errors as one plain message with file, line and key."""

import difflib
import re
import typing
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any, TypeVar

from pydantic import BaseModel, Tag, ValidationError

from commonwatt.errors import InputError
from commonwatt.spec.tree import Tree, origin_of

Model = TypeVar("Model", bound=BaseModel)
_MOST_LISTED = 25
_IS_TAG = re.compile(r"<\w+>|\[key\]")  # in the place of an error, but no key of the file


def validated(model: type[Model], tree: Tree, path: Path) -> Model:
    try:
        return model.model_validate(tree)
    except ValidationError as failure:
        errors = failure.errors()
        # A misspelt key also shows as a missing one.
        error = next((error for error in errors if error["type"] == "extra_forbidden"), errors[0])
        keys = [key for key in error["loc"] if not _IS_TAG.fullmatch(str(key))]
        raise key_error(tree, keys, path, _cause(model, list(error["loc"]), dict(error))) from None


def key_error(tree: Tree, keys: Sequence[Any], path: Path, cause: str) -> InputError:
    return InputError(f"{origin_of(tree, keys, path)}: {'.'.join(map(str, keys))}: {cause}.")


def nearest(word: str, known: Sequence[str]) -> str:
    """A hint to end a message with, less its full stop."""
    close = difflib.get_close_matches(word.lower(), known, n=1, cutoff=0.5)
    listed = ", ".join(known[:_MOST_LISTED]) + (", ..." if len(known) > _MOST_LISTED else "")
    return f"The nearest known one is '{close[0]}'" if close else f"Known are: {listed}"


def _cause(model: type[BaseModel], keys: list[Any], error: dict[str, Any]) -> str:
    kind, given, limits = error["type"], error["input"], error.get("ctx", {})
    if given is None and keys and re.fullmatch(r"[\d.]+", str(keys[-1])):
        return "a comma splits a number here. Write it with a decimal point and no thousands separator"
    if kind == "extra_forbidden":
        return f"this key is unknown. {nearest(str(keys[-1]), _known_keys(model, keys[:-1]))}"
    if kind == "value_error":
        return str(limits["error"])
    if kind == "missing":
        return "this key is missing"
    if given is None:
        return "it has no value"
    shown = (
        f"'{given[:80]}'"
        if isinstance(given, str)
        else "this"
        if isinstance(given, dict | list)
        else str(given)
    )
    for limit, wording in (("ge", "at least"), ("gt", "above"), ("le", "at most"), ("lt", "below")):
        if limit in limits:
            is_share = limit in ("le", "lt") and isinstance(limits[limit], int | float) and limits[limit] < 2
            hint = f". Write a share as a fraction: {_as_fraction(given)}" if is_share else ""
            return f"{given} must be {wording} {str(limits[limit]).removesuffix('.0')}{hint}"
    if kind.startswith(("float_", "finite_", "int_")):
        hint = ". Use a decimal point and no thousands separator" if "," in shown else ""
        return f"{shown} is not a {'whole ' if kind.startswith('int_') else ''}number{hint}"
    if kind.startswith("bool_"):
        return f"{shown} must be true or false"
    if kind in ("model_type", "dict_type"):
        return f"{shown} must be a mapping of the form key: value"
    return re.sub(r"^(Input|String|Value) should", f"{shown} must", error["msg"])


def _as_fraction(given: Any) -> str:
    percent = float(given) if 1 <= float(given) <= 100 else 95
    return f"{percent / 100:g} for {percent:g}%"


def _known_keys(model: type[BaseModel], keys: list[Any]) -> list[str]:
    annotation: Any = None
    for key in keys:
        annotation = (
            model.model_fields[key].annotation
            if key in model.model_fields
            else _tagged(annotation, key) or annotation
        )
        model = next(models_in(annotation), model)
    return [field.alias or name for name, field in model.model_fields.items()]


def _tagged(annotation: Any, tag: Any) -> Any:
    parts = typing.get_args(annotation)
    if any(isinstance(part, Tag) and part.tag == tag for part in parts):
        return annotation
    return next(filter(None, (_tagged(part, tag) for part in parts)), None)


def models_in(annotation: Any) -> Iterator[type[BaseModel]]:
    if isinstance(annotation, type) and issubclass(annotation, BaseModel):
        yield annotation
    for part in typing.get_args(annotation):
        yield from models_in(part)
