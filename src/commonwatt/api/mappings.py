"""Cases and games from Python, in the form that a file would give, so that the same checks apply."""

import math
import os
from collections.abc import Iterable, Mapping
from datetime import date, time
from decimal import Decimal
from numbers import Real
from typing import Any

import numpy as np

from commonwatt.errors import InputError
from commonwatt.files.base.names import check_name
from commonwatt.files.base.options import FileOptions
from commonwatt.files.games import GameFile, game_in
from commonwatt.files.grid.grid import Grid

_MOST_DEPTH = 20


def plain_case(case: Mapping[str, Any]) -> dict[str, Any]:
    """Mappings, lists, text and None."""
    return _plain(case, ())


def game_of(values: Mapping[Any, float], kind: str) -> GameFile:
    if kind not in ("cost", "profit"):
        raise InputError(f"kind: it is 'cost' or 'profit', not {kind!r}.")
    if not hasattr(values, "items"):
        raise InputError('A game is a mapping, such as {"A": 10, "B": 10, "A+B": 14}.')
    # With the values first, no name is taken for a comment.
    rows = [(kind, "coalition"), *((_number(key, value), _coalition(key)) for key, value in values.items())]
    grid = Grid("The game", "mapping", np.array(rows, dtype=object), np.arange(len(rows)))
    return game_in(grid, FileOptions(), has_footers=False)


def _plain(item: Any, keys: tuple[str, ...]) -> Any:
    if len(keys) > _MOST_DEPTH:
        raise InputError(f"The case is more than {_MOST_DEPTH} levels deep, at {keys[0]}.")
    if isinstance(item, Mapping):
        plain = {_text(key, keys): _plain(part, (*keys, str(key))) for key, part in item.items()}
        if len(plain) < len(item):
            raise InputError(f"The case gives a key twice, under {'.'.join(keys) or 'its top level'}.")
        return plain
    if isinstance(item, list | tuple):
        return [_plain(part, (*keys, str(index))) for index, part in enumerate(item)]
    return None if item is None else _text(item, keys)


def _text(item: Any, keys: tuple[str, ...]) -> str:
    if isinstance(item, bool | np.bool_):
        return str(item).lower()
    if isinstance(item, os.PathLike):
        return os.fsdecode(item)
    if isinstance(item, str | Real | Decimal | date | time):
        return str(item)
    raise InputError(
        f"{'.'.join(keys)}: a case holds text, numbers, dates and paths, not {type(item).__name__}. "
        "Write a series to a CSV file, and give its path."
    )


def _coalition(key: Any) -> str:
    if isinstance(key, str) or not isinstance(key, Iterable):
        return str(key).strip()
    names = sorted(map(str, key)) if isinstance(key, frozenset) else map(str, key)
    try:
        return "+".join(map(check_name, names))
    except ValueError as error:
        raise InputError(f"The game: {error}.") from None


def _number(key: Any, value: Any) -> float:
    if isinstance(value, bool) or not isinstance(value, Real | Decimal) or not math.isfinite(value):
        raise InputError(f"The game: the value of {key} is {value!r}, which is not a finite number.")
    return float(value)
