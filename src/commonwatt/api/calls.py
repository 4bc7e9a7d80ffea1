"""`commonwatt run` and `commonwatt allocate`, for notebooks."""

import io
import json
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from numbers import Integral
from os import PathLike
from pathlib import Path
from typing import Any, Literal, cast

from commonwatt.api.mappings import game_of, plain_case
from commonwatt.api.results import Results, open_results
from commonwatt.errors import CommonwattError, InputError
from commonwatt.report.tables import read_table
from commonwatt.workflow.launch import run_case
from commonwatt.workflow.source import source_of
from commonwatt.workflow.steps.bare_game import GAME_TABLES, write_game_tables


def run(
    case: str | PathLike[str] | Mapping[str, Any],
    out: str | PathLike[str],
    *,
    cores: int | None = None,
    solver: str | None = None,
) -> Results:
    """Solve a case and write all its result files into `out`, which also keeps the cache.

    `case` is a file, or the same keys as a mapping, whose paths are relative to the working directory.
    """
    if cores is not None and not (isinstance(cores, Integral) and cores >= 1):
        raise InputError(f"cores: {cores!r} is not a positive whole number.")
    if not isinstance(case, str | PathLike | Mapping):
        raise InputError(f"A case is a path or a mapping, not {type(case).__name__}.")
    overrides = {"solver.name": solver} if solver else {}
    with _as_our_errors():
        if isinstance(case, Mapping):
            source = source_of(Path.cwd() / "case", overrides, plain_case(case))
        else:
            source = source_of(Path(case), overrides)
        with run_case(source, Path(out), cores):
            return open_results(out)


def allocate(game: Mapping[Any, float], kind: Literal["cost", "profit"] = "cost") -> Results:
    """Divide any game, such as `{"A": 10, "B": 10, "A+B": 14}`. A key may also be a tuple or set of names."""
    buffers = {name: io.StringIO() for name in GAME_TABLES}
    write_game_tables(game_of(game, kind), cast(Mapping[str, Path], buffers))
    items: dict[str, Any] = {"game": json.loads(buffers.pop("game.json").getvalue())}
    for name, buffer in buffers.items():
        buffer.seek(0)
        items[Path(name).stem] = read_table(cast(Path, buffer))
    return Results(None, items)


@contextmanager
def _as_our_errors() -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise CommonwattError(
            f"{error.filename}: {error.strerror}." if error.filename else str(error)
        ) from error
