"""The treasurer's sheet, and the columns that it shares with the statements."""

import pandas as pd

from commonwatt.report.agreement import accuracy_text
from commonwatt.report.excel.sheet import Book
from commonwatt.report.exhibit import Column, tabulated
from commonwatt.report.indicative import indicative_text
from commonwatt.report.money import INVOICED, invoices_of, used
from commonwatt.report.phrases import joined, say
from commonwatt.report.saving import far_off_text
from commonwatt.report.view import GameView

WHOLE_PERIOD = "Period"


def invoice_columns(view: GameView, invoices: pd.DataFrame) -> dict[str, Column]:
    """By column of invoices.csv."""
    kwh = {
        "taken_kwh": Column("Taken (kWh)", view.kwh_format),
        "given_kwh": Column("Given (kWh)", view.kwh_format),
    }
    return kwh | {name: view.money(name) for name in used(invoices, INVOICED)}


def invoice_notes(view: GameView, columns: dict[str, Column]) -> list[str]:
    applies = {
        "bills": True,
        "reward": "reward" in columns,
        "transfer": "reward" not in columns,
        "running": "running_costs" in columns,
        "equipment": "investment" in columns,
        "netted": view.case.get("scheme") == "netted" and not view.key,
        "typical_days": view.case["typical_days"] and not view.results.has_every_day,
        "typical_shares": view.results.has_every_day,
    }
    return [say(f"invoice.{code}") for code, does in applies.items() if does]


def add_invoices(book: Book, view: GameView) -> None:
    invoices = invoices_of(view.results)
    columns = invoice_columns(view, invoices)
    exhibit = tabulated(
        invoices.assign(
            month=invoices["month"].fillna(WHOLE_PERIOD), player=invoices["player"].map(view.name)
        ),
        {"month": Column("Month"), "player": Column("Member"), **columns},
        [*invoice_notes(view, columns), accuracy_text(view)],
        with_total=True,
    )
    sums = say(
        "invoice.sum_due" if "reward" in columns and "running_costs" not in columns else "invoice.sum",
        rule=say(f"rule_name.{view.agreed}"),
    )
    subtitle, indicative = joined(view.subtitle, sums), indicative_text(view.case)
    title = say("indicative.invoices") if indicative else "What each member settles"
    warning = joined(indicative, far_off_text(view.results))
    book.listing("Invoices", title, subtitle, exhibit, filtered=True, warning=warning)
