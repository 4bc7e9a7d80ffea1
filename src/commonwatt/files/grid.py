"""CSV or xlsx as rows of cells, before anything is known of their meaning."""

import csv
import io
import re
import warnings
import zipfile
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from datetime import date, datetime, time, timedelta
from itertools import islice
from pathlib import Path
from typing import Any, NamedTuple

from commonwatt.errors import InputError
from commonwatt.files.options import FileOptions
from commonwatt.files.text import decode, folded, quoted, read_bytes

MOST_MB = 100
MOST_ROWS = 2_000_000
_MOST_UNPACKED_MB = 500
_DELIMITERS = {"\t": "tab", ";": "semicolon", "|": "bar", ",": "comma"}  # a comma may be a decimal mark
_INVISIBLE = " \t\r\n\xa0\u202f\u3000\u200b\u200e\ufeff"

Cell = str | float  # a float is a number that a workbook stored as one


class Row(NamedTuple):
    line: int
    cells: list[Cell]  # none blank at the end

    def at(self, column: int) -> Cell:
        return self.cells[column] if column < len(self.cells) else ""


@dataclass(frozen=True)
class Grid:
    source: str  # the file, and the sheet, for messages
    form: str
    rows: list[Row]  # none empty
    comma_separated: bool = False
    encoding: str = "utf-8"

    def error(self, cause: str, row: Row | None = None) -> InputError:
        return InputError(f"{self.source}{f', line {row.line}' if row else ''}: {cause}")


def read_grid(path: Path, options: FileOptions) -> Grid:
    content = read_bytes(path, MOST_MB)
    if content.startswith(b"\xd0\xcf\x11\xe0"):
        raise InputError(
            f"{path}: this is an old or a password-protected workbook. Save it as plain xlsx or CSV."
        )
    if content.startswith(b"PK\x03\x04"):
        grid = _read_sheet(path, options.sheet)
    elif options.sheet:
        raise InputError(f"{path}: `sheet` is set, but this is not an xlsx workbook.")
    else:
        grid = _read_text(path, *decode(path, content, options.encoding))
    if not grid.rows:
        raise grid.error("there is nothing in it.")
    return grid


def _read_text(path: Path, text: str, encoding: str) -> Grid:
    if max(text.count("\n"), text.count("\r")) > MOST_ROWS:
        raise InputError(f"{path}: the file has more than {MOST_ROWS:,} lines, which is the limit.")
    if declared := re.match(r'"?sep=([\t;|,])"?(?=[\r\n])', text):
        delimiter, text = declared[1], text[declared.end() :]
    else:
        sample = re.sub(r'"[^"]*"', "x", text[:50_000]).splitlines()
        lines_with = {mark: sum(mark in line.strip(" " + mark) for line in sample) for mark in _DELIMITERS}
        delimiter = next(
            mark for mark, count in lines_with.items() if count >= 0.6 * max(lines_with.values())
        )
    reader = csv.reader(io.StringIO(text, newline=""), delimiter=delimiter, skipinitialspace=True)
    try:
        rows = _rows((reader.line_num, cells) for cells in reader)
    except csv.Error as error:
        raise InputError(
            f"{path}, line {reader.line_num}: {error}. Is a quotation mark left open?"
        ) from error
    form = f"{encoding} text, separated by {_DELIMITERS[delimiter]}s"
    return Grid(str(path), form, rows, delimiter == ",", encoding)


@contextmanager
def open_workbook(path: Path, *, formulas: bool = False) -> Iterator[Any]:
    import openpyxl

    try:
        with zipfile.ZipFile(path) as packed:
            if sum(part.file_size for part in packed.infolist()) > _MOST_UNPACKED_MB * 1e6:
                raise InputError(
                    f"{path}: the workbook unpacks to more than the limit of {_MOST_UNPACKED_MB} MB."
                )
        with path.open("rb") as stream, warnings.catch_warnings():
            warnings.simplefilter("ignore")  # about styles and extensions, which are not read
            yield openpyxl.load_workbook(stream, read_only=True, data_only=not formulas)
    except InputError:
        raise
    except Exception as error:  # openpyxl passes on whatever its zip and XML parsers raise
        raise InputError(f"{path}: this cannot be read as an xlsx workbook ({error}).") from error


def sheet_grid(path: Path, book: Any, name: str) -> Grid:
    sheet = next((sheet for sheet in book.worksheets if folded(sheet.title) == folded(name)), None)
    if sheet is None:
        raise InputError(f"{path}: there is no sheet '{name}'. The sheets are {quoted(book.sheetnames)}.")
    sheet.reset_dimensions()  # some exporters state a wrong size
    rows = _rows(enumerate(islice(sheet.iter_rows(values_only=True), MOST_ROWS), 1))
    return Grid(f"{path}, sheet '{sheet.title}'", "xlsx workbook", rows)


def _read_sheet(path: Path, name: str | None) -> Grid:
    with open_workbook(path) as book:
        grids = [
            sheet_grid(path, book, title)
            for title in ([name] if name else [s.title for s in book.worksheets])
        ]
        # A sheet of notes holds no table.
        tables = [grid for grid in grids if sum(len(row.cells) > 1 for row in grid.rows) > 1] or grids[:1]
        if len(tables) > 1:
            raise InputError(
                f"{path}: several sheets hold tables. Set `sheet` to one of {quoted(book.sheetnames)}."
            )
        return tables[0]


def _rows(numbered: Iterable[tuple[int, Iterable[Any]]]) -> list[Row]:
    rows = []
    for line, values in numbered:
        cells = [_cell(value) for value in values]
        while cells and cells[-1] == "":
            cells.pop()
        if cells:
            rows.append(Row(line, cells))
    return rows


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


def cell_text(cell: Cell) -> str:
    return cell if isinstance(cell, str) else f"{cell:.15g}"
