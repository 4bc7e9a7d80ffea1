from datetime import datetime

import openpyxl
import pytest

from commonwatt.case.build import build_case
from commonwatt.case.written.assumptions import assumption_rows
from commonwatt.case.written.load import load_case
from commonwatt.case.written.starter import write_blank_case, write_blank_workbook
from commonwatt.errors import InputError
from tests.case.dated import SUN, write_days

EAN = "541448860012345678"
OWN_FIGURES_ONLY = [
    "Electricity is bought at 0.3 EUR/kWh.",
    "Electricity is sold at 0.1 EUR/kWh.",
    "Shared electricity crosses the public grid and replaces bought electricity.",
    "Shared electricity pays no network charge.",
    "The internal price of electricity is midway between buying and selling.",
]


def add_row(sheet, cells):
    headers = [cell.value for cell in sheet[3]]
    for header in cells:
        if header not in headers:
            headers.append(header)
            sheet.cell(3, len(headers), header)
    sheet.append([cells.get(header) for header in headers])


@pytest.fixture
def book(tmp_path):
    write_days(tmp_path / "a.csv", offtake_kw=1, injection_kw=SUN)
    write_blank_workbook(tmp_path / "case.xlsx")
    book = openpyxl.load_workbook(tmp_path / "case.xlsx")
    book["Tariffs"]["D4"], book["Tariffs"]["D5"] = 0.3, 0.1
    book["Settings"].append(["sharing.scheme", "netted"])
    registers = {"meter.offtake.file": "a.csv", "meter.injection.file": "a.csv"}
    add_row(book["Members"], {"name": "St. Mary", "meter_id": EAN, **registers})
    return book


def loaded(book, folder):
    book.save(folder / "case.xlsx")
    return load_case(folder / "case.xlsx")


def test_the_blank_workbook_adds_no_assumption(tmp_path, book):
    assert build_case(loaded(book, tmp_path)).info["money_assumptions"] == OWN_FIGURES_ONLY


def test_the_blank_case_says_what_is_missing_and_adds_no_assumption(tmp_path):
    write_days(tmp_path / "a.csv", offtake_kw=1, injection_kw=SUN)
    write_blank_case(path := tmp_path / "case.yaml")
    with pytest.raises(InputError, match=r"line \d+: sharing.scheme: it has no value"):
        load_case(path)
    text = path.read_text() + "  A: {meter: a.csv}\n"
    for key, value in {"electricity_buy": 0.3, "electricity_sell": 0.1, "scheme": "netted"}.items():
        text = text.replace(f"{key}:", f"{key}: {value}")
    path.write_text(text)
    assert build_case(load_case(path)).info["money_assumptions"] == OWN_FIGURES_ONLY


def test_a_workbook_holds_sites_dates_shares_and_investment(tmp_path, book):
    add_row(book["Members"], {"name": "B", "meter.offtake.file": "a.csv", "from": datetime(2025, 1, 2)})
    add_row(book["Sites"], {"name": "Roof", "owners.St. Mary": 3, "owners.B": 1})
    invest = {"invest.up_to": 9, "invest.cost": 400, "invest.life_years": 12}
    add_row(book["Equipment"], {"member": "Roof", "device": "battery", **invest})
    book["Tariffs"].append(["electricity_peak_per_kw_month", "Roof", None, 4])
    book["Tariffs"].append(["peak_counts_export", "Roof", None, True])
    settings = {"sharing.key_shares.St. Mary": 1, "investment.years": 20, "investment.discount_rate": 0.04}
    for row in settings.items():
        book["Settings"].append(row)
    case = loaded(book, tmp_path)
    built = build_case(case)
    assert built.info["sites"] == [{"name": "Roof", "label": "Roof", "owners": {"St. Mary": 0.75, "B": 0.25}}]
    assert built.info["dates"] == {"B": ["2025-01-02", "2025-01-03"]}
    assert built.community.billing.key_shares == (1, 0, 0)
    assert built.community.billing.meter_ids == (EAN, "B", "Roof")
    assert built.community.sites[0].site.connections["electricity"].peak_counts_export
    assert {
        ("Roof", "Battery, new, up to", 9, "kWh"),
        ("Roof", "Battery, new, cost", 400, "EUR/kWh"),
        ("Roof", "Battery, new, life", 12, "years"),
        ("Roof", "Tariffs, electricity peak charge", 4, "EUR/kW a month"),
        ("Roof", "Owner, B", 1, "weight"),
        ("B", "From", "2025-01-02", ""),
        ("Investment", "Discount rate", 0.04, "a year"),
    } <= set(assumption_rows(case.spec))


def test_a_data_sheet_may_be_called_homes(tmp_path, book):
    data = book.create_sheet("Homes")
    for row in [("time", "use_kw"), *((f"{hour:02}:00", 2) for hour in range(24))]:
        data.append(row)
    add_row(book["Members"], {"name": "B", "demand.electricity.sheet": "Homes"})
    assert set(build_case(loaded(book, tmp_path)).community.members[1].demand_kw["electricity"]) == {2}


def test_a_long_meter_id_stored_as_a_number_is_refused(tmp_path, book):
    book["Members"]["C4"] = float(EAN)
    with pytest.raises(InputError, match=r"sheet 'Members'.*loses its last digits"):
        loaded(book, tmp_path)
