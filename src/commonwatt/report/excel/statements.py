"""statements.xlsx: one printable page for each member."""

from pathlib import Path
from typing import Any

import pandas as pd

from commonwatt.report.excel import glossary
from commonwatt.report.excel.game import core_cells, core_notes, core_titles
from commonwatt.report.excel.members import (
    EMISSION_TITLES,
    SETTLEMENT_TITLES,
    bill_items,
    emission_cells,
    emission_notes,
    settlement_cells,
    tonnes_format,
)
from commonwatt.report.excel.sheet import Book, Column, Sheet, open_book
from commonwatt.report.excel.view import GameView, verdict
from commonwatt.report.findings import case_findings
from commonwatt.report.phrases import is_true, rule_title
from commonwatt.report.tables import CaseResults

_WIDTHS = (28, 15, 15, 15, 15, 13)


def write_statements(results: CaseResults, path: Path) -> None:
    view = GameView(results)
    community = case_findings(view.results)[0]
    with open_book(path) as book:
        for member, row in view.results.table("members").set_index("member").iterrows():
            _statement(book, view, member, row, community)


def _statement(book: Book, view: GameView, member: str, row: pd.Series, community: str) -> None:
    subtitle = f"{view.case['title']}. {view.subtitle}" if view.case["title"] else view.subtitle
    sheet = book.sheet(member, f"Statement for {view.names[member]}", subtitle, _WIDTHS)
    sheet.one_page = True
    settlement = view.results.table("settlement")
    rows = settlement[settlement["player"] == member].to_dict("records")
    sheet.paragraph(_lead(view, row, rows[0]), "lead")
    sheet.paragraph(f"{community} The community chooses one of the rules below.")
    _transfers(sheet, view, member, rows)

    sheet.heading("Why: what you bring")
    sheet.table(list(map(view.money, core_titles(view))), [core_cells(view, member)])
    sheet.notes(" ".join(filter(None, core_notes(view))))

    _bills(sheet, view, member)

    sheet.heading("Your CO₂ emissions")
    tonnes = tonnes_format(view.results.table("members"))
    sheet.table(
        [Column(f"{title} (t)", tonnes) for title in EMISSION_TITLES.values()], [emission_cells(view, row)]
    )
    sheet.notes(*emission_notes(view, row["shapley_emissions_margin_t"]))


def _lead(view: GameView, member: pd.Series, settled: dict[Any, Any]) -> str:
    about = "" if is_true(settled["exact"]) else "about "

    def pay(amount: float, about: str = "") -> str:
        return f"{'earn' if amount < 0 else 'pay'} {about}{view.amount(abs(amount))}"

    opening = f"Alone you would {pay(member['standalone_cost'])}."
    transfer, gain = settled["transfer"], member["standalone_cost"] - settled["cost"]
    tolerance = view.game["tolerance"]
    if max(abs(transfer), abs(gain)) <= tolerance and not about:
        return f"{opening} Under the {rule_title(settled['method'])} that stays so, with nothing to transfer."
    amount = f"{about}{view.amount(abs(transfer))}"
    settle = f"pay {amount} to the community" if transfer >= 0 else f"receive {amount} from the community"
    outcome = f"{about}{view.amount(abs(gain))} {'better' if gain > 0 else 'worse'} off"
    return (
        f"{opening} Together you {pay(settled['outside_cost'])} outside and, under the "
        f"{rule_title(settled['method'])}, {settle}. In all you {pay(settled['cost'], about)}, "
        f"and are {outcome if abs(gain) > tolerance else 'no better or worse off'}."
    )


def _transfers(sheet: Sheet, view: GameView, member: str, rows: list[dict[Any, Any]]) -> None:
    sheet.heading("What you transfer under each rule")
    sheet.table(
        [Column("Rule"), *map(view.money, SETTLEMENT_TITLES), Column("Stable?")],
        (
            [
                view.rule(row["method"]),
                *settlement_cells(view, row),
                verdict(view.fairness.at[row["method"], "in_core"]),
            ]
            for row in rows
        ),
    )
    sheet.notes(
        f"{glossary.TRANSFER} Stable: no group would do better by leaving.",
        *(
            f"≈ {rule_title(row['method'])} is {view.accuracy(row['method'], member)}".rstrip(".") + "."
            for row in rows
            if not is_true(row["exact"])
        ),
    )


def _bills(sheet: Sheet, view: GameView, member: str) -> None:
    bills = view.results.table("bills")
    own = bills[bills["member"] == member].set_index("operation").loc[["alone", "together"]]
    sheet.heading("Your outside bills")
    sheet.table(
        [Column("Item (income is negative)"), view.money("Alone"), view.money("Together")],
        ([glossary.BILL_ITEMS[item], *own[item]] for item in bill_items(own)),
        ["Total", *own["total"]],
    )
