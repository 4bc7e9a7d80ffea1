"""The reports. Each imports only what it draws with: start-up is much of a small case's time."""

import json
from pathlib import Path

from commonwatt.report.tables import CaseResults, read_table
from commonwatt.results.names import TABLES, files_in


def _case(folder: Path) -> CaseResults:
    return CaseResults(files_in(folder, TABLES))


def _study(results: str) -> tuple[Path, dict[str, CaseResults]]:
    table = Path(results, "study.csv")
    return table, {case: _case(Path(results, case)) for case in read_table(table)["case"]}


def workbooks(folder: str) -> None:
    from commonwatt.report.excel.case import write_case_workbook
    from commonwatt.report.excel.statements import write_statements

    write_case_workbook(_case(Path(folder)), Path(folder, "fairness.xlsx"))
    write_statements(_case(Path(folder)), Path(folder, "statements.xlsx"))


def figures(folder: str) -> None:
    from commonwatt.report.figures.case import write_case_figures
    from commonwatt.report.page.write import write_case_page

    drawn = write_case_figures(_case(Path(folder)), Path(folder, "figures"))
    write_case_page(_case(Path(folder)), drawn, Path(folder, "report.html"))


def study_table(results: str, comparisons: str) -> None:
    from commonwatt.results.comparison import write_study

    groups = json.loads(comparisons)
    cases = {case: files_in(Path(results, case), TABLES) for names in groups.values() for case in names}
    write_study(groups, cases, Path(results, "study.csv"))


def study_workbook(results: str) -> None:
    from commonwatt.report.excel.study import write_study_workbook

    write_study_workbook(*_study(results), Path(results, "study.xlsx"))


def study_figures(results: str) -> None:
    from commonwatt.report.figures.study import write_study_figures

    write_study_figures(*_study(results), Path(results, "figures"))


def study_page(results: str) -> None:
    from commonwatt.report.page.write import write_study_page

    table, cases = _study(results)
    drawn = {case: list(Path(results, case, "figures").iterdir()) for case in cases}
    write_study_page(
        table, cases, list(Path(results, "figures").iterdir()), drawn, Path(results, "study.html")
    )


def sweep_table(folder: str, sweep: str) -> None:
    from commonwatt.results.comparison import write_sweep

    asked = json.loads(sweep)
    cases = {point: files_in(Path(folder, point), TABLES) for point in asked["points"]}
    write_sweep(
        Path(folder).name,
        **asked,
        cases=cases,
        table=Path(folder, "sweep.csv"),
        description=Path(folder, "sweep.json"),
    )


def sweep_report(folder: str) -> None:
    from commonwatt.report.excel.study import write_sweep_workbook
    from commonwatt.report.figures.sweep import write_sweep_figure

    tables = Path(folder, "sweep.csv"), Path(folder, "sweep.json")
    write_sweep_figure(*tables, Path(folder, "sweep.png"), Path(folder, "sweep.svg"))
    write_sweep_workbook(*tables, Path(folder, "sweep.xlsx"))
