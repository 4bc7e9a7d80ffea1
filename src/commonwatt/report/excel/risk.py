"""The sheets of other years, prices and members."""

from commonwatt.report.excel.sheet import Book, widths_of
from commonwatt.report.risk.exhibits import gains_by_scenario, risk_topics
from commonwatt.report.risk.findings import risk_findings
from commonwatt.report.risk.view import RiskView
from commonwatt.report.view import GameView


def add_risk_sheets(book: Book, view: GameView) -> None:
    risk = RiskView(view)
    if topics := risk_topics(risk):
        widths = widths_of(*(topic.exhibit for topic in topics))
        sheet = book.sheet("Risk", "What could change", view.subtitle, widths)
        sheet.findings(risk_findings(view))
        sheet.topics(*topics)
    if not risk.scenarios.empty:
        book.listing(
            "Gains by scenario", "What each gains in each scenario", view.subtitle, gains_by_scenario(risk)
        )
