"""What members and the bank get."""

import re
from importlib.resources import files
from string import Formatter
from xml.etree import ElementTree

import openpyxl
import pytest
import xmlschema

from commonwatt.bills import pdf
from commonwatt.bills.wording import WORDS
from commonwatt.case.written.billing_schema import LANGUAGES
from commonwatt.case.written.load import load_case
from tests.bills.street import IBANS, Street, readings

ODD = '=1+1 #panic() <b>&"Ω" *Ж*'
MANDATE = {"id": "M-7", "signed": "2024-12-01"}


def test_each_sentence_has_every_language_with_the_same_fields():
    for entry in WORDS.values():
        assert tuple(entry) == LANGUAGES
        fields = {
            frozenset(part[1] for part in Formatter().parse(text) if part[1]) for text in entry.values()
        }
        assert len(fields) == 1


def test_a_bill_in_each_language(tmp_path):
    members = {f"In {code}": {"meter": "use.csv", "language": code} for code in LANGUAGES}
    street = Street(tmp_path, ("Plant",), members=members)
    times = readings("Plant", "2025-01")[["time"]]
    times.assign(offtake_kwh=10, injection_kwh=0).to_csv(tmp_path / "use.csv", index=False)
    street.arrive("2025-01", "Plant", table=times.assign(offtake_kwh=0, injection_kwh=60))
    street.close()
    # 744 h of 10 kWh at 0.15, with 20% VAT. They would have cost 0.30.
    for code, texts in {
        "en": [
            "Invoice",
            "7,440.00 kWh €0.15/kWh 20% €1,116.00",
            "pay €1,339.20 by 24 February 2025",
            "saved you €1,116.00",
        ],
        "de": ["Rechnung", "7.440,00 kWh", "1.339,20 € bis zum 24. Februar 2025"],
        "fr": ["Facture", "7 440,00 kWh", "1 339,20 € au plus tard le 24 février 2025"],
        "es": ["Factura", "339,20 € a más tardar el 24 de febrero de 2025"],
        "it": ["Fattura", "339,20 €. Scadenza: 24 febbraio 2025"],
        "nl": ["Factuur", "€ 1.339,20 uiterlijk op 24 februari 2025"],
    }.items():
        page = street.page(f"In {code}")
        assert all(text in page for text in texts) and "Plant" not in page, page
    assert "Credit note" in street.page("Plant") and "In your favour €8,035.20" in street.page("Plant")


@pytest.fixture(scope="module")
def closed(tmp_path_factory):
    """Anna is paid, Ben has a mandate, and the third pays by transfer. Also what its QR code holds."""
    members = {
        "Anna": {"iban": IBANS[1], "label": ODD, "address": "Οδός 1\nΑθήνα"},
        "Ben": {"iban": IBANS[2].lower(), "mandate": MANDATE, "account_holder": "Ben & <Co>"},
        "../Жора": {"meter": "meters/Eva_*.csv"},
    }
    street, codes = Street(tmp_path_factory.mktemp("street"), ("Anna", "Ben"), members=members), []
    street.arrive("2025-01", "Eva")
    with pytest.MonkeyPatch.context() as patch:
        make = pdf.make_epc_qr
        patch.setattr(pdf, "make_epc_qr", lambda *given, **keys: codes.append(given) or make(*given, **keys))
        street.close()
    return street, codes


@pytest.mark.parametrize(
    ("file", "schema", "member", "name", "iban"),
    [
        ("direct-debits.xml", "pain.008.001.08", "Ben", "Ben & <Co>", IBANS[2]),
        ("transfers.xml", "pain.001.001.09", "Anna", ODD, IBANS[1]),
    ],
)
def test_the_files_for_the_bank(closed, file, schema, member, name, iban):
    street, _ = closed
    path = street.books / "2025-01" / file
    xmlschema.validate(path, str(files("sepaxml") / f"schemas/{schema}.xsd"))
    root, gross = ElementTree.parse(path).getroot(), abs(street.totals("gross")[member])

    def texts(tag):
        return [element.text for element in root.iterfind(f".//{{*}}{tag}")]

    assert texts("InstdAmt") == [f"{gross:.2f}"] and set(texts("CtrlSum")) == {f"{gross:.2f}"}
    assert texts("IBAN") == [IBANS[0], iban] and texts("Nm")[-1] == name
    assert all(len(bank) for bank in root.iterfind(".//{*}FinInstnId"))


def test_only_who_pays_by_transfer_gets_a_code(closed):
    street, codes = closed
    ((name, iban, amount, reference),) = codes
    assert (name, iban, reference) == ("Sonnenweg", IBANS[0], "Invoice 3, 2025-01")
    assert float(amount) == street.totals("gross")["../Жора"]


def test_users_text_stays_text_and_stays_private(closed):
    street, _ = closed
    assert f"{ODD} Οδός 1 Αθήνα" in street.page("Anna")
    assert "../Жора" in street.page("_Жора") and not re.search("Anna|Ben|DE89|NL91", street.page("_Жора"))
    book = openpyxl.load_workbook(street.books / "2025-01/accounts.xlsx")
    assert [cell.data_type for row in book["Bills"] for cell in row if cell.value == ODD] == ["s"]
    assert IBANS[1] not in load_case(street.case).resolved_yaml()


def test_a_letter_that_no_font_has_gets_a_notice(tmp_path):
    street = Street(tmp_path, members={"Ben": {"address": ["\U0010ff00 Road"]}})
    assert "characters on the bill of Ben, so they show as boxes" in street.draft()
