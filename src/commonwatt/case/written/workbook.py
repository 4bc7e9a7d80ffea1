"""A case kept in a workbook, read into the same tree as a YAML file. `starter.py` writes one."""

import re
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any

from commonwatt.case.written import homes
from commonwatt.errors import InputError
from commonwatt.files.base.cells import cell_text
from commonwatt.files.base.text import folded
from commonwatt.files.grid.grid import open_workbook, sheet_grid
from commonwatt.files.grid.packed import read_content
from commonwatt.spec.tree import Text, Tree

# Each sheet, and the columns that say what a row is about.
SHEETS = {
    "Settings": ("key",),
    homes.SHEET: ("name",),
    "Members": ("name",),
    "Sites": ("name",),
    "Equipment": ("member", "device"),
    "Tariffs": ("tariff",),
}
_PARTY_SHEETS = {"Members": "members", "Sites": "shared_sites"}
_BY_MEMBER = re.compile(r"(sharing\.key_shares|(?:shared_sites\..+\.)?owners)\.(.+)")
_MOST_EXACT = 1e15  # a spreadsheet keeps 15 digits of a number
_COMMENT_COLUMNS = ("note", "notes", "comment", "comments", "remark", "remarks")


def read_case_workbook(path: Path) -> Tree:
    content = read_content(path)
    tree: Tree = {}
    with open_workbook(path, content) as book, open_workbook(path, content, formulas=True) as formulas:
        present = {name for name in SHEETS if folded(name) in map(folded, book.sheetnames)}
        # Beside Members, a sheet of that name may hold a time series.
        is_plan = homes.SHEET in present and (
            "Members" not in present or homes.lists_homes(sheet_grid(path, book, homes.SHEET))
        )
        wanted = (
            {"Settings", *present}
            if is_plan
            else {"Settings", "Members", "Equipment", "Tariffs"} | present - {homes.SHEET}
        )
        records = {
            name: list(_records(path, book, formulas, name)) if name in wanted else [] for name in SHEETS
        }
    for row in records["Settings"]:
        _require_only(row, "key", "value")
        if "value" in row:
            _put(tree, _dotted(row["key"]), row["value"])
    for row in filter(homes.is_home, records[homes.SHEET]):
        _put_party(tree, row["name"], *homes.home_keys(row))
    for sheet, section in _PARTY_SHEETS.items():
        for row in records[sheet]:
            _put_party(tree, row.pop("name"), section, row.items())
    for row in records["Equipment"]:
        device = [*_member_keys(tree, row.pop("member")), "equipment", row.pop("device")]
        _put(tree, device, {})
        for key, value in row.items():
            _put(tree, [*device, *_dotted(key)], value)
    for row in records["Tariffs"]:
        _require_only(row, "tariff", "member", "when", "price")
        if "price" not in row:
            raise InputError(f"{row['tariff'].origin}: the price is missing.")
        owner = _member_keys(tree, row["member"]) if "member" in row else []
        _put(
            tree, [*owner, "tariffs", row["tariff"], *([row["when"]] if "when" in row else [])], row["price"]
        )
    if is_plan:
        homes.complete_plan(tree, records["Settings"], path)
    _name_own_file(tree, path)
    return tree


def _put_party(tree: Tree, name: Text, section: str, cells: Iterable[tuple[Text, Text]]) -> None:
    _put(tree, [section, name], {})
    for key, value in cells:
        _put(tree, [section, name, *_dotted(key)], value)


def _records(path: Path, book: Any, formulas: Any, name: str) -> Iterator[dict[Any, Text]]:
    """A row's filled cells by their headers."""
    grid, needed = sheet_grid(path, book, name), SHEETS[name]
    top = next((row for row in grid.rows if set(needed) <= set(map(folded, row.cells))), None)
    if top is None:
        raise grid.error(f"no header row has the columns {' and '.join(needed)}.")
    values = {row.line: row for row in grid.rows}
    for row in sheet_grid(path, formulas, name).rows:
        stored = values.get(row.line)
        for column, cell in enumerate(row.cells):
            if (
                str(cell).startswith("=")
                and (stored is None or stored.at(column) == "")
                and '""' not in str(cell)
            ):
                raise grid.error(
                    f"{cell} has no stored result. Open the workbook in a spreadsheet and save it.", row
                )
    for row in grid.rows[grid.rows.index(top) + 1 :]:
        place, record = f"sheet '{name}', row {row.line}", {}
        for column, cell in enumerate(row.cells):
            header = Text(
                folded(top.at(column)) if "." not in str(top.at(column)) else str(top.at(column)), path, place
            )
            if cell == "" or header in _COMMENT_COLUMNS:
                continue
            if not header or header in record:
                raise grid.error(f"'{cell_text(cell)}' needs a column with a header of its own.", row)
            if header == "meter_id" and isinstance(cell, float) and cell >= _MOST_EXACT:
                raise grid.error(
                    "this meter_id is stored as a number, which loses its last digits. "
                    "Format the cell as text and type it again.",
                    row,
                )
            record[header] = Text(cell_text(cell), path, place)
        if record and not set(needed) <= set(record):
            raise grid.error(f"the row needs a {' and a '.join(needed)}.", row)
        if record:
            yield record


def _require_only(row: dict[Any, Text], *columns: str) -> None:
    for header in row.keys() - set(columns):
        raise InputError(
            f"{header.origin}: the column '{header}' is unknown. Known are: {', '.join(columns)}."
        )


def _member_keys(tree: Tree, name: Text) -> list[str]:
    for section in _PARTY_SHEETS.values():
        if name in (tree.get(section) or ()):
            return [section, name]
    raise InputError(f"{name.origin}: '{name}' is not on the sheet 'Members' or 'Sites', nor on 'Homes'.")


def _dotted(key: Text) -> list[str]:
    """A member's name at the end may hold dots."""
    found = _BY_MEMBER.fullmatch(key)
    parts = [*found[1].split("."), found[2]] if found else key.split(".")
    return [Text(part.strip(), key.file, key.place) for part in parts]


def _put(tree: Tree, keys: list[str], value: Any) -> None:
    level: Any = tree
    for key in keys[:-1]:
        level = level.setdefault(key, {}) if isinstance(level, dict) else None
    if not isinstance(level, dict) or keys[-1] in level:
        origin = next(text.origin for text in (value, *reversed(keys)) if isinstance(text, Text))
        raise InputError(f"{origin}: {'.'.join(keys)} is given twice.")
    level[keys[-1]] = None if value == "null" else value


def _name_own_file(level: Tree, path: Path) -> None:
    """A `sheet` without a `file` is one of this workbook."""
    if isinstance(sheet := level.get("sheet"), Text):
        level.setdefault("file", Text(path.name, path, sheet.place))
    for part in level.values():
        if isinstance(part, dict):
            _name_own_file(part, path)
