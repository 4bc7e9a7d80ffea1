"""Writing the page of a case and the page of a study."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from jinja2 import Environment, PackageLoader, StrictUndefined

from commonwatt.report.comparisons import outcomes_exhibit, read_outcomes, study_findings
from commonwatt.report.decision.answers import decision_of
from commonwatt.report.exhibit import PERCENT, Cell, Column, Exhibit, Topic, shown
from commonwatt.report.figures.catalogue import CASE_FIGURES, STUDY_FIGURES
from commonwatt.report.findings import rule_findings, summary_of
from commonwatt.report.investment.exhibits import investment_topics
from commonwatt.report.keys import keys_exhibit
from commonwatt.report.page.images import Image, images_in
from commonwatt.report.phrases import counted
from commonwatt.report.risk.exhibits import risk_topics
from commonwatt.report.risk.view import RiskView
from commonwatt.report.stability import (
    INDEX_COLUMNS,
    costs_topic,
    index_cells,
    remarks,
    stability_text,
    transfers_topic,
)
from commonwatt.report.tables import CaseResults
from commonwatt.report.view import GameView
from commonwatt.storage.atomic import write_text

_OPENING_TOPICS = 2  # of the business case: what to build and what it is worth. The rest follows the decision
_SHORT_TEXT = 30  # a longer one wraps


@dataclass(frozen=True)
class Section:
    """A case, or the comparison of cases."""

    title: str
    subtitle: str
    findings: list[str]
    topics: list[Topic]
    figures: list[list[Image]]
    notices: Topic


def write_case_page(results: CaseResults, figures: Sequence[Path], path: Path) -> None:
    view = GameView(results)
    _write(path, decision=decision_of(view), main=_case_section(view, figures), cases={})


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
    outcomes = outcomes_exhibit(
        study,
        {"case": Column("Case"), "carriers": Column("Shared")},
        {"emissions_saving_share": Column("CO₂ saved", PERCENT), "core": Column("Any division stable?")},
    )
    topic = Topic("The cases", ["Totals of all members over each case's period."], outcomes)
    images = images_in(figures, STUDY_FIGURES)
    main = Section(
        "Energy-sharing study", counted(len(study), "case"), study_findings(study), [topic], images, Topic("")
    )
    sections = {case: _case_section(GameView(cases[case]), case_figures[case]) for case in main_cases}
    _write(path, decision=None, main=main, cases=sections)


def _case_section(view: GameView, figures: Sequence[Path]) -> Section:
    results = view.results
    summary, business_case = summary_of(view), investment_topics(results)
    has_emissions = results.table("members")[["standalone_emissions_t", "emissions_t"]].any(axis=None)
    topics = [
        *business_case[:_OPENING_TOPICS],
        *(summary.rule, summary.payments, summary.leaving, summary.risk),
        *(*risk_topics(RiskView(view)), summary.doubts),
        *business_case[_OPENING_TOPICS:],
        replace(summary.keys, exhibit=keys_exhibit(view)) if summary.keys else summary.keys,
        *(summary.physical, summary.assumptions, Topic("The rules compared", rule_findings(view))),
        *(costs_topic(view), _stability_topic(view), transfers_topic(view)),
    ]
    notices = [notice for notice in view.case["notices"] if notice not in summary.doubts.sentences]
    return Section(
        view.case["title"] or "Energy community",
        view.subtitle,
        summary.saving,
        topics,
        images_in(figures, [name for name in CASE_FIGURES if name != "emissions" or has_emissions]),
        Topic("How the inputs were read", notices, is_list=True),
    )


def _stability_topic(view: GameView) -> Topic:
    lead = (
        "A rule is stable if no group would do better by leaving. The indices compare the players' gains: "
        "fairer is nearer 1 for Jain and nearer 0 for the others."
    )
    rows = [[view.rule(m), stability_text(view, m), *index_cells(view, m)] for m in view.fairness.index]
    notes = [f"{rules}: {remark}" for rules, remark in remarks(view)]
    exhibit = Exhibit([Column("Rule"), Column("Stability"), *INDEX_COLUMNS], rows, notes=notes)
    return Topic("Stability and fairness", [lead], exhibit)


def _text(value: Any, column: Column) -> str:
    cell = value if isinstance(value, Cell) else Cell(value)
    if cell.value is None or isinstance(cell.value, str):
        return cell.value or ""
    if not math.isfinite(cell.value):
        return "n/a"
    number = shown(cell.value, cell.number_format or column.number_format or "General").replace("-", "−")
    return f"≈ {number}" if cell.approximate else number


def _prose(exhibit: Exhibit) -> set[int]:
    """The places of the columns that hold sentences."""
    cells = (cell for row in exhibit.rows for cell in enumerate(row))
    return {place for place, value in cells if place and isinstance(value, str) and len(value) > _SHORT_TEXT}


def _write(path: Path, **content: Any) -> None:
    environment = Environment(
        loader=PackageLoader("commonwatt.report.page", "."),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        keep_trailing_newline=True,
    )
    write_text(path, environment.get_template("page.html.jinja").render(content, text=_text, prose_in=_prose))
