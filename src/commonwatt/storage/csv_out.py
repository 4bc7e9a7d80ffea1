"""Writing result files in one format, without the cost of importing pandas."""

import csv
import json
import math
import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from io import StringIO
from pathlib import Path
from typing import Any, TextIO

import numpy as np

from commonwatt.storage.atomic import atomic_path

# A spreadsheet would run such text, so it gets an apostrophe in front. Names never need one.
FORMULA_START = r"'*[=+@\t\r-]"
_FORMULA = re.compile(FORMULA_START)


def write_csv(path: Path | StringIO, columns: Sequence[str], rows: Iterable[Sequence[Any]]) -> None:
    with _opened(path) as stream:
        writer = csv.writer(stream, lineterminator="\n")
        writer.writerow(columns)
        writer.writerows(map(_cell, row) for row in rows)


def write_columns(path: Path | StringIO, columns: Mapping[str, Iterable[Any]]) -> None:
    write_csv(path, list(columns), zip(*columns.values(), strict=True))


def write_json(path: Path | StringIO, content: Mapping[str, Any]) -> None:
    with _opened(path) as stream:
        stream.write(json.dumps(content, indent=2, ensure_ascii=False) + "\n")


@contextmanager
def _opened(path: Path | StringIO) -> Iterator[TextIO]:
    if isinstance(path, StringIO):
        yield path
    else:
        with atomic_path(path) as draft, draft.open("w", encoding="utf-8", newline="") as stream:
            yield stream


def as_text(text: str) -> str:
    return f"'{text}" if _FORMULA.match(text) else text


def _cell(value: Any) -> Any:
    if isinstance(value, float):
        return "" if math.isnan(value) else f"{value + 0.0:.14g}"  # adding zero turns -0 into 0
    if isinstance(value, bool | np.bool_):
        return "true" if value else "false"
    return as_text(value) if isinstance(value, str) else value
