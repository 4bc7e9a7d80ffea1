"""A folder of results as DataFrames."""

import json
import os
import warnings
from collections.abc import Mapping
from os import PathLike
from pathlib import Path
from typing import Any

import pandas as pd

from commonwatt.errors import CommonwattError, InputError
from commonwatt.report.tables import EVERY_DAY, read_table
from commonwatt.workflow.receipts import outdated_files

_SIGNS_OF_RESULTS = ("case.json", "game.json", "study.csv", "sweep.csv")
_READ_AT_ONCE_BYTES = 2_000_000


class Results:
    """Each table is a DataFrame attribute, named like its file, and each JSON file a dict.

    Small files are read at once, so that a later run into the same folder changes nothing here.
    """

    case: dict[str, Any]
    game: dict[str, Any]
    allocations: pd.DataFrame
    coalitions: pd.DataFrame
    core: pd.DataFrame
    fairness: pd.DataFrame
    members: pd.DataFrame
    settlement: pd.DataFrame

    def __init__(
        self, folder: Path | None, items: Mapping[str, Any], unread: Mapping[str, Path] | None = None
    ) -> None:
        self.folder = folder
        self.names = tuple(sorted([*items, *(unread or {})]))
        self._unread = {name: (path, _version(path)) for name, path in (unread or {}).items()}
        vars(self).update(items)

    def __getattr__(self, name: str) -> pd.DataFrame:
        state = vars(self)  # empty while a copy is made
        if name not in state.get("_unread", ()):
            raise AttributeError(
                f"These results have no '{name}'. They have {', '.join(state.get('names', ()))}."
            )
        path, version = self._unread[name]
        if not path.exists() or _version(path) != version:
            raise CommonwattError(f"{path} has changed since these results were opened. Open them again.")
        state[name] = _read(path)
        return state[name]

    def __dir__(self) -> list[str]:
        return ["folder", "names", *self.names]

    def __repr__(self) -> str:
        return f"<Results{f' of {self.folder}' if self.folder else ''}: {', '.join(self.names)}>"


def open_results(folder: str | PathLike[str]) -> Results:
    """Of a case, a game, a study or a sweep, from this release or an earlier one.

    Tables from before the case last changed are left out, with a warning.
    """
    folder = Path(folder).absolute()
    if not any((folder / name).is_file() for name in _SIGNS_OF_RESULTS):
        raise InputError(
            f"{folder}: {'it holds no results' if folder.is_dir() else 'there is no such folder'}."
        )
    files = {
        path.stem: path
        for suffix in ("json", "csv", "parquet")
        for path in folder.glob(f"[a-z]*.{suffix}")
        if path.stem.isidentifier() and path.stem not in ("folder", "names") and path.is_file()
    }
    outdated = outdated_files(folder / "work" / "receipts")
    if left_out := sorted(name for name, path in files.items() if Path(os.path.normpath(path)) in outdated):
        warnings.warn(
            f"{folder}: the case has changed since {', '.join(left_out)} were written, so they are left out. "
            "Run it again.",
            stacklevel=2,
        )
        files = {name: path for name, path in files.items() if name not in left_out}
    if folder / EVERY_DAY not in outdated:
        files |= {f"{EVERY_DAY}_{path.stem}": path for path in (folder / EVERY_DAY).glob("[a-z]*.csv")}
    if (folder / "sweep.json").is_file():
        files["sweep_info"] = folder / "sweep.json"
    large = {name: path for name, path in files.items() if path.stat().st_size > _READ_AT_ONCE_BYTES}
    return Results(folder, {name: _read(path) for name, path in files.items() if name not in large}, large)


def _version(path: Path) -> tuple[int, int]:
    status = path.stat()
    return status.st_size, status.st_mtime_ns


def _read(path: Path) -> Any:
    try:
        if path.suffix == ".json":
            return json.loads(path.read_text(encoding="utf-8"))
        return read_table(path) if path.suffix == ".csv" else _read_parquet(path)
    except (OSError, ValueError) as error:
        raise InputError(f"{path} cannot be read as a result: {str(error).strip()}") from error


def _read_parquet(path: Path) -> pd.DataFrame:
    """pandas itself would need PyArrow."""
    import polars as pl

    try:
        with path.open("rb") as stream:  # polars takes a path for a pattern
            table = pl.read_parquet(stream)
    except pl.exceptions.PolarsError as error:
        raise ValueError(str(error)) from error
    columns = {}
    for column in table.iter_columns():
        if column.dtype.is_numeric():
            columns[column.name] = column.to_numpy()
        else:  # rows share their few texts
            texts = column.unique().cast(pl.String)
            columns[column.name] = texts.to_numpy()[column.cast(pl.Enum(texts)).to_physical().to_numpy()]
    return pd.DataFrame(columns)
