"""The reports of a study and of a sweep. Each imports only what it draws with."""

import json
from collections.abc import Mapping
from pathlib import Path

from commonwatt.report.comparisons import read_outcomes, study_findings, sweep_findings
from commonwatt.report.tables import CaseResults
from commonwatt.results.names import FIGURES, Files
from commonwatt.workflow.findings import write_findings

Cases = Mapping[str, Files]


def study_workbook(table: Path, cases: Cases, workbook: Path, findings_file: Path) -> None:
    from commonwatt.report.excel.study import write_study_workbook

    write_study_workbook(table, _opened(cases), workbook)
    write_findings(findings_file, study_findings(read_outcomes(table)))


def study_figures(table: Path, cases: Cases, folder: Path) -> None:
    from commonwatt.report.figures.study import write_study_figures

    write_study_figures(table, _opened(cases), folder)


def study_page(table: Path, cases: Cases, figures: Path, case_figures: Cases, page: Path) -> None:
    from commonwatt.report.page.write import write_study_page

    drawn = {case: sorted(files[FIGURES].iterdir()) for case, files in case_figures.items()}
    write_study_page(table, _opened(cases), sorted(figures.iterdir()), drawn, page)


def sweep_report(table: Path, description: Path, files: Files) -> None:
    from commonwatt.report.excel.study import write_sweep_workbook
    from commonwatt.report.figures.sweep import write_sweep_figure

    write_sweep_figure(table, description, files["sweep.png"], files["sweep.svg"])
    write_sweep_workbook(table, description, files["sweep.xlsx"])
    info = json.loads(description.read_text(encoding="utf-8"))
    write_findings(files["findings.txt"], sweep_findings(read_outcomes(table), info))


def _opened(cases: Cases) -> dict[str, CaseResults]:
    return {case: CaseResults(files) for case, files in cases.items()}
