"""fairness.xlsx: one case, from its decision down to its inputs."""

from pathlib import Path

from commonwatt.report.excel.coalitions import add_coalitions
from commonwatt.report.excel.decision import add_decision
from commonwatt.report.excel.game import add_game_sheets
from commonwatt.report.excel.inputs import add_input_sheets
from commonwatt.report.excel.investment import add_investment_sheets
from commonwatt.report.excel.invoices import add_invoices
from commonwatt.report.excel.keys import add_key_sheets
from commonwatt.report.excel.members import add_member_sheets
from commonwatt.report.excel.risk import add_risk_sheets
from commonwatt.report.excel.sheet import open_book
from commonwatt.report.excel.summary import add_summary
from commonwatt.report.findings import rule_findings
from commonwatt.report.tables import CaseResults
from commonwatt.report.view import GameView


def write_case_workbook(results: CaseResults, path: Path) -> None:
    view = GameView(results)
    with open_book(path) as book:
        add_decision(book, view)
        add_summary(book, view)
        add_investment_sheets(book, results)
        add_risk_sheets(book, view)
        add_invoices(book, view)
        add_key_sheets(book, view)
        add_game_sheets(book, view, "Rules", "The rules compared", rule_findings(view))
        add_member_sheets(book, view)
        add_coalitions(book, view)
        add_input_sheets(book, view)
