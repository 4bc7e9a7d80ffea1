"""The business case on the page."""

import math
from typing import Any

from commonwatt.report.figures.labels import NOT_APPLICABLE, fixed
from commonwatt.report.investment import exhibits
from commonwatt.report.investment.exhibits import Exhibit, Kind
from commonwatt.report.investment.findings import losers_text, origin_text, rounding_text
from commonwatt.report.investment.view import InvestmentView, invests
from commonwatt.report.page.grids import Grid
from commonwatt.report.tables import CaseResults


def investment_grids(results: CaseResults) -> list[Grid]:
    """Empty unless the case invests."""
    if not invests(results):
        return []
    view = InvestmentView(results)
    return [
        _grid(view, exhibits.sizes_exhibit(view)),
        _grid(view, exhibits.comparison_exhibit(view), origin_text(view)),
        _grid(view, exhibits.members_exhibit(view), losers_text(view)),
        _grid(view, exhibits.years_exhibit(view)),
        _grid(view, exhibits.other_prices_exhibit(view)),
        _grid(view, exhibits.other_sizes_exhibit(view), rounding_text(view)),
    ]


def _grid(view: InvestmentView, exhibit: Exhibit, finding: str = "") -> Grid:
    kinds = [kind for _, kind in exhibit.columns]
    rows = [
        [_text(view, cell, kind) for cell, kind in zip(row, kinds, strict=False)]
        for row in (*exhibit.rows, exhibit.total)
    ]
    return Grid(
        exhibit.title,
        f"{finding} {exhibit.lead} Money in {view.currency}.".strip(),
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
