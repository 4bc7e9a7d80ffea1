"""A case's first sheet: what to decide, for a reader who knows no game theory."""

import pandas as pd

from commonwatt.report.decision import NO_DOUBTS, Decision, decision_of, rule_heading
from commonwatt.report.excel.charts import bar_chart
from commonwatt.report.excel.game import SHORT_TABLE, add_findings
from commonwatt.report.excel.sheet import CENTS, Book, Column, Sheet
from commonwatt.report.excel.view import GameView
from commonwatt.report.findings import physical_findings
from commonwatt.report.investment.findings import investment_headlines
from commonwatt.report.money import HEADINGS, payment_note, payment_table


def add_summary(book: Book, view: GameView) -> None:
    results, decision = view.results, decision_of(view.results)
    payments = payment_table(results)
    is_short = len(payments) <= SHORT_TABLE
    widths = [view.name_width, *[15.0] * len(payments.columns)]
    sheet = book.sheet("Summary", view.case["title"] or "Energy sharing", view.subtitle, widths)
    add_findings(sheet, decision.saving)
    _topic(sheet, "What to build", investment_headlines(results))
    _topic(sheet, rule_heading(results), decision.rule)
    _topic(sheet, "Who pays or receives what", decision.payments)
    if is_short:
        _payments(sheet, view, payments)
    else:
        sheet.paragraph("The table at the end of this sheet lists every member.")
    _topic(sheet, "Would anyone leave?", decision.leaving)
    _topic(sheet, "What to doubt in the data", decision.doubts or [NO_DOUBTS])
    _topic(sheet, "The key for the grid operator", decision.keys)
    _topic(sheet, "Energy and CO₂", physical_findings(results))
    _assumptions(sheet, decision)
    _chart(sheet, view, payments)
    if not is_short:
        sheet.heading("Every member")
        sheet.worksheet.repeat_rows(sheet.row + 1)
        _payments(sheet, view, payments)


def _topic(sheet: Sheet, heading: str, sentences: list[str]) -> None:
    if sentences:
        sheet.heading(heading)
    for text in sentences:
        sheet.paragraph(text)


def _payments(sheet: Sheet, view: GameView, payments: pd.DataFrame) -> None:
    sheet.advance(5)
    sheet.table(
        [Column("Member"), *(Column(view.money(title).title, CENTS) for title in payments)],
        (
            [view.name(player), *(None if pd.isna(a) else a for a in row)]
            for player, *row in payments.itertuples()
        ),
        ["Total", *payments.sum()],
    )
    sheet.notes(f"{payment_note(payments)} The next sheets have the invoices and the other rules.".strip())


def _assumptions(sheet: Sheet, decision: Decision) -> None:
    if decision.assumptions:
        sheet.heading("What these figures assume")
    for text in decision.assumptions:
        sheet.paragraph(text, "note")


def _chart(sheet: Sheet, view: GameView, payments: pd.DataFrame) -> None:
    # With nothing to gain, the chart shows the costs instead of a row of zeros.
    column, title = (
        (HEADINGS["gain"], "What each gains")
        if view.has_surplus
        else (HEADINGS["standalone_cost"], "What each pays")
    )
    bar_chart(sheet, title, view.currency, payments[[column]].rename(index=view.name), label_width=28)
