"""Reading pages back."""

from html.parser import HTMLParser

from commonwatt.report.page.write import write_case_page
from commonwatt.report.tables import CaseResults


class Page(HTMLParser):
    def __init__(self, path):
        super().__init__()
        self.tags, self.texts, self.tables, self._in_cell = [], [], [], False
        self.feed(path.read_text(encoding="utf-8"))

    def handle_starttag(self, tag, attrs):
        self.tags.append((tag, dict(attrs)))
        self._in_cell = tag in ("td", "th")
        if tag == "table":
            self.tables.append([])
        elif tag == "tr":
            self.tables[-1].append([])
        elif self._in_cell:
            self.tables[-1][-1].append("")

    def handle_endtag(self, tag):
        self._in_cell = False

    def handle_data(self, data):
        self.texts.append(data.strip())
        if self._in_cell:
            self.tables[-1][-1][-1] += data

    def table(self, *titles):
        """The first whose header has them all, or the one at that place."""
        if isinstance(titles[0], int):
            return self.tables[titles[0]]
        return next(table for table in self.tables if set(titles) <= set(table[0]))

    def cell(self, table, row, column):
        header, *rows = self.table(table, column)
        return next(cells for cells in rows if cells[0] == row)[header.index(column)]

    def under(self, column, row):
        """In all tables."""
        tables = (([title.removesuffix(" (EUR)") for title in header], rows) for header, *rows in self.tables)
        return {
            cells[header.index(column)]
            for header, rows in tables
            for cells in rows
            if column in header and cells[0] == row
        }

    def findings(self):
        """What follows the summary's heading and subtitle."""
        texts = list(filter(None, self.texts))
        return texts[texts.index("Summary") + 2 :]

    def decision(self):
        texts = list(filter(None, self.texts))
        return texts[texts.index(texts[0], 1) : texts.index("Summary")]

    def images(self):
        return [attributes for tag, attributes in self.tags if tag == "img"]


def number(text):
    return float(text.split()[0].rstrip("%").replace(",", "").replace("−", "-"))


def page_of(folder, tmp_path):
    write_case_page(CaseResults.of_folder(folder), list(folder.glob("figures/*")), tmp_path / "page.html")
    return Page(tmp_path / "page.html")
