"""The answers in the first lines of the cases about money and headings."""

from pathlib import Path

from commonwatt.report.comparisons import read_outcomes, study_findings
from commonwatt.report.excel.case import write_case_workbook
from commonwatt.report.excel.statements import write_statements
from commonwatt.report.excel.study import write_study_workbook
from commonwatt.report.findings import case_findings
from commonwatt.report.tables import CaseResults
from commonwatt.results.comparison import write_study
from tests.report.pages import page_of
from tests.report.workbooks import study_in, values_under, words, written
from tests.workflow.in_process import write_tables

CASES = Path(__file__).parent / "cases"
WARNING = "do not divide money by"


def solved(name, tmp_path):
    return write_tables(CASES / f"{name}.yaml", tmp_path / name)


def test_cents(tmp_path):
    results = CaseResults.of_folder(solved("cents", tmp_path))
    invoices, under_a_key = (
        results.table("invoices"),
        results.table("key_transfers").query("key == 'pro_rata'"),
    )
    assert "saves 0.82 EUR" in case_findings(results)[0]
    assert round(invoices["gain"].sum(), 9) == 0.82
    # This key loses nothing, so it changes no cent.
    for column in ("standalone_cost", "bills", "transfer", "gain"):
        assert list(under_a_key[column]) == list(invoices[column])


def test_key_bills_annuity(tmp_path):
    folder = solved("key_bills_annuity", tmp_path)
    book, page = written(write_case_workbook, folder, tmp_path), page_of(folder, tmp_path)
    for sheet, first in {"Summary": "Member", "Invoices": "Month", "Settlement": "Rule"}.items():
        assert values_under(book[sheet], first)["Own bills (EUR)"][:2] == [4, 0]
    keys = values_under(book["Key transfers"], "Key")
    place = keys["Key"].index("Repeated")
    assert keys["Own bills (EUR)"][place : place + 2] == [4, 0]
    assert keys["New equipment (EUR)"][place : place + 2] == [4, 4]
    assert page.under("Own bills", "A") == {"4.00"} and page.under("Own bills", "B") == {"0.00"}
    repeated = CaseResults.of_folder(folder).table("key_transfers").query("key == 'repeated'")
    assert list(repeated["bills"]) == [4, 0] and list(repeated["outside_cost"]) == [8, 4]


def test_typical_monthly_peak(tmp_path):
    folder = solved("typical_monthly_peak", tmp_path)
    results = CaseResults.of_folder(folder)
    write_study({"all": [folder.name]}, {folder.name: results.files}, tmp_path / "study.csv")
    book = written(write_case_workbook, folder, tmp_path)
    decision, summary = words(book["Decision"]), book["Summary"]
    assert "29.60 EUR" in decision and "72.05" not in decision and "before you divide money" in decision
    statement = written(write_statements, folder, tmp_path).worksheets[0]
    study = written(write_study_workbook, study_in(tmp_path), tmp_path).worksheets[0]
    told = [case_findings(results), study_findings(read_outcomes(tmp_path / "study.csv"))]
    told += [words(sheet).splitlines()[2:] for sheet in (summary, study)]
    told.append(words(statement).splitlines()[3:])  # after the member's own figures
    for paragraphs in told:
        first_sentence = paragraphs[0].split(". ")[0]
        assert "29.60 EUR" in first_sentence and "72.05" not in first_sentence
        assert WARNING in " ".join(paragraphs[:3]) and "Remove period.typical_days" in " ".join(
            paragraphs[:3]
        )
    assert page_of(folder, tmp_path).findings()[:2] == told[0][:2]
    assert values_under(study, "Case")["Saving"] == [29.6]
