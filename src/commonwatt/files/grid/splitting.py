"""Text and a workbook's rows as a rectangle of cells, with the line of each row."""

import csv
import io
import re
from collections.abc import Iterable, Sequence
from datetime import date, datetime, time, timedelta
from functools import cache
from itertools import chain, repeat
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from commonwatt.errors import InputError
from commonwatt.files.base.cells import Cell, Cells

_MOST_CELLS = 60_000_000
_LARGE_TEXT, _MOST_NARROW = 3_000_000, 40  # letters and columns
_DELIMITERS = {"\t": "tab", ";": "semicolon", "|": "bar", ",": "comma"}  # a comma may be a decimal mark
_INVISIBLE = " \t\r\n\xa0\u202f\u3000\u200b\u200e\ufeff"


def split_text(path: Path, text: str, is_unwrapped: bool = False) -> tuple[Cells, NDArray[np.int64], str]:
    """Also returns the name of the separator."""
    if declared := re.match(r'"?sep=([\t;|,])"?(?=[\r\n])', text):
        delimiter, text = declared[1], text[declared.end() :]
    else:
        sample = re.sub(r'"[^"]*"', "0", text[:50_000]).splitlines()[:400]
        sample = [re.sub(r"(?<=[A-Za-z])\|(?=[A-Za-z])", "", line) for line in sample]  # as in BZN|NL
        lines_with = {mark: sum(mark in line.strip(" " + mark) for line in sample) for mark in _DELIMITERS}
        delimiter = next(
            mark for mark, count in lines_with.items() if count >= 0.6 * max(lines_with.values())
        )
    cells, lines = _split_plain(path, text, delimiter) or _split_quoted(path, text, delimiter)
    if cells.shape[1] == 1 and text.lstrip().startswith('"') and not is_unwrapped:
        # A spreadsheet that took each line for one cell saves it in quotation marks.
        inner = "\n".join(re.sub("[\r\n]", " ", cell) for cell in cells[:, 0].tolist())
        cells, rows, name = split_text(path, inner, is_unwrapped=True)
        return cells, lines[rows - 1], name
    return cells, lines, _DELIMITERS[delimiter]


def _split_quoted(path: Path, text: str, delimiter: str) -> tuple[Cells, NDArray[np.int64]]:
    reader = csv.reader(io.StringIO(text, newline=""), delimiter=delimiter, skipinitialspace=True)
    if re.search(rf'[\n{delimiter}]"[^"\n]+\Z', text[-200:]) and text.count('"') % 2:
        raise InputError(
            f"{path}: the file ends within quotation marks, so it is cut off. Download it again."
        )
    try:
        return rectangle(path, ((reader.line_num, cells) for cells in reader))
    except csv.Error as error:
        raise InputError(
            f"{path}, line {reader.line_num}: {error}. Is a quotation mark left open?"
        ) from error


def _split_plain(path: Path, text: str, delimiter: str) -> tuple[Cells, NDArray[np.int64]] | None:
    """None if quotation marks do more than wrap whole cells."""
    lines = text.replace("\r\n", "\n").replace("\r", "\n").split("\n")
    while len(lines) > 1 and not lines[-1].strip(delimiter):  # a spreadsheet may save a million of them
        lines.pop()
    widths = np.fromiter(map(str.count, lines, repeat(delimiter)), np.int64, len(lines)) + 1
    numbers, width = np.arange(1, len(lines) + 1), int(widths.max())
    try:
        if len(text) > _LARGE_TEXT and width <= _MOST_NARROW and width * len(lines) <= _MOST_CELLS:
            return _padded(path, _large_cells(lines, delimiter, width), np.full(len(lines), width), numbers)
        texts = delimiter.join(lines).split(delimiter)
        cells = map(cache(_unquoted), texts) if '"' in text else map(str.strip, texts, repeat(_INVISIBLE))
        return _padded(path, np.fromiter(cells, object, len(texts)), widths, numbers)
    except ValueError:
        return None


def _large_cells(lines: list[str], delimiter: str, width: int) -> Cells:
    """An export repeats most of its cells. Each distinct one is made only once, which saves time and memory."""
    import polars as pl

    content = "\n".join([delimiter.join(map(str, range(width))), *lines, ""]).encode()
    frame = pl.read_csv(content, separator=delimiter, quote_char=None, infer_schema=False).fill_null("")
    cells = np.empty((len(lines), width), dtype=object)
    for place, column in enumerate(frame):
        distinct = column.unique()
        codes = column.cast(pl.Enum(distinct)).to_physical().to_numpy()
        cells[:, place] = np.array(list(map(_unquoted, distinct.to_list())), dtype=object)[codes]
    return cells.ravel()


def _unquoted(text: str) -> str:
    if '"' in text:
        before, text, after = text.split('"')
        if before not in ("", "=") or after:
            raise ValueError(text)
    return text.strip(_INVISIBLE)


def rectangle(path: Path, numbered: Iterable[tuple[int, Sequence[Any]]]) -> tuple[Cells, NDArray[np.int64]]:
    rows, lines = [], []
    for line, values in numbered:
        cells = [_cell(value) for value in values] if any(value is not None for value in values) else []
        while cells and cells[-1] == "":
            cells.pop()
        if cells:
            rows.append(cells)
            lines.append(line)
    widths = np.array([len(row) for row in rows], dtype=np.int64)
    flat = np.fromiter(chain.from_iterable(rows), object, widths.sum())
    return _padded(path, flat, widths, np.array(lines, dtype=np.int64))


def _padded(
    path: Path, cells: Cells, widths: NDArray[np.int64], lines: NDArray[np.int64]
) -> tuple[Cells, NDArray[np.int64]]:
    """Rows of one length, less the empty ones."""
    width = int(widths.max(initial=1))
    if width * len(widths) > _MOST_CELLS:
        raise InputError(f"{path}: its rows and columns make more than {_MOST_CELLS:,} cells, the limit.")
    if len(cells) < width * len(widths):
        given, cells = cells, np.full((len(widths), width), "", dtype=object)
        cells[np.arange(width) < widths[:, None]] = given
    cells = cells.reshape(-1, width)
    empty = cells[:, 0] == ""
    empty[empty] = (cells[empty] == "").all(axis=1)
    return (cells[~empty], lines[~empty]) if empty.any() else (cells, lines)


def _cell(value: Any) -> Cell:
    if isinstance(value, str):
        text = value.strip(_INVISIBLE)
        return text[2:-1] if text.startswith('="') and text.endswith('"') else text
    if value is None or isinstance(value, bool):
        return "" if value is None else str(value).lower()
    if isinstance(value, datetime):
        if value.year <= 1900:  # how a workbook stores 24:00
            return _cell(value - datetime(1899, 12, 31))
        rounded = (value + timedelta(seconds=0.5)).replace(microsecond=0)
        return rounded.isoformat(" ").removesuffix(" 00:00:00")
    if isinstance(value, time):
        return _cell(datetime.combine(date.min, value) - datetime.min)
    if isinstance(value, timedelta):
        seconds = round(value.total_seconds())
        return f"{seconds // 3600:02}:{seconds // 60 % 60:02}:{seconds % 60:02}"
    return value.isoformat() if isinstance(value, date) else float(value)
