"""The planning workbook, which `homes.py` reads: a table of homes, and a place with its prices."""

from pathlib import Path
from typing import Any

import xlsxwriter

from commonwatt.case.written import homes
from commonwatt.case.written.estimate_schema import PROFILES
from commonwatt.case.written.starter import HEADING, NOTES, add_sheet, flat
from commonwatt.spec.tree import Tree
from commonwatt.storage.atomic import atomic_path

_LEAD = "A row for each home, and one with Owners for each shared roof. The place and the prices are under Settings."
_HINTS = {
    "Name": "A home, or a shared roof",
    "kWh a year": "All it uses, own PV included, car not",
    "Profile": "Empty: household. `flat` is a constant load",
    "Roof kW": "PV that is there or decided",
    "Tilt": "Degrees; 0 is level",
    "Direction": f"Such as south or {homes.BOTH_SIDES}",
    "Battery kWh": "Empty: none",
    "Car kWh a year": "Charged at home; 10,000 km take some 1,800",
    "New PV up to kW": "What fits. The best size is found",
    "Quote per kW": "Installed, with tax",
    "Upkeep per kW a year": "Empty: 0",
    "Life in years": f"Empty: {homes.PV_LIFE_YEARS}",
    "Owners": f"Of a shared roof: {homes.EVERYBODY}, or names with commas",
}
_DIRECTIONS = (
    "south",
    "southeast",
    "southwest",
    "east",
    "west",
    homes.BOTH_SIDES,
    "northeast",
    "northwest",
    "north",
)
_SETTINGS = {
    "title": "Shown in the reports",
    "place.latitude": "Needed. Degrees, such as 52.4; south is negative",
    "place.longitude": "Needed. West is negative",
    "place.country": "Needed for the clock and holidays: a code such as FR",
    "tariffs.electricity_buy": "Needed. What a home pays for each kWh, without standing charges",
    "tariffs.electricity_sell": "Needed. What it is paid for each kWh fed in",
    "currency": NOTES["currency"],
    "weather": "Empty: the file that `commonwatt weather` fetched, else a German reference year nearby",
    "sharing.scheme": "netted or reward (public grid), or private (own wires)",
    "sharing.network_charge_per_kwh.electricity": "Grid charges and taxes that a shared kWh still pays. Empty: none",
    "sharing.reward_per_kwh": NOTES["sharing.reward_per_kwh"],
    "sharing.running_costs.per_year": "Metering, billing and the like, for the whole community. Empty: none",
    "investment.years": "Over which new PV is weighed",
    "investment.discount_rate": NOTES["investment.discount_rate"],
    "technologies.charger.plugged_in": f"When the cars are at home. Empty: {homes.CHARGER['plugged_in']}",
    "technologies.charger.charging": "smart, or at_once. Empty: at_once",
    "carbon.kg_per_kwh.electricity": "CO₂ of bought electricity. Empty: not counted",
    "period.typical_days": "Days that stand for the year. Empty: solve every day, which is slow",
}
_USUAL = {
    "currency": "EUR",
    "sharing.scheme": "netted",
    "investment.years": 20,
    "investment.discount_rate": 0.04,
    "period.typical_days": 12,
}
_HEADER_ROW, _LAST_ROW = 2, 5000


def write_planning_workbook(example: Tree | None, path: Path) -> None:
    """Without an example it holds no home, no place and no price."""
    example = example or {}
    values = _USUAL | dict(flat(example)) | {"weather": None}  # so that it follows the place
    settings = [[key, values.get(key), note] for key, note in _SETTINGS.items()]
    sites = {
        name: {"owners": homes.EVERYBODY} | site for name, site in example.get("shared_sites", {}).items()
    }
    rows = [
        [name, *map(dict(flat(party)).get, homes.COLUMNS.values())]
        for name, party in (example.get("members", {}) | sites).items()
    ]
    with atomic_path(path) as draft, xlsxwriter.Workbook(draft) as book:
        add_sheet(book, homes.SHEET, _LEAD, [["Name", *homes.COLUMNS], *rows])
        _explain(book)
        lead = "Fill in the place and the two prices. Any other key of the case reference may have a row too."
        add_sheet(book, "Settings", lead, [["key", "value", "note"], *settings])


def _explain(book: Any) -> None:
    """A hint above each header, and lists to choose from."""
    sheet, titles = book.get_worksheet_by_name(homes.SHEET), list(_HINTS)
    style = book.add_format({"font_size": 9, "font_color": "#555555", "text_wrap": True, "valign": "bottom"})
    heading = book.add_format(HEADING | {"text_wrap": True, "valign": "top"})
    sheet.set_row(_HEADER_ROW - 1, 42)
    sheet.set_row(_HEADER_ROW, 32)
    sheet.write_row(_HEADER_ROW, 0, titles, heading)
    sheet.write_row(_HEADER_ROW - 1, 0, _HINTS.values(), style)
    sheet.set_column(0, 0, 22, book.add_format({"num_format": "@"}))
    sheet.set_column(1, len(titles) - 1, 15)
    for title, choices in (("Profile", PROFILES["electricity"]), ("Direction", _DIRECTIONS)):
        rule = {"validate": "list", "source": list(choices), "show_error": False}
        sheet.data_validation(_HEADER_ROW + 1, titles.index(title), _LAST_ROW, titles.index(title), rule)
