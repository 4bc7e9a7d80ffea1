"""The names of a table's columns, which may take several rows."""

from collections import Counter
from collections.abc import Sequence

from commonwatt.files.base.cells import cell_text, filled_on
from commonwatt.files.base.text import words
from commonwatt.files.base.units import is_only_a_unit
from commonwatt.files.base.vocabulary import TIME, mentions
from commonwatt.files.grid.grid import Row
from commonwatt.files.grid.numbers import is_blank, is_number

_MOST_ROWS = 10


def read_heading(
    above: Sequence[Row], time_column: int, number_columns: list[int]
) -> tuple[list[str], dict[int, list[str]]]:
    """`above` ends with the header nearest to the values. Returns the headers and each column's other names."""
    nearest = above[-1]
    further = []
    for row in reversed(above[-_MOST_ROWS:-1]):
        if len(row.cells) <= number_columns[len(number_columns) // 2 - (len(number_columns) > 1)]:
            break  # a title
        further.append(row)
    rows = [
        _texts(row, max(len(nearest.cells), time_column + 1), number_columns) for row in (nearest, *further)
    ]
    chosen = [rows[0]]
    own = [rows[0][column] for column in number_columns]
    only_units = all(is_blank(text) or is_only_a_unit(text) or text[:1] in "[(" for text in own)
    if only_units or len(set(own)) < len(own):
        worded = [row for row in rows[1:] if not all(is_number(row[c] or "0") for c in number_columns)]
        telling = [row for row in (*worded, *rows[1:]) if _tells_apart(_spread(row), rows[0], number_columns)]
        if telling and len(set(own)) < len(own):
            chosen.insert(0, _spread(telling[0], number_columns))
        elif only_units and (
            worded := [row for row in worded if _goes_with(row[time_column], rows[0][time_column])]
        ):
            chosen.insert(0, max(worded, key=lambda row: len({row[column] for column in number_columns})))
    headers = [" ".join(" ".join(texts).split()) for texts in zip(*chosen, strict=False)]
    headers += [" ".join(text.split()) for text in chosen[0][len(headers) :]]
    names = {column: [row[column] for row in rows if row[column]] for column in number_columns}
    return _told_apart(headers, names), names


def _texts(row: Row, width: int, number_columns: list[int]) -> list[str]:
    return [cell_text(row.at(column)) for column in range(max(width, len(row.cells), number_columns[-1] + 1))]


def _spread(texts: list[str], columns: list[int] | None = None) -> list[str]:
    """A merged cell names the columns to its right as well."""
    spread = filled_on(texts)
    return [spread[at] if columns is None or at in columns else text for at, text in enumerate(texts)]


def _goes_with(upper: str, lower: str) -> bool:
    """Of two cells above the times. `Created` above `Time` belongs to a line of the preamble."""
    return is_blank(upper) or not mentions(lower, TIME) or set(words(upper)) <= TIME


def _tells_apart(upper: list[str], lower: list[str], columns: list[int]) -> bool:
    return len({(upper[column], lower[column]) for column in columns}) == len(columns)


def _told_apart(headers: list[str], names: dict[int, list[str]]) -> list[str]:
    """Columns of numbers with one name are numbered."""
    counts, seen = Counter(headers[column] for column in names), Counter[str]()
    for column in names:
        if counts[header := headers[column]] > 1:
            seen[header] += 1
            names[column].append(header)
            headers[column] = f"{header} ({seen[header]})".strip()
    return headers
