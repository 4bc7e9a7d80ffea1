"""The reasons behind the decision, for a reader who knows no game theory."""

from commonwatt.report.excel.charts import bar_chart
from commonwatt.report.excel.game import SHORT_TABLE
from commonwatt.report.excel.sheet import Book, widths_of
from commonwatt.report.exhibit import Topic
from commonwatt.report.findings import summary_of
from commonwatt.report.investment.findings import investment_headlines
from commonwatt.report.money import HEADINGS, period_totals
from commonwatt.report.view import GameView


def add_summary(book: Book, view: GameView) -> None:
    summary = summary_of(view)
    payments, everybody = summary.payments, Topic("Every member", exhibit=summary.payments.exhibit)
    if is_long := len(view.names) > SHORT_TABLE:
        payments = Topic(
            payments.title, [*payments.sentences, "The table at the end of this sheet lists every member."]
        )
    widths = [width + 2 for width in widths_of(everybody.exhibit)]  # so that it mostly prints on one page
    sheet = book.sheet("Summary", view.case["title"] or "Energy sharing", view.subtitle, widths)
    sheet.findings(summary.saving)
    plan = Topic("What to build", investment_headlines(view.results))
    sheet.topics(plan, summary.rule, payments, summary.leaving, summary.risk)
    sheet.topics(summary.doubts, summary.keys, summary.physical)
    sheet.topics(summary.assumptions, style="note")
    # With nothing to gain, the chart shows the costs instead of a row of zeros.
    column, title = ("gain", "What each gains") if view.has_surplus else ("standalone_cost", "What each pays")
    amounts = period_totals(view.results)[[column]].rename(index=view.name, columns=HEADINGS)
    bar_chart(sheet, title, view.currency, amounts, label_width=28)
    if is_long:
        sheet.topics(everybody, repeated=True)
