"""Where a file gives the unit of a column."""

import re

from commonwatt.errors import NoUnitError
from commonwatt.files.base import vocabulary
from commonwatt.files.base.cells import cell_text
from commonwatt.files.base.text import folded, quoted, words
from commonwatt.files.base.units import (
    ABOUT_PRICES,
    EXAMPLES,
    Quantity,
    Unit,
    find_unit,
    is_only_a_unit,
    is_volume,
)
from commonwatt.files.base.vocabulary import mentions
from commonwatt.files.grid.numbers import is_number
from commonwatt.files.layout.table import Table

_SET_OFF = re.compile(r"[(\[]([^()\[\]]+)[)\]]|\b(?:in|en|em|i) (\S+)")


def column_unit(
    table: Table, column: int, quantity: Quantity | None, asked: str | None
) -> tuple[Unit, list[str]]:
    """The unit to read the column in, and notices."""
    grid, header = table.grid, table.headers[column]
    stated, notices = header_unit(table, column), list[str]()
    if quantity == "ratio" and stated is None:
        return Unit("", "ratio"), []
    if stated is None:
        _refuse_volumes(table, column)
        stated = _unit_in_rows(table, column)
    if stated is None:
        stated, title = unit_around(table, column)
        notices = [f"The unit of '{header}' is taken from '{title}' (`unit`)."] if title and not asked else []
    unit = find_unit(asked) if asked else stated
    examples = EXAMPLES[quantity or _likely_quantity(header)]
    if unit is None:
        cause = (
            f"'{asked}' is not a known unit" if asked else f"the file does not give the unit of '{header}'"
        )
        raise grid.error(f"{cause}. Set `unit`: {examples}.", kind=NoUnitError)
    if quantity and unit.quantity != quantity:
        advice = "Choose another `column`" if len(table.number_columns) > 1 else "Name another file"
        advice = "Change `unit`" if asked else advice
        raise grid.error(f"'{header}' is in {unit.name}, but this needs {examples}. {advice}.")
    if stated is not None and stated != unit:
        notices.append(f"'{header}' is read in {unit.name}, as `unit` says, against the file.")
    return unit, notices


def header_unit(table: Table, column: int) -> Unit | None:
    header = table.headers[column]
    units = table.facts.units
    stated = next((unit for name, unit in units.items() if name.lower() == header.lower()), None)
    return find_unit(stated) if stated is not None else find_unit(header) or _unit_in_legend(table, header)


def _unit_in_legend(table: Table, header: str) -> Unit | None:
    """From a line such as `Q = radiation (in J/cm2) for each hour`."""
    entry = re.compile(rf"[#*\s]*{re.escape(header)}\s*[=:] *\D")
    for row in (*table.preamble, *table.footer) if header else ():
        if entry.match(line := " ".join(map(cell_text, row.cells))):
            units = (find_unit(re.sub("^in ", "", found[1] or found[2])) for found in _SET_OFF.finditer(line))
            return next(filter(None, units), None)
    return None


def unit_around(table: Table, column: int) -> tuple[Unit | None, str | None]:
    """From the lines above the table. Also returns the title that gave it, if it is only that."""
    for name in table.other_names.get(column, ()):
        if is_only_a_unit(name):
            return find_unit(name), None
    titles: dict[Unit, str] = {}
    for index, row in enumerate(table.preamble):
        texts = list(map(cell_text, row.cells))
        line = " ".join(filter(None, texts))
        named = vocabulary.name_words(line.partition(":")[0]) if ":" in line else []
        if is_only_a_unit(line) or ({*words(line)[:1], *named} & vocabulary.UNIT and find_unit(line)):
            return find_unit(line), None
        for place in (
            place for place, text in enumerate(texts) if folded(text).rstrip(":") in vocabulary.UNIT
        ):
            for text in (row.at(place + 1), *(under.at(place) for under in table.preamble[index + 1 :][:1])):
                if is_only_a_unit(cell_text(text)):
                    return find_unit(cell_text(text)), None
        # A unit beside a number is that number's, as in `Contracted power (kW): 6.9`.
        if not any(map(is_number, row.cells)) and not re.search(r"[:=] *\d+[.,]?\d* *$", line):
            for found in _SET_OFF.finditer(line):
                if is_only_a_unit(text := found[1] or found[2]) and (unit := find_unit(text)):
                    titles[unit] = line
    return next(iter(titles.items())) if len(titles) == 1 else (None, None)


def _unit_columns(table: Table, of: int) -> list[int]:
    found = [
        column
        for column, header in enumerate(table.headers)
        if mentions(header, vocabulary.UNIT) and column not in table.number_columns
    ]
    return table.nearest(found, of)


def _unit_in_rows(table: Table, of: int) -> Unit | None:
    """From a column of units, or of labels such as `Active import (kWh)`."""
    first = table.grid.cells[0]
    labelling = [
        column
        for column, cell in enumerate(first)
        if isinstance(cell, str) and (is_only_a_unit(cell) or "(" in cell or "[" in cell) and len(cell) > 1
        if (unit := find_unit(cell)) and unit.quantity != "temperature"
        if not mentions(table.headers[column], vocabulary.UNIT)
    ]
    for column in (*_unit_columns(table, of), *table.nearest(labelling, of)):
        labels = [label for label in table.labels(column) if label]
        if len(units := set(map(find_unit, labels))) > 1:
            if None not in units:  # no time repeats, so leaving rows out would leave gaps
                row = table.grid.row(table.labelled(column).first_row(labels[1]))
                raise table.grid.error(
                    f"the unit changes here from {labels[0]} to {labels[1]}. Give all rows one.", row
                )
            example = next(label for label in labels if find_unit(label))
            raise table.grid.error(
                f"'{table.headers[column]}' holds {quoted(labels)}. "
                f"Choose with `where`, such as {table.headers[column]}={example}."
            )
        if units - {None}:
            return units.pop()
    return None


def _refuse_volumes(table: Table, column: int) -> None:
    """No `unit` can mend these: the energy in a cubic metre is not in the file."""
    labels = [table.labels(other) for other in _unit_columns(table, column)]
    if is_volume(table.headers[column]) or any(all(map(is_volume, found)) for found in labels):
        raise table.grid.error(
            f"'{table.headers[column]}' is a volume, not an energy. Choose the rows or the column in kWh if "
            "there are any, or multiply by the calorific value on the bill."
        )


def _likely_quantity(header: str) -> Quantity:
    topics: dict[Quantity, str] = {
        "price": ABOUT_PRICES,
        "speed": r"wind.?speed",
        "temperature": "temp",
        "intensity": r"irradia|radiation|\bghi\b",
        "emission": "co2|carbon|emission",
    }
    return next((quantity for quantity, topic in topics.items() if re.search(topic, folded(header))), "power")
