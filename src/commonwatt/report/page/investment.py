"""The business case on the page."""

import math
from collections.abc import Callable, Sequence
from typing import Any

from commonwatt.report.figures.labels import NOT_APPLICABLE, fixed
from commonwatt.report.investment import exhibits, findings
from commonwatt.report.investment.exhibits import Exhibit, Kind
from commonwatt.report.investment.view import InvestmentView, invests
from commonwatt.report.page.grids import Grid
from commonwatt.report.tables import CaseResults

OPENING_TOPICS = 2  # what to build and what it is worth; the details come after the decision


def investment_topics(results: CaseResults) -> list[tuple[list[str], Grid]]:
    """Sentences, and the table under them. Empty unless the case invests."""
    if not invests(results):
        return []
    view = InvestmentView(results)
    topics: Sequence[tuple[Callable[[InvestmentView], Exhibit], list[str]]] = (
        (
            exhibits.sizes_exhibit,
            [
                findings.plan_text(view),
                findings.every_day_text(view),
                findings.limits_text(view),
                findings.unproven_text(view),
            ],
        ),
        (
            exhibits.comparison_exhibit,
            [
                findings.worth_text(view),
                findings.unbuilt_text(view),
                findings.origin_text(view),
                findings.short_period_text(view),
            ],
        ),
        (exhibits.members_exhibit, [findings.losers_text(view)]),
        (exhibits.years_exhibit, []),
        (exhibits.other_prices_exhibit, []),
        (exhibits.other_sizes_exhibit, [findings.rounding_text(view)]),
    )
    return [_topic(view, exhibit_of(view), sentences) for exhibit_of, sentences in topics]


def _topic(view: InvestmentView, exhibit: Exhibit, sentences: list[str]) -> tuple[list[str], Grid]:
    kinds = [kind for _, kind in exhibit.columns]
    rows = [
        [_text(view, cell, kind) for cell, kind in zip(row, kinds, strict=False)]
        for row in (*exhibit.rows, exhibit.total)
    ]
    return list(filter(None, [*sentences, exhibit.lead])), Grid(
        exhibit.title,
        f"Money in {view.currency}.",
        [title for title, _ in exhibit.columns],
        rows[:-1],
        total=rows[-1],
        notes=list(filter(None, exhibit.notes)),
    )


def _text(view: InvestmentView, cell: Any, kind: Kind) -> str:
    if cell is None or isinstance(cell, str):
        return cell or ""
    if math.isnan(cell):
        return NOT_APPLICABLE
    return (
        fixed(100 * cell, view.decimals[kind]) + "%" if kind == "rate" else fixed(cell, view.decimals[kind])
    )
