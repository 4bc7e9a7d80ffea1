"""CSV or xlsx as rows of cells, before anything is known of their meaning."""

import csv
import dataclasses
import io
import re
import warnings
import zipfile
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from datetime import date, datetime, time, timedelta
from functools import cached_property
from itertools import chain, islice, repeat
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from commonwatt.errors import InputError
from commonwatt.files.cells import Cell, Cells, Mask
from commonwatt.files.cells import cell_text as cell_text
from commonwatt.files.options import FileOptions
from commonwatt.files.text import decode, folded, quoted, read_bytes

MOST_MB = 100
MOST_ROWS = 2_000_000
LINES_PER_SOURCE = 10_000_000
_MOST_CELLS = 60_000_000
_MOST_UNPACKED_MB = 500
_DELIMITERS = {"\t": "tab", ";": "semicolon", "|": "bar", ",": "comma"}  # a comma may be a decimal mark
_INVISIBLE = " \t\r\n\xa0\u202f\u3000\u200b\u200e\ufeff"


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

    def sample(self, count: int) -> "Grid":
        """About that many rows, from all over."""
        return self.take(slice(None, None, len(self) // count + 1))

    def place(self, row: Row, beside: Row | None = None) -> str:
        """The file and line. The file is left out if it is that of the row `beside`."""
        number, line = divmod(row.line, LINES_PER_SOURCE)
        if beside and beside.line // LINES_PER_SOURCE == number:
            return f"line {line}"
        return (self.source, *self.more_sources)[number] + (f", line {line}" if line else "")

    def error(self, cause: str, row: Row | None = None) -> InputError:
        more = f" and {len(self.more_sources)} more" if self.more_sources else ""
        return InputError(f"{self.place(row) if row else self.source + more}: {cause}")


def read_grid(path: Path, options: FileOptions) -> Grid:
    return grid_of(path, read_bytes(path, MOST_MB), options, lambda _: False)


def is_workbook(content: bytes) -> bool:
    return content.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0"))


def grid_of(path: Path, content: bytes, options: FileOptions, is_meant: Callable[[Grid], bool]) -> Grid:
    """`is_meant` may tell the sheet among several."""
    if content.startswith(b"\xd0\xcf\x11\xe0"):
        raise InputError(
            f"{path}: this is an old or a password-protected workbook. Save it as plain xlsx or CSV."
        )
    if content.startswith(b"PK\x03\x04"):
        grid = _read_sheet(path, options.sheet, is_meant)
    elif options.sheet:
        raise InputError(f"{path}: `sheet` is set, but this is not an xlsx workbook.")
    else:
        grid = _read_text(path, *decode(path, content, options.encoding))
    if not len(grid):
        raise grid.error("there is nothing in it.")
    return grid


def _read_text(path: Path, text: str, encoding: str) -> Grid:
    if max(text.count("\n"), text.count("\r")) > MOST_ROWS:
        raise InputError(f"{path}: the file has more than {MOST_ROWS:,} lines, which is the limit.")
    if declared := re.match(r'"?sep=([\t;|,])"?(?=[\r\n])', text):
        delimiter, text = declared[1], text[declared.end() :]
    else:
        sample = re.sub(r'"[^"]*"', "0", text[:50_000]).splitlines()[:400]
        sample = [re.sub(r"(?<=[A-Za-z])\|(?=[A-Za-z])", "", line) for line in sample]  # as in BZN|NL
        lines_with = {mark: sum(mark in line.strip(" " + mark) for line in sample) for mark in _DELIMITERS}
        delimiter = next(
            mark for mark, count in lines_with.items() if count >= 0.6 * max(lines_with.values())
        )
    form = f"{encoding} text, separated by {_DELIMITERS[delimiter]}s"
    bare = _without_needless_quotes(text, delimiter)
    cells, lines = (
        _split_quoted(path, text, delimiter) if '"' in bare else _split_plain(path, bare, delimiter)
    )
    return Grid(str(path), form, cells, lines, delimiter == ",", encoding)


def _without_needless_quotes(text: str, delimiter: str) -> str:
    """If all of them just wrap whole cells. Else the text as it is."""
    if '"' not in text:
        return text
    parts = f"\n{text}\n".replace(f'{delimiter}="', f'{delimiter}"').split('"')
    edges = {part[-1:] for part in parts[:-1:2]} | {part[:1] for part in parts[2::2]}
    inside = "".join(parts[1::2])
    needed = not edges <= {delimiter, "\r", "\n"} or any(mark in inside for mark in (delimiter, "\r", "\n"))
    return text if needed else "".join(parts)[1:]


def _split_quoted(path: Path, text: str, delimiter: str) -> tuple[Cells, NDArray[np.int64]]:
    reader = csv.reader(io.StringIO(text, newline=""), delimiter=delimiter, skipinitialspace=True)
    if re.search(rf'[\n{delimiter}]"[^"\n]+\Z', text[-200:]) and text.count('"') % 2:
        raise InputError(
            f"{path}: the file ends within quotation marks, so it is cut off. Download it again."
        )
    try:
        return _rectangle(path, ((reader.line_num, cells) for cells in reader))
    except csv.Error as error:
        raise InputError(
            f"{path}, line {reader.line_num}: {error}. Is a quotation mark left open?"
        ) from error


def _split_plain(path: Path, text: str, delimiter: str) -> tuple[Cells, NDArray[np.int64]]:
    """Without quotation marks, one split of the whole text does."""
    text = text.replace("\r\n", "\n").replace("\r", "\n").rstrip("\n") + "\n"
    codes = np.frombuffer(text.encode(errors="replace"), np.uint8)
    cuts = np.flatnonzero((codes == ord(delimiter)) | (codes == ord("\n")))
    widths = np.diff(np.flatnonzero(codes[cuts] == ord("\n")), prepend=-1)
    cells: list[Any] = text.replace("\n", delimiter).split(delimiter)[:-1]
    edges = codes[np.r_[0, cuts - 1, cuts[:-1] + 1]]
    if ((edges > 127) | (edges == ord(" ")) | ((edges == ord("\t")) & (delimiter != "\t"))).any():
        cells = list(map(str.strip, cells, repeat(_INVISIBLE)))
    return _padded(path, cells, widths, np.arange(1, len(widths) + 1))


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
    cells, lines = _rectangle(path, enumerate(islice(sheet.iter_rows(values_only=True), MOST_ROWS), 1))
    return Grid(f"{path}, sheet '{sheet.title}'", "xlsx workbook", cells, lines)


def _read_sheet(path: Path, name: str | None, is_meant: Callable[[Grid], bool]) -> Grid:
    with open_workbook(path) as book:
        grids = [
            sheet_grid(path, book, title)
            for title in ([name] if name else [s.title for s in book.worksheets])
        ]
        # A sheet of notes holds no table.
        tables = [grid for grid in grids if (grid.cells[:, 1:] != "").any(axis=1).sum() > 1] or grids[:1]
        tables = list(filter(is_meant, tables)) or tables
        if len(tables) > 1:
            raise InputError(
                f"{path}: several sheets hold tables. Set `sheet` to one of {quoted(book.sheetnames)}."
            )
        return tables[0]


def _rectangle(path: Path, numbered: Iterable[tuple[int, Iterable[Any]]]) -> tuple[Cells, NDArray[np.int64]]:
    rows, lines = [], []
    for line, values in numbered:
        cells = [_cell(value) for value in values]
        while cells and cells[-1] == "":
            cells.pop()
        rows.append(cells)
        lines.append(line)
    widths = np.array([len(row) for row in rows], dtype=np.int64)
    return _padded(path, list(chain.from_iterable(rows)), widths, np.array(lines, dtype=np.int64))


def _padded(
    path: Path, flat: list[Cell], widths: NDArray[np.int64], lines: NDArray[np.int64]
) -> tuple[Cells, NDArray[np.int64]]:
    """Rows of one length, less the empty ones."""
    width = int(widths.max(initial=1))
    if width * len(widths) > _MOST_CELLS:
        raise InputError(f"{path}: its rows and columns make more than {_MOST_CELLS:,} cells, the limit.")
    cells = np.fromiter(flat, object, len(flat))
    if len(flat) < width * len(widths):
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
