"""The reports. Each imports only what it draws with: start-up is much of a small case's time."""

import json
from pathlib import Path


def workbooks(folder: str) -> None:
    from commonwatt.report.excel.case import write_case_workbook
    from commonwatt.report.excel.statements import write_statements

    write_case_workbook(Path(folder), Path(folder, "fairness.xlsx"))
    write_statements(Path(folder), Path(folder, "statements.xlsx"))


def figures(folder: str) -> None:
    from commonwatt.report.figures.case import write_case_figures
    from commonwatt.report.page.write import write_case_page

    write_case_figures(Path(folder), Path(folder, "figures"))
    write_case_page(Path(folder), Path(folder, "report.html"))


def study_table(results: str, comparisons: str) -> None:
    from commonwatt.results.comparison import write_study

    write_study(Path(results), json.loads(comparisons))


def study_workbook(results: str) -> None:
    from commonwatt.report.excel.study import write_study_workbook

    write_study_workbook(Path(results), Path(results, "study.xlsx"))


def study_figures(results: str) -> None:
    from commonwatt.report.figures.study import write_study_figures

    write_study_figures(Path(results), Path(results, "figures"))


def study_page(results: str) -> None:
    from commonwatt.report.page.write import write_study_page

    write_study_page(Path(results), Path(results, "study.html"))


def sweep_table(folder: str, sweep: str) -> None:
    from commonwatt.results.comparison import write_sweep

    write_sweep(Path(folder), **json.loads(sweep))


def sweep_report(folder: str) -> None:
    from commonwatt.report.excel.study import write_sweep_workbook
    from commonwatt.report.figures.sweep import write_sweep_figure

    write_sweep_figure(Path(folder))
    write_sweep_workbook(Path(folder), Path(folder, "sweep.xlsx"))
