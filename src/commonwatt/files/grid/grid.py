"""CSV or xlsx as rows of cells, before anything is known of their meaning."""

import dataclasses
import io
import warnings
import zipfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cached_property
from itertools import islice
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from commonwatt.errors import InputError
from commonwatt.files.base.cells import Cell, Cells, Mask
from commonwatt.files.base.options import FileOptions
from commonwatt.files.base.text import and_more, decode, folded, quoted
from commonwatt.files.grid.from_json import is_json, json_rows
from commonwatt.files.grid.packed import is_zip, read_content
from commonwatt.files.grid.splitting import rectangle, split_text

MOST_ROWS = 2_000_000
LINES_PER_SOURCE = 10_000_000
_MOST_UNPACKED_MB = 500


class Row(NamedTuple):
    line: int
    cells: list[Cell]  # none blank at the end

    def at(self, column: int) -> Cell:
        return self.cells[column] if column < len(self.cells) else ""


@dataclass(frozen=True, eq=False)
class Grid:
    source: str  # the file, and the sheet, for messages
    form: str
    cells: Cells  # by row and column; no row is empty
    lines: NDArray[np.int64]  # where each row stands; from `LINES_PER_SOURCE` on, in `more_sources`
    comma_separated: bool = False
    encoding: str = "utf-8"
    more_sources: tuple[str, ...] = ()
    block: str | None = None  # the number of the table that the user chose

    def __len__(self) -> int:
        return len(self.lines)

    @cached_property
    def rows(self) -> list[Row]:
        return [self.row(index) for index in range(len(self))]

    def row(self, index: int) -> Row:
        cells = self.cells[index].tolist()
        while cells and cells[-1] == "":
            cells.pop()
        return Row(int(self.lines[index]), cells)

    def take(self, rows: slice | Mask | NDArray[np.intp]) -> "Grid":
        return dataclasses.replace(self, cells=self.cells[rows], lines=self.lines[rows])

    def with_column(self, column: int, cells: Cells | list[str]) -> "Grid":
        changed = self.cells.copy()
        changed[:, column] = cells
        return dataclasses.replace(self, cells=changed)

    def sample(self, count: int) -> "Grid":
        """About that many rows, from all over."""
        return self.take(slice(None, None, len(self) // count + 1))

    def place(self, row: Row, beside: Row | None = None) -> str:
        """The file and line. The file is left out if it is that of the row `beside`."""
        number, line = divmod(row.line, LINES_PER_SOURCE)
        if beside and beside.line // LINES_PER_SOURCE == number:
            return f"line {line}"
        return (self.source, *self.more_sources)[number] + (f", line {line}" if line else "")

    def error(self, cause: str, row: Row | None = None, kind: type[InputError] = InputError) -> InputError:
        more = and_more(1 + len(self.more_sources))
        return kind(f"{self.place(row) if row else self.source + more}: {cause}")


def read_grid(path: Path, options: FileOptions) -> Grid:
    content = read_content(path)
    if is_zip(content) or options.sheet:
        return workbook_grid(path, content, options.sheet, lambda _: False)
    return text_grid(path, *decode(path, content, options.encoding))


def workbook_grid(path: Path, content: bytes, sheet: str | None, is_meant: Callable[[Grid], object]) -> Grid:
    """`is_meant` may tell the sheet among several."""
    if not is_zip(content):
        raise InputError(f"{path}: `sheet` is set, but this is not an xlsx workbook. Remove it.")
    with open_workbook(path, content) as book:
        grids = [
            sheet_grid(path, book, title)
            for title in ([sheet] if sheet else [s.title for s in book.worksheets])
        ]
        # A sheet of notes holds no table.
        tables = [grid for grid in grids if (grid.cells[:, 1:] != "").any(axis=1).sum() > 1] or grids[:1]
        tables = list(filter(is_meant, tables)) or tables
        if len(tables) > 1:
            raise InputError(
                f"{path}: several sheets hold tables. Set `sheet` to one of {quoted(book.sheetnames)}."
            )
        return _with_rows(tables[0])


def text_grid(path: Path, text: str, encoding: str) -> Grid:
    if is_json(text):
        return Grid(
            str(path), "JSON", *rectangle(path, ((0, row) for row in json_rows(path, text))), True, encoding
        )
    if text.count("\n" if "\n" in text else "\r") > MOST_ROWS:
        raise InputError(f"{path}: the file has more than {MOST_ROWS:,} lines, which is the limit.")
    cells, lines, separator = split_text(path, text)
    form = f"{encoding} text, separated by {separator}s"
    return _with_rows(Grid(str(path), form, cells, lines, separator == "comma", encoding))


def _with_rows(grid: Grid) -> Grid:
    if not len(grid):
        raise grid.error("there is nothing in it.")
    return grid


@contextmanager
def open_workbook(path: Path, content: bytes, *, formulas: bool = False) -> Iterator[Any]:
    import openpyxl

    try:
        with zipfile.ZipFile(io.BytesIO(content)) as packed:
            if sum(part.file_size for part in packed.infolist()) > _MOST_UNPACKED_MB * 1e6:
                raise InputError(
                    f"{path}: the workbook unpacks to more than the limit of {_MOST_UNPACKED_MB} MB."
                )
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # about styles and extensions, which are not read
            yield openpyxl.load_workbook(io.BytesIO(content), read_only=True, data_only=not formulas)
    except InputError:
        raise
    except Exception as error:  # openpyxl passes on whatever its zip and XML parsers raise
        raise InputError(f"{path}: this cannot be read as an xlsx workbook ({error}).") from error


def sheet_grid(path: Path, book: Any, name: str) -> Grid:
    sheet = next((sheet for sheet in book.worksheets if folded(sheet.title) == folded(name)), None)
    if sheet is None:
        raise InputError(f"{path}: there is no sheet '{name}'. The sheets are {quoted(book.sheetnames)}.")
    sheet.reset_dimensions()  # some exporters state a wrong size
    cells, lines = rectangle(path, enumerate(islice(sheet.iter_rows(values_only=True), MOST_ROWS), 1))
    return Grid(f"{path}, sheet '{sheet.title}'", "xlsx workbook", cells, lines)
