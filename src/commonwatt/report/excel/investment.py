"""The business case in fairness.xlsx and in a statement. Nothing is added unless the case invests."""

import pandas as pd

from commonwatt.report.excel.charts import column_chart
from commonwatt.report.excel.sheet import Book, Cell, Column, Sheet, name_width
from commonwatt.report.investment import exhibits
from commonwatt.report.investment.exhibits import Exhibit, Kind
from commonwatt.report.investment.findings import (
    every_day_text,
    investment_findings,
    short_period_text,
)
from commonwatt.report.investment.statement import holdings_text, member_finding
from commonwatt.report.investment.view import InvestmentView, invests
from commonwatt.report.tables import CaseResults

_NUMBER_WIDTH = 13.5
_SAME_MONEY = (
    "Elsewhere, this statement spreads the same equipment's cost evenly over time. You pay it only once."
)


def add_investment_sheets(book: Book, results: CaseResults) -> None:
    if not invests(results):
        return
    view = InvestmentView(results)
    sizes = exhibits.sizes_exhibit(view)
    names_width = name_width([*view.names.values(), *(row[0] for row in sizes.rows)])
    subtitle = f"{view.horizon} at a discount rate of {view.discount_rate}. Money in {view.currency}."

    def new_sheet(name: str, title: str, first_width: float, numbers: int) -> Sheet:
        return book.sheet(name, title, subtitle, [first_width, *[_NUMBER_WIDTH] * numbers])

    members = exhibits.members_exhibit(view)
    sheet = new_sheet("Business case", "The business case", names_width, len(members.columns) - 1)
    for number, text in enumerate(investment_findings(view)):
        sheet.paragraph(text, "text" if number else "lead")
    for exhibit in (exhibits.comparison_exhibit(view), sizes, members):
        _section(sheet, view, exhibit)

    years = exhibits.years_exhibit(view)
    sheet = new_sheet("Cash flow", years.title, 8, max(len(years.columns) - 1, 6))
    _table(sheet, view, years, frozen=True)
    flows = view.flows("together")
    totals = pd.DataFrame({"Running total": list(flows["cumulative"])}, [row[0] for row in years.rows])
    column_chart(sheet, "Running total by year", view.currency, totals)

    own_years = exhibits.members_years_exhibit(view)
    sheet = new_sheet("Members' cash flow", own_years.title, names_width, len(own_years.columns) - 1)
    _table(sheet, view, own_years, frozen=True, filtered=True)

    sheet = new_sheet("What if", "What if prices or sizes differ?", names_width, 5)
    _section(sheet, view, exhibits.other_prices_exhibit(view))
    _section(sheet, view, exhibits.other_sizes_exhibit(view))


def add_investment_statement(sheet: Sheet, view: InvestmentView, member: str) -> None:
    sheet.heading("Your business case")
    sheet.paragraph(f"{member_finding(view, member)} {holdings_text(view, member)}".strip())
    sheet.paragraph(short_period_text(view))
    sheet.paragraph(every_day_text(view))
    exhibit = exhibits.comparison_exhibit(view, member)
    plans, *figures = zip(*exhibit.rows, strict=True)
    sheet.table(
        [Column(f"Money in {view.currency}", span=2), *(Column(plan, "General") for plan in plans)],
        (
            [title, *(Cell(value, number_format=_format(view, kind)) for value in values)]
            for (title, kind), values in zip(exhibit.columns[1:], figures, strict=True)
        ),
    )
    sheet.notes(f"{exhibit.lead} {_SAME_MONEY}", *exhibit.notes)


def _section(sheet: Sheet, view: InvestmentView, exhibit: Exhibit) -> None:
    sheet.heading(exhibit.title)
    _table(sheet, view, exhibit)


def _table(sheet: Sheet, view: InvestmentView, exhibit: Exhibit, **options: bool) -> None:
    sheet.paragraph(exhibit.lead)
    columns = [Column(title, _format(view, kind)) for title, kind in exhibit.columns]
    sheet.table(columns, exhibit.rows, exhibit.total or None, **options)
    sheet.notes(*exhibit.notes)


def _format(view: InvestmentView, kind: Kind) -> str | None:
    if kind == "text":
        return None
    return f"#,##0.{'0' * view.decimals[kind]}".rstrip(".") + ("%" if kind == "rate" else "")
