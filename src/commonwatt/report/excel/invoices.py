"""The treasurer's sheet, and the columns that it shares with the statements."""

import pandas as pd

from commonwatt.report.decision import accuracy_text, rule_words
from commonwatt.report.excel.members import kwh_format
from commonwatt.report.excel.sheet import Book, Column
from commonwatt.report.excel.view import GameView
from commonwatt.report.money import HEADINGS, OUTSIDE, invoices_of, used
from commonwatt.report.rules import agreed_rule
from commonwatt.report.saving import far_off_text

WHOLE_PERIOD = "Period"
_MONEY = ("standalone_cost", *OUTSIDE, "transfer", "due", "gain")


def invoice_columns(view: GameView, invoices: pd.DataFrame) -> dict[str, Column]:
    """By column of invoices.csv."""
    kwh = kwh_format(view.results.table("members"))
    return {
        "taken_kwh": Column("Taken (kWh)", kwh),
        "given_kwh": Column("Given (kWh)", kwh),
        **{name: view.money(HEADINGS[name]) for name in used(invoices, _MONEY)},
    }


def invoice_notes(view: GameView, columns: dict[str, Column]) -> list[str]:
    notes = [
        "Own bills are paid outside the community, to suppliers and for maintenance; a negative one is income."
    ]
    if "due" in columns:
        notes.append(
            "The reward is paid to the community, which credits it to those who take the kWh. The transfer then moves "
            "money between members. Only their sum, the amount due, changes hands: a negative one is paid out."
        )
    else:
        notes.append("A positive transfer is paid to the community, and a negative one is received from it.")
    if "investment" in columns:
        notes.append(
            "New equipment is this period's part of its price and upkeep, which its owners bear themselves."
        )
    if view.case.get("scheme") == "netted":
        notes.append(
            "These amounts assume that each kWh goes where it saves most. Where the grid operator's key allots "
            "other kWh, own bills differ, and so should the transfer."
        )
    if view.case["typical_days"]:
        notes.append(
            "Typical days give an estimate and no months. Solve every day before money changes hands."
        )
    return notes


def add_invoices(book: Book, view: GameView) -> None:
    invoices = invoices_of(view.results)
    columns = invoice_columns(view, invoices)
    total = "the reward that the community pays out" if "due" in columns else "zero"
    subtitle = (
        f"{view.subtitle} Under {rule_words(agreed_rule(view.results))[0]}, in whole cents. "
        f"Each month's {'amounts due' if 'due' in columns else 'transfers'} sum to {total}."
    )
    sheet = book.sheet("Invoices", "What each member settles", subtitle, [11, *view.widths(len(columns))])
    sheet.paragraph(far_off_text(view.results), "lead")
    rows = zip(
        invoices["month"].fillna(WHOLE_PERIOD),
        invoices["player"],
        invoices[list(columns)].values,
        strict=True,
    )
    sheet.table(
        [Column("Month"), Column("Member"), *columns.values()],
        ([month, view.name(player), *amounts] for month, player, amounts in rows),
        ["Total", None, *invoices[list(columns)].sum()],
        frozen=True,
        filtered=True,
    )
    sheet.notes(*invoice_notes(view, columns), accuracy_text(view.results))
