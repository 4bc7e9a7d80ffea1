"""Writing the page of a case and the page of a study."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from jinja2 import Environment, PackageLoader, StrictUndefined

from commonwatt.report.figures.catalogue import CASE_FIGURES, STUDY_FIGURES
from commonwatt.report.findings import case_findings, study_findings
from commonwatt.report.page.grids import Grid, case_grids, study_grid
from commonwatt.report.page.images import Image, images_in
from commonwatt.report.phrases import counted, period_text
from commonwatt.report.tables import CaseResults, read_table
from commonwatt.storage.atomic import write_text


@dataclass(frozen=True)
class Section:
    """A case, or the comparison of cases."""

    title: str
    subtitle: str
    findings: list[str]
    grids: list[Grid]
    figures: list[list[Image]]
    notices: list[str]


def write_case_page(results: CaseResults, figures: Sequence[Path], path: Path) -> None:
    _write(path, main=_case_section(results, figures), cases={})


def write_study_page(
    table: Path,
    cases: Mapping[str, CaseResults],
    figures: Sequence[Path],
    case_figures: Mapping[str, Sequence[Path]],
    path: Path,
) -> None:
    """One page that compares the cases of study.csv, then shows the main case of each group."""
    study = read_table(table)
    main_cases = study["case"][~study["group"].fillna(study["case"]).duplicated()]
    comparison = Section(
        "Energy-sharing study",
        counted(len(study), "case"),
        study_findings(study),
        [study_grid(study)],
        images_in(figures, STUDY_FIGURES),
        [],
    )
    _write(
        path,
        main=comparison,
        cases={case: _case_section(cases[case], case_figures[case]) for case in main_cases},
    )


def _case_section(results: CaseResults, figures: Sequence[Path]) -> Section:
    case = results.info("case")
    return Section(
        case["title"] or "Energy community",
        f"{counted(len(case['members']), 'member')}, {period_text(case)}",
        case_findings(results),
        case_grids(results),
        images_in(figures, CASE_FIGURES),
        case["notices"],
    )


def _write(path: Path, **content: Any) -> None:
    environment = Environment(
        loader=PackageLoader("commonwatt.report.page", "."),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        keep_trailing_newline=True,
    )
    write_text(path, environment.get_template("page.html.jinja").render(content))
