"""A case's first sheet: the decision, on one page."""

from dataclasses import replace

from commonwatt.report.decision.answers import decision_of
from commonwatt.report.excel.sheet import Book
from commonwatt.report.exhibit import Cell, Column
from commonwatt.report.view import GameView

_WIDTHS = (15, 26, 18, 33)
_ANSWERS = (Column(""), Column("", span=len(_WIDTHS) - 1))


def add_decision(book: Book, view: GameView) -> None:
    decision = decision_of(view)
    sheet = book.sheet("Decision", decision.title, decision.subtitle, _WIDTHS)
    sheet.is_one_page = True
    sheet.paragraph(decision.verdict.headline, f"{decision.verdict.tone}_verdict")
    sheet.paragraph(decision.verdict.reasons, decision.verdict.tone)
    sheet.paragraph(decision.warning, "warning")
    sheet.advance(6)
    for question, answer in decision.answers.items():
        sheet.line(_ANSWERS, [Cell(question, "question"), answer], "answer")
    if members := decision.members:
        name, gain = members.exhibit.columns
        sheet.topics(
            replace(members, exhibit=replace(members.exhibit, columns=[replace(name, span=2), gain]))
        )
    numbered = [f"{place}. {text}" for place, text in enumerate(decision.assumptions.sentences, 1)]
    sheet.topics(replace(decision.assumptions, sentences=numbered))
