"""Reading result files (docs/results.md) with users' names kept as text."""

import json
from collections.abc import Callable, Mapping
from functools import cache, wraps
from pathlib import Path
from typing import Any, Self, TypeVar

import pandas as pd

from commonwatt.results.names import EVERY_DAY
from commonwatt.results.notes import note_text, notes_in
from commonwatt.storage.csv_out import FORMULA_START

_TEXT_COLUMNS = (
    *("case", "title", "group", "carriers", "currency", "point", "core", "shapley_in_core"),
    *("coalition", "worst_coalition", "player", "member", "label", "method", "in_core", "note"),
    *("time", "month", "section", "item", "value", "unit", "file", "column", "start", "series"),
    *("key", "meter_id", "rule", "site", "note_code", "note_values", "scenario", "worse_off"),
)

Derived = TypeVar("Derived")

RULE_TITLES = {
    "shapley": "Shapley value",
    "nucleolus": "Nucleolus",
    "nash_harsanyi": "Nash-Harsanyi",
    "equal_split": "Equal split",
    "pro_rata": "Pro rata",
    "internal_prices": "Internal prices",
    "dual_prices": "Marginal prices",
    "least_variance": "Least variance",
    "nearest_stable": "Nearest stable",
}


def read_table(path: Path) -> pd.DataFrame:
    table = pd.read_csv(path, dtype=dict.fromkeys(_TEXT_COLUMNS, str), keep_default_na=False, na_values=[""])
    for column in table.select_dtypes(exclude=["number", "bool"]):
        if pd.api.types.infer_dtype(table[column]) == "string":
            table[column] = table[column].str.replace(f"^'({FORMULA_START})", r"\1", regex=True)
    return table


def _worded(table: pd.DataFrame) -> pd.DataFrame:
    """Notes come from their codes. The tables of earlier releases have none, and keep their text."""
    if "note_code" not in table:
        return table
    cells = table[["note_code", "note_values"]].dropna()
    notes = {row: note_text(notes_in(codes, values)) for row, codes, values in cells.itertuples()}
    return table.assign(note=pd.Series(notes, dtype=object))


class CaseResults:
    """One case's files, by name. Each is read once, on first use: `table("members")`, `info("game")`.

    A table of every day takes the place of that of typical days. Its what-ifs, which try nothing, go by `every_day_`.
    """

    def __init__(self, files: Mapping[str, Path]) -> None:
        solved = sorted(files[EVERY_DAY].glob("*.csv")) if EVERY_DAY in files else []
        self.has_every_day = bool(solved)
        self.files = files = {
            **files,
            **{f"{EVERY_DAY}_" * path.name.startswith("what_if") + path.name: path for path in solved},
        }
        self.derived: dict[Callable[..., Any], Any] = {}
        self.table: Callable[[str], pd.DataFrame] = cache(
            lambda name: _worded(read_table(files[f"{name}.csv"]))
        )
        self.info: Callable[[str], dict[str, Any]] = cache(
            lambda name: json.loads(files[f"{name}.json"].read_text(encoding="utf-8"))
        )

    @property
    def case(self) -> dict[str, Any]:
        """`case.json`, or nothing for a bare game."""
        return self.info("case") if "case.json" in self.files else {}

    @property
    def currency(self) -> str:
        return self.case.get("currency") or ""

    @classmethod
    def of_folder(cls, folder: Path) -> Self:
        return cls({path.name: path for path in folder.iterdir()})


def once(derive: Callable[[CaseResults], Derived]) -> Callable[[CaseResults], Derived]:
    """For what several reports derive from the same results. It is shared, so nobody may change it."""

    @wraps(derive)
    def derived(results: CaseResults) -> Derived:
        if derive not in results.derived:
            results.derived[derive] = derive(results)
        return results.derived[derive]

    return derived
