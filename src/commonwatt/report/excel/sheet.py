"""A page written from top to bottom: headings, paragraphs and tables that fit their text and the paper."""

import math
import re
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from numbers import Real
from pathlib import Path
from typing import Any

import xlsxwriter

from commonwatt.report.exhibit import Cell, Column, Exhibit, Topic, shown
from commonwatt.report.measure import line_count, text_width
from commonwatt.storage.atomic import atomic_path

INK = "#1F3A5F"
SMALL = "0.0E+00"
NUMBER_WIDTH = 14.0
CHART_SHEET = "Chart data"
MAX_ROW_PT = 409
_NARROWEST_TEXT, _WIDEST_TEXT, _NARROWEST_SHEET = 12, 40, 85
_LINE_PT = 15.0
_CJK_LINE_PT = 17.5  # fallback fonts are taller
_PORTRAIT_PT, _LANDSCAPE_PT = (523, 750), (770, 505)  # A4 inside the margins
_SQUEEZED_PAGES = 1.25  # less than this is shrunk to one page

_NUMBERS = (float, Real)  # the first is much quicker to test
_TONES = {"good": "#DFF0EA", "bad": "#FBE3D6", "unsure": "#FFF4CE"}
_RULED = {"bottom": 1, "bottom_color": "#D9DEE4"}
_STYLES: dict[str, dict[str, Any]] = {
    "title": {"font_size": 16, "bold": True, "font_color": INK},
    "heading": {"font_size": 12, "bold": True, "font_color": INK},
    "lead": {"font_size": 12, "bold": True, "bg_color": "#E8F0F8"},
    "text": {},
    "note": {"font_size": 10, "font_color": "#555555"},
    "header": {"bold": True, "font_color": "#FFFFFF", "bg_color": INK, "left": 1, "left_color": "#8496AD"},
    "body": _RULED,
    "total": {"bold": True, "top": 1, "bg_color": "#EEF1F5"},
    "question": {**_RULED, "bold": True, "font_color": INK, "valign": "top"},
    "answer": {**_RULED, "valign": "top"},
    "warning": {"bold": True, "font_color": "#8A4B00"},
    **{tone: {**_RULED, "bg_color": fill} for tone, fill in _TONES.items()},
    **{f"{tone}_verdict": {"font_size": 20, "bold": True, "bg_color": fill} for tone, fill in _TONES.items()},
}


def _text_column_width(texts: Iterable[Any]) -> float:
    needed = (math.ceil(1.1 * text_width(text)) + 2 for text in set(texts) if isinstance(text, str))
    return min(_WIDEST_TEXT, max([_NARROWEST_TEXT, *needed]))


def widths_of(*exhibits: Exhibit) -> list[float]:
    """Of a sheet that holds these tables. A narrow one gets spare columns, for its paragraphs and its chart."""
    widths: dict[int, float] = {}
    for exhibit in exhibits:
        for place, column in enumerate(exhibit.columns):
            width = (
                NUMBER_WIDTH
                if column.number_format
                else _text_column_width(row[place] for row in exhibit.rows)
            )
            widths[place] = max(width, widths.get(place, 0 if place else NUMBER_WIDTH))
    spare = math.ceil((_NARROWEST_SHEET - sum(widths.values())) / NUMBER_WIDTH)
    return [*widths.values(), *[NUMBER_WIDTH] * spare]


def as_text(text: str) -> str:
    # xlsxwriter would copy this shape into the file as markup.
    return f"{text} " if text.startswith("<r>") and text.endswith("</r>") else text


