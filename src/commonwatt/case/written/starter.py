"""Cases to start from: an example as a workbook that `workbook.py` reads, and blank ones."""

from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

import xlsxwriter

from commonwatt.case.written.load import Case
from commonwatt.case.written.party_schema import Tariffs
from commonwatt.devices.catalogue import KINDS
from commonwatt.files.grid.grid import read_grid
from commonwatt.storage.atomic import atomic_path, write_text

HEADING = {"bold": True, "font_color": "white", "bg_color": "#1F4E79"}
_DATA_SHEETS = {"building_profiles": "Profiles", "weather": "Weather"}
_OPEN_SETTINGS = ("timezone", "period.start", "period.end", "period.typical_days", "solver.name")
_OPEN_MEMBER_COLUMNS = ("demand.electricity.file", "demand.heat.file", "connection.electricity_import_kw")
NOTES = {
    "step_minutes": "60, 30 or 15. Empty: that of the data",
    "timezone": "Such as Europe/Brussels",
    "period.start": "Empty: all days that the data share",
    "period.typical_days": "Empty: solve every day",
    "solver.name": "auto, cbc or highs",
    "weather.sheet": "Or name a file under weather.file",
    "building_profiles.sheet": "Demand per m² of each building type",
    "sharing.carriers": "One carrier, two with a comma between them, or none",
    "sharing.operator": "Empty: the members run the community themselves",
    "currency": "A label; nothing is converted",
    "sharing.scheme": "private (own wires), netted or reward (public grid). Empty: private",
    "sharing.reward_per_kwh": "Only under the scheme reward",
    "sharing.window_minutes": "Only under the scheme reward. Empty: one step",
    "sharing.network_charge_per_kwh.electricity": "What the grid charges on each shared kWh",
    "sharing.control": "joint, or own if each member runs its equipment for itself",
    "game.rule": "The rule that you have agreed on. Empty: one is recommended",
    "investment.years": "Only if something may be built",
    "investment.discount_rate": "0.04 for 4%",
    "weather.file": "Only for PV or wind without a measured output",
}
_LEADS = {
    "Settings": "Any key of the case reference, with dots between its levels. An empty value means the default.",
    "Members": "A row for each member: the files of its meter's registers or of its demand, or floor areas in m².",
    "Sites": "A row for each roof or plant that members own together. Owners: names with commas; empty for all.",
    "Equipment": "A row for each device. An empty figure is taken from the settings under technologies.",
    "Tariffs": "Prices per kWh. Leave member empty for everybody, and when for all times.",
}
_BLANK_SETTINGS = (
    *("title", "currency", "step_minutes", "timezone", "period.start", "period.end", "period.typical_days"),
    *("sharing.scheme", "sharing.reward_per_kwh", "sharing.window_minutes"),
    *("sharing.network_charge_per_kwh.electricity", "sharing.control", "game.rule"),
    *("investment.years", "investment.discount_rate", "weather.file"),
)
_BLANK_COLUMNS = {
    "Members": (
        *("name", "label", "meter_id", "meter.offtake.file", "meter.injection.file"),
        *("demand.electricity.file", "demand.heat.file", "from", "until"),
    ),
    "Sites": ("name", "label", "owners", "demand.electricity.file"),
    "Equipment": (
        *("member", "device", "kw", "kwh", "output.file", "output_of_kw", "om_per_kwh"),
        *("invest.up_to", "invest.cost", "invest.upkeep_per_year", "invest.life_years"),
    ),
}
_TEXT_COLUMNS = ("name", "label", "member", "meter_id", "owners")  # or a spreadsheet makes 7 of 007
_LEAST_WIDTHS = {"value": 20, "tariff": 30, "when": 24, "from": 12, "until": 12} | dict.fromkeys(
    _TEXT_COLUMNS, 22
)
_BLANK_CASE = """\
# Fill in the empty values. `commonwatt check` on this file says what is still missing.
# The case reference describes every key. Paths are relative to this file.
currency: EUR
# step_minutes: 15             # 60, 30 or 15. Default: that of the data
# timezone: Europe/Brussels    # default: that of the data

tariffs:
  electricity_buy:             # per kWh: a number, windows of time or a file
  electricity_sell:

sharing:
  scheme:                      # private (own wires), netted or reward (public grid)
  # reward_per_kwh:            # under `reward`
  # network_charge_per_kwh: {electricity: }

members:
  # A member given by the registers of its meter:
  # First:
  #   meter: {offtake: first_offtake.csv, injection: first_injection.csv}
  # A member given by its demand and equipment:
  # Second:
  #   demand: {electricity: second_use.csv}
  #   equipment:
  #     pv: {output: second_pv.csv}
"""


