"""Tables and topics, which a sheet and a page both show."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cache
from typing import Any

import pandas as pd

from commonwatt.report.phrases import decimals_for

PERCENT = "0.00%"
CENTS = "#,##0.00"
COUNT = "#,##0"
_VERDICTS = {"true": ("Yes", "good"), "false": ("No", "bad"), "unknown": ("Not proven", "unsure")}


@dataclass(frozen=True)
class Column:
    title: str
    number_format: str | None = None  # Excel's. None: a column of text
    span: int = 1  # of a sheet's columns


@dataclass(frozen=True)
class Cell:
    """A value that departs from its column. A plain NaN reads "n/a", and None is left empty."""

    value: Any
    style: str | None = None
    number_format: str | None = None
    approximate: bool = False


@dataclass(frozen=True)
class Exhibit:
    """The first cell of a row names it."""

    columns: Sequence[Column] = ()
    rows: Sequence[Sequence[Any]] = ()
    total: Sequence[Any] = ()
    notes: Sequence[str] = ()

    def __bool__(self) -> bool:
        return bool(self.columns)


@dataclass(frozen=True)
class Topic:
    """Empty sentences are left out."""

    title: str
    sentences: Sequence[str] = ()
    exhibit: Exhibit = field(default_factory=Exhibit)
    is_list: bool = False

    def __bool__(self) -> bool:
        return bool(any(self.sentences) or self.exhibit)


def tabulated(
    table: pd.DataFrame, columns: dict[str, Column], notes: Sequence[str] = (), with_total: bool = False
) -> Exhibit:
    sums = (table[name].sum() if column.number_format else None for name, column in list(columns.items())[1:])
    rows = table[list(columns)].to_numpy(object).tolist()
    return Exhibit(list(columns.values()), rows, ["Total", *sums] if with_total else (), notes)


def verdict(in_core: Any) -> Cell:
    return Cell(*_VERDICTS.get(in_core, ("n/a", None)))


def fixed(typical: float, usual_decimals: int) -> str:
    """A number format that still shows values a tenth as large as the typical one."""
    return with_decimals(decimals_for(typical / 10, usual_decimals))


def with_decimals(decimals: int) -> str:
    return f"#,##0.{'0' * decimals}".rstrip(".")


def shown(number: float, number_format: str) -> str:
    """Near enough what Excel shows."""
    return format(number, _format_spec(number_format))


@cache
def _format_spec(number_format: str) -> str:
    if number_format == "General" or "E" in number_format:
        return ".6g"
    decimals = number_format.partition(".")[2].count("0")
    return f"z,.{decimals}{'%' if '%' in number_format else 'f'}"
