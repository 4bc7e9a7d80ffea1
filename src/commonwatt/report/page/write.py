"""Writing the page of a case and the page of a study."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from jinja2 import Environment, PackageLoader, StrictUndefined

from commonwatt.report.comparisons import read_outcomes, study_findings
from commonwatt.report.decision import NO_DOUBTS, decision_of, rule_heading
from commonwatt.report.figures.catalogue import CASE_FIGURES, STUDY_FIGURES
from commonwatt.report.findings import physical_findings, rule_findings
from commonwatt.report.page.grids import Grid, case_grids, key_grid, payment_grid, study_grid
from commonwatt.report.page.images import Image, images_in
from commonwatt.report.page.investment import OPENING_TOPICS, investment_topics
from commonwatt.report.phrases import counted, period_text
from commonwatt.report.tables import CaseResults
from commonwatt.storage.atomic import write_text


@dataclass(frozen=True)
class Topic:
    title: str
    sentences: list[str]
    grid: Grid | None = None
    is_list: bool = False


@dataclass(frozen=True)
class Section:
    """A case, or the comparison of cases."""

    title: str
    subtitle: str
    findings: list[str]
    topics: list[Topic]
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
    study = read_outcomes(table)
    main_cases = study["case"][~study["group"].fillna(study["case"]).duplicated()]
    comparison = Section(
        "Energy-sharing study",
        counted(len(study), "case"),
        study_findings(study),
        [],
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
    case, decision = results.info("case"), decision_of(results)
    has_emissions = results.table("members")[["standalone_emissions_t", "emissions_t"]].any(axis=None)
    business_case = [Topic(grid.title, sentences, grid) for sentences, grid in investment_topics(results)]
    topics = [
        *business_case[:OPENING_TOPICS],
        Topic(rule_heading(results), decision.rule),
        Topic("Who pays or receives what", decision.payments, payment_grid(results)),
        Topic("Would anyone leave?", decision.leaving),
        Topic("What to doubt in the data", decision.doubts or [NO_DOUBTS], is_list=bool(decision.doubts)),
        *business_case[OPENING_TOPICS:],
        Topic("The key for the grid operator", decision.keys, key_grid(results)),
        Topic("Energy and CO₂", physical_findings(results)),
        Topic("What these figures assume", decision.assumptions, is_list=True),
        Topic("The rules compared", rule_findings(results)),
    ]
    return Section(
        case["title"] or "Energy community",
        f"{counted(len(case['members']), 'member')}, {period_text(case)}",
        decision.saving,
        [topic for topic in topics if topic.sentences],
        case_grids(results),
        images_in(figures, [name for name in CASE_FIGURES if name != "emissions" or has_emissions]),
        [notice for notice in case["notices"] if notice not in decision.doubts],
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