def write_blank_case(path: Path) -> None:
    write_text(path, _BLANK_CASE)


def write_blank_workbook(path: Path) -> None:
    """It holds no price and no other figure."""
    settings = [[key, "EUR" if key == "currency" else None, NOTES.get(key)] for key in _BLANK_SETTINGS]
    prices = [[tariff, None, None, None] for tariff in ("electricity_buy", "electricity_sell")]
    sheets: dict[str, Sequence[Sequence[Any]]] = {
        "Settings": [["key", "value", "note"], *settings],
        **{name: [columns] for name, columns in _BLANK_COLUMNS.items()},
        "Tariffs": [["tariff", "member", "when", "price"], *prices],
    }
    with atomic_path(path) as draft, xlsxwriter.Workbook(draft) as book:
        for name, rows in sheets.items():
            add_sheet(book, name, _LEADS[name], rows)
        _offer_choices(book)


def write_case_workbook(case: Case, path: Path) -> None:
    tree = dict(case.tree)
    members, tariffs = tree.pop("members"), tree.pop("tariffs")
    tree |= {key: {"sheet": sheet} for key, sheet in _DATA_SHEETS.items()}
    settings = dict(flat(tree))
    ordered = [key for key in settings if not key.startswith("technologies.")]
    ordered = list(dict.fromkeys([*ordered, *_OPEN_SETTINGS, *settings]))
    devices = [
        {"member": name, "device": device, **figures}
        for name, member in members.items()
        for device, figures in member["equipment"].items()
    ]
    tables = {
        "Settings": [{"key": key, "value": settings.get(key), "note": NOTES.get(key)} for key in ordered],
        "Members": [
            {
                "name": name,
                "label": None,
                **dict(flat({key: part for key, part in member.items() if key != "equipment"})),
            }
            for name, member in members.items()
        ],
        "Equipment": devices,
        "Tariffs": [
            {"tariff": tariff, "member": None, "when": when, "price": price}
            for tariff, rate in tariffs.items()
            for when, price in (rate if isinstance(rate, dict) else {None: rate}).items()
        ],
    }
    more = {"Members": _OPEN_MEMBER_COLUMNS, "Equipment": ("efficiency", "cop", "om_per_kwh", "output.file")}
    with atomic_path(path) as draft, xlsxwriter.Workbook(draft) as book:
        for name, records in tables.items():
            columns = list(
                dict.fromkeys([*(key for record in records for key in record), *more.get(name, ())])
            )
            add_sheet(
                book,
                name,
                _LEADS[name],
                [columns, *([record.get(key) for key in columns] for record in records)],
            )
        for key, name in _DATA_SHEETS.items():
            ref = getattr(case.spec, key)
            lead = "One undated day, or any run of days with times such as 2025-01-31 07:00."
            add_sheet(book, name, lead, [row.cells for row in read_grid(ref.file, ref).rows])
        _offer_choices(book)


def _offer_choices(book: Any) -> None:
    for name, column, choices in (("Equipment", 1, KINDS), ("Tariffs", 0, Tariffs.model_fields)):
        rule = {"validate": "list", "source": list(choices)}
        book.get_worksheet_by_name(name).data_validation(3, column, 5000, column, rule)


def flat(tree: dict[str, Any], prefix: str = "") -> Iterator[tuple[str, Any]]:
    for key, value in tree.items():
        if isinstance(value, dict):
            yield from flat(value, f"{prefix}{key}.")
        else:
            yield prefix + key, ", ".join(value) if isinstance(value, list) else value


def add_sheet(book: Any, name: str, lead: str, rows: Sequence[Sequence[Any]]) -> None:
    sheet = book.add_worksheet(name)
    heading = book.add_format(HEADING)
    plain = book.add_format({"align": "left"})
    sheet.write_string(0, 0, lead, book.add_format({"italic": True}))
    for index, cells in enumerate(rows):
        for column, cell in enumerate(cells):
            try:
                sheet.write_number(index + 2, column, float(cell), plain)
            except (TypeError, ValueError):
                sheet.write_string(index + 2, column, cell or "", plain if index else heading)
    for column, cells in enumerate(zip(*rows, strict=True)):
        width = max(_LEAST_WIDTHS.get(cells[0], 10), *(len(str(cell or "")) + 2 for cell in cells))
        as_text = book.add_format({"num_format": "@"}) if cells[0] in _TEXT_COLUMNS else None
        sheet.set_column(column, column, width, as_text)
    sheet.freeze_panes(3, 1)
    sheet.set_landscape()
    sheet.fit_to_pages(1, 0)
