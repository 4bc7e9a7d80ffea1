"""A case's reports. Each imports only what it draws with: start-up is much of a small case's time."""

from pathlib import Path

from commonwatt.report.tables import CaseResults
from commonwatt.results.names import Files
from commonwatt.workflow.findings import write_findings


def workbooks(tables: Files, books: Files, statements: Path, findings_file: Path) -> None:
    from commonwatt.report.excel.case import write_case_workbook
    from commonwatt.report.excel.statements import write_statement_files, write_statements
    from commonwatt.report.findings import case_findings

    results = CaseResults(tables)
    write_case_workbook(results, books["fairness.xlsx"])
    write_statements(results, books["statements.xlsx"])
    write_statement_files(results, statements)
    write_findings(findings_file, case_findings(results))


def figures(tables: Files, folder: Path, page: Path) -> None:
    from commonwatt.report.figures.case import write_case_figures
    from commonwatt.report.page.write import write_case_page

    results = CaseResults(tables)
    write_case_page(results, write_case_figures(results, folder), page)