class Book:
    def __init__(self, workbook: xlsxwriter.Workbook) -> None:
        self.workbook = workbook
        self.sheets: list[Sheet] = []
        self.chart_columns: list[Sequence[Any]] = []
        self._formats: dict[tuple[Any, ...], Any] = {}

    def sheet(self, name: str, title: str, subtitle: str, widths: Sequence[float]) -> "Sheet":
        sheet = Sheet(self, self.workbook.add_worksheet(self._free_name(name)), widths)
        self.sheets.append(sheet)
        sheet.paragraph(title, "title")
        sheet.paragraph(subtitle, "note")
        sheet.worksheet.freeze_panes(1, 0)
        return sheet

    def listing(
        self,
        name: str,
        title: str,
        subtitle: str,
        exhibit: Exhibit,
        filtered: bool = False,
        warning: str = "",
    ) -> "Sheet":
        """A sheet that opens with one table."""
        sheet = self.sheet(name, title, subtitle, widths_of(exhibit))
        sheet.paragraph(warning, "lead")
        sheet.table(exhibit, frozen=True, filtered=filtered)
        return sheet

    def format(self, style: str, **extra: Any) -> Any:
        key = (style, *extra.items())
        if key not in self._formats:
            self._formats[key] = self.workbook.add_format({"valign": "vcenter", **_STYLES[style], **extra})
        return self._formats[key]

    def _free_name(self, wanted: str) -> str:
        cleaned = re.sub(r"[\[\]:*?/\\\x00-\x1f]", " ", wanted)
        # Excel allows 31 UTF-16 units, and a suffix may follow.
        stem = cleaned.encode("utf-16-le")[:52].decode("utf-16-le", "ignore").strip("' ") or "Sheet"
        taken = {"history", CHART_SHEET.lower(), *(sheet.worksheet.name.lower() for sheet in self.sheets)}
        name, copy = stem, 1
        while name.lower() in taken:
            copy += 1
            name = f"{stem} {copy}"
        return name


@contextmanager
def open_book(path: Path) -> Iterator[Book]:
    with atomic_path(path) as draft, xlsxwriter.Workbook(str(draft), {"in_memory": True}) as workbook:
        book = Book(workbook)
        yield book
        for sheet in book.sheets:
            sheet.lay_out()
        if book.chart_columns:
            data = workbook.add_worksheet(CHART_SHEET)
            data.hide()
            for column, values in enumerate(book.chart_columns):
                for row, value in enumerate(values):
                    if isinstance(value, str):
                        data.write_string(row, column, as_text(value))
                    elif math.isfinite(value):
                        data.write_number(row, column, value)


