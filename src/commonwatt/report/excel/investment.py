"""The business case in fairness.xlsx and in a statement. Nothing is added unless the case invests."""

from commonwatt.report.excel.charts import column_chart
from commonwatt.report.excel.sheet import Book, widths_of
from commonwatt.report.exhibit import Cell, Column, Exhibit, Topic
from commonwatt.report.indicative import indicative_mark
from commonwatt.report.investment import exhibits
from commonwatt.report.investment.findings import (
    every_day_text,
    investment_findings,
    member_finding,
    short_period_text,
)
from commonwatt.report.investment.view import InvestmentView, invests
from commonwatt.report.phrases import joined
from commonwatt.report.tables import CaseResults

_SAME_MONEY = (
    "Elsewhere, this statement spreads the same equipment's cost evenly over time. You pay it only once."
)


def add_investment_sheets(book: Book, results: CaseResults) -> None:
    if not invests(results):
        return
    view = InvestmentView(results)
    subtitle = f"{view.horizon} at a discount rate of {view.discount_rate}. Money in {view.currency}."
    subtitle = joined(subtitle, indicative_mark(results.case.get("estimated")))
    topics = exhibits.comparison(view), exhibits.sizes(view), exhibits.members(view)
    sheet = book.sheet(
        "Business case", "The business case", subtitle, widths_of(*(t.exhibit for t in topics))
    )
    sheet.findings(investment_findings(view))
    sheet.topics(*topics)

    years, own_years = exhibits.years(view), exhibits.members_years(view)
    sheet = book.listing("Cash flow", years.title, joined(subtitle, *years.sentences), years.exhibit)
    totals = view.flows("together").set_index("year")[["cumulative"]].rename(index="{:.4g}".format)
    column_chart(
        sheet, "Running total by year", view.currency, totals.set_axis(["Running total"], axis="columns")
    )
    lead = joined(subtitle, *own_years.sentences)
    book.listing("Members' cash flow", own_years.title, lead, own_years.exhibit, filtered=True)

    trials = exhibits.other_prices(view), exhibits.other_sizes(view)
    widths = widths_of(*(topic.exhibit for topic in trials))
    book.sheet("What if", "What if prices or sizes differ?", subtitle, widths).topics(*trials)


def investment_statement(view: InvestmentView, member: str) -> list[Topic]:
    """The comparison, turned on its side to fit the page."""
    topic = exhibits.comparison(view, member)
    plans, *figures = zip(*topic.exhibit.rows, strict=True)
    exhibit = Exhibit(
        [Column(f"Money in {view.currency}", span=2), *(Column(plan, "General") for plan in plans)],
        [
            [column.title, *(Cell(value, number_format=column.number_format) for value in values)]
            for column, values in zip(topic.exhibit.columns[1:], figures, strict=True)
        ],
        notes=[joined(*topic.sentences, _SAME_MONEY), *topic.exhibit.notes],
    )
    sentences = [
        member_finding(view, member),
        short_period_text(view, with_names=False),
        every_day_text(view),
    ]
    return [Topic("Your business case", sentences, exhibit), exhibits.own_years(view, member)]
