import pytest

from commonwatt.report.comparisons import read_outcomes, study_findings
from commonwatt.report.excel.case import write_case_workbook
from commonwatt.report.excel.statements import write_statements
from commonwatt.report.figures.case import write_case_figures
from commonwatt.report.findings import case_findings
from commonwatt.report.tables import CaseResults
from commonwatt.results.comparison import write_study
from commonwatt.results.names import TABLES, files_in
from tests.case.dated import SUN, home, write, write_days
from tests.cases import read_rows
from tests.report.pages import page_of
from tests.report.workbooks import words, written
from tests.workflow.in_process import write_tables

MARK = "Indicative: demand is estimated from bills."
WHOSE = "indicative, and nothing may be billed by them: the demand of Mill Lane 2 is estimated"


def solved(folder, demand):
    file = write_days(folder / "a.csv", days=2, use_kw=1, pv_kw=3 * SUN)
    members = {"Alba": home(file, "use_kw", "pv_kw"), "Bosch": {"label": "Mill Lane 2", "demand": demand}}
    return write_tables(write(folder, members), folder / "out")


@pytest.fixture(scope="module")
def plan(tmp_path_factory):
    return solved(tmp_path_factory.mktemp("plan"), {"kwh_per_year": 8760, "profile": "flat"})


def test_the_findings_the_page_and_each_sheet_and_figure_say_so(plan, tmp_path):
    results = CaseResults.of_folder(plan)
    assert WHOSE in case_findings(results)[1] and WHOSE in page_of(plan, tmp_path).findings()[1]
    book = written(write_case_workbook, plan, tmp_path)
    assert WHOSE in words(book["Summary"]) and book["Invoices"]["A1"].value.endswith("not a bill")
    assert [sheet.title for sheet in book if MARK not in words(sheet)] == ["Names", "Chart data"]
    drawings = [path for path in write_case_figures(results, tmp_path) if path.suffix == ".svg"]
    assert drawings and all(MARK in path.read_text(encoding="utf-8") for path in drawings)


def test_no_statement_and_no_invoice_reads_as_a_bill(plan, tmp_path):
    book = written(write_statements, plan, tmp_path)
    assert book["Alba"]["A1"].value == "Estimate for Alba" and "Mill Lane" not in words(book["Alba"])
    assert (
        "not a bill" in book["Alba"]["A3"].value and "your demand is estimated" in book["Bosch"]["A3"].value
    )
    assert {row["indicative"] for row in read_rows(plan / "invoices.csv")} == {"true"}


def test_a_study_names_its_estimated_cases_and_a_measured_case_has_no_mark(plan, tmp_path):
    measured = solved(tmp_path, {"electricity": {"file": "a.csv", "column": "use_kw"}})
    assert "ndicative" not in " ".join(case_findings(CaseResults.of_folder(measured)))
    assert {row["indicative"] for row in read_rows(measured / "invoices.csv")} == {"false"}
    cases = {"bills": files_in(plan, TABLES), "meters": files_in(measured, TABLES)}
    write_study({"Street": list(cases)}, cases, tmp_path / "study.csv")
    assert (
        "The figures of case (bills) are indicative"
        in study_findings(read_outcomes(tmp_path / "study.csv"))[1]
    )