class Sheet:
    def __init__(self, book: Book, worksheet: Any, widths: Sequence[float]) -> None:
        self.book = book
        self.worksheet = worksheet
        self.widths = list(widths)
        self.row = 0
        self.is_one_page = False  # however tall
        self._page_starts: list[int] = []
        self._height_pt = 0.0

    @property
    def width_px(self) -> int:
        return sum(round(7 * width + 5) for width in self.widths)

    def advance(self, height_pt: float) -> None:
        height_pt = min(height_pt, MAX_ROW_PT)
        self.worksheet.set_row(self.row, height_pt)
        self._height_pt += height_pt
        self.row += 1

    def paragraph(self, text: str, style: str = "text") -> None:
        if text:
            self.advance(self._text(0, len(self.widths), text, style) + (6 if style == "lead" else 0))

    def new_page(self) -> None:
        self._page_starts.append(self.row)

    def findings(self, sentences: Sequence[str]) -> None:
        for number, text in enumerate(sentences):
            self.paragraph(text, "text" if number else "lead")

    def topics(self, *topics: Topic, style: str = "text", repeated: bool = False) -> None:
        """`repeated` prints a table's header on every page."""
        for topic in filter(None, topics):
            self.advance(9)
            self.paragraph(topic.title, "heading")
            for text in topic.sentences:
                self.paragraph(text, style)
            if repeated:
                self.worksheet.repeat_rows(self.row)
            if topic.exhibit:
                self.table(topic.exhibit)

    def table(self, exhibit: Exhibit, frozen: bool = False, filtered: bool = False) -> None:
        """`frozen` keeps the header in view and on every page: it is for the table that opens a sheet."""
        top, columns = self.row, exhibit.columns
        self.line(columns, [column.title for column in columns], "header", 15 if filtered else 0)
        for row in exhibit.rows:
            self.line(columns, row, "body")
        if frozen:
            self.worksheet.freeze_panes(top + 1, 0)
            self.worksheet.repeat_rows(top)
        if filtered:
            self.worksheet.autofilter(top, 0, self.row - 1, len(columns) - 1)
        if exhibit.total:
            self.line(columns, exhibit.total, "total")
        self.advance(5)
        for text in exhibit.notes:
            self.paragraph(text, "note")

    def line(self, columns: Sequence[Column], values: Sequence[Any], style: str, button_pt: int = 0) -> None:
        first, height_pt = 0, _LINE_PT + 3
        for column, value in zip(columns, values, strict=True):
            cell = value if isinstance(value, Cell) else Cell(value)
            height_pt = max(height_pt, self._cell(first, column, cell, cell.style or style))
            first += column.span
        self.advance(height_pt + button_pt)

    def _cell(self, first: int, column: Column, cell: Cell, style: str) -> float:
        value = cell.value
        align = "right" if column.number_format else "left"
        if not isinstance(value, _NUMBERS) or isinstance(value, bool):
            return self._text(first, column.span, "" if value is None else str(value), style, align)
        number = float(value)
        if not math.isfinite(number):
            return self._text(first, column.span, "n/a", style, align)
        number_format = cell.number_format or column.number_format or "General"
        text = shown(number, number_format)
        if -1 < number < 0 and not re.search("[1-9]", text):
            number = 0.0  # solver noise would read "-0.00"
        if cell.approximate:
            number_format, text = f'"≈ "{number_format};"≈ -"{number_format}', f"≈ {text}"
        if column.span == 1:  # a number that does not fit reads "###"
            self.widths[first] = max(self.widths[first], len(text) + 1)
        form = self.book.format(style, num_format=number_format, align=align, indent=int(align == "left"))
        self._merge(first, column.span, form)
        self.worksheet.write_number(self.row, first, number, form)
        return 0.0

    def _text(self, first: int, span: int, text: str, style: str, align: str = "left") -> float:
        """Write wrapped text, and return the height it needs."""
        indent = int(align == "left" and first > 0)  # clear of a number to its left
        # The quote prefix keeps it text even when someone edits the cell.
        quoted = text.startswith(("=", "+", "-", "@"))
        top = {"valign": "top"} if style == "header" else {}
        form = self.book.format(style, text_wrap=True, align=align, indent=indent, quote_prefix=quoted, **top)
        self._merge(first, span, form)
        if not text:
            self.worksheet.write_blank(self.row, first, None, form)
            return 0.0
        self.worksheet.write_string(self.row, first, as_text(text), form)
        size = _STYLES[style].get("font_size", 11) / 11
        room = sum(self.widths[first : first + span]) + 0.7 * (span - 1) - 1.5 * indent
        lines = line_count(text, room / size / (1.04 if _STYLES[style].get("bold") else 1))
        return lines * size * (_CJK_LINE_PT if max(text) >= "\u2e80" else _LINE_PT) + 3

    def _merge(self, first: int, span: int, form: Any) -> None:
        if span > 1:
            self.worksheet.merge_range(self.row, first, self.row, first + span - 1, "", form)

    def lay_out(self) -> None:
        page = self.worksheet
        for column, width in enumerate(self.widths):
            page.set_column(column, column, width)
        page.hide_gridlines(2)
        page.ignore_errors({"number_stored_as_text": "A1:XFD1048576"})  # a member may be called 007
        page.set_paper(9)
        page.set_margins(left=0.5, right=0.5, top=0.5, bottom=0.75)
        page.set_footer("&L&A&RPage &P of &N")
        page.print_area(0, 0, self.row - 1, len(self.widths) - 1)
        width_pt = 0.75 * self.width_px
        scale, pages = _printed(width_pt, self._height_pt, _PORTRAIT_PT)
        landscape_pages = _printed(width_pt, self._height_pt, _LANDSCAPE_PT)[1]
        # Small print is the lesser evil if it keeps the sheet on one page.
        whole = pages < _SQUEEZED_PAGES <= landscape_pages
        if scale < (0.5 if whole else 0.62) and not self.is_one_page:
            page.set_landscape()
            pages = landscape_pages
        page.fit_to_pages(1, int(self.is_one_page or (pages < _SQUEEZED_PAGES and not self._page_starts)))
        page.set_h_pagebreaks(self._page_starts)


def _printed(width_pt: float, height_pt: float, paper_pt: tuple[int, int]) -> tuple[float, float]:
    """The scale that fits the paper's width, and the pages it then takes."""
    scale = min(1, paper_pt[0] / width_pt)
    return scale, height_pt * scale / paper_pt[1]
