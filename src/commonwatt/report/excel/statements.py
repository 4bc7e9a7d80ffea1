"""A printable statement for each member. None holds a neighbour's name or figures."""

from pathlib import Path

import pandas as pd

from commonwatt.case.wording import listed
from commonwatt.report.agreement import accuracy_text
from commonwatt.report.excel import members
from commonwatt.report.excel.charts import column_chart
from commonwatt.report.excel.game import core_cells, core_notes, core_titles
from commonwatt.report.excel.investment import add_investment_statement
from commonwatt.report.excel.invoices import WHOLE_PERIOD, invoice_columns, invoice_notes
from commonwatt.report.excel.sheet import NUMBER_WIDTH, Book, Sheet, open_book
from commonwatt.report.exhibit import Column, Exhibit, Topic, tabulated, verdict
from commonwatt.report.file_names import file_stems
from commonwatt.report.indicative import indicative_statement
from commonwatt.report.investment.view import InvestmentView, invests
from commonwatt.report.money import BILL_ITEMS, OUTSIDE, invoices_of, itemised_bills
from commonwatt.report.phrases import joined, say
from commonwatt.report.risk.findings import own_range_text
from commonwatt.report.risk.view import RiskView
from commonwatt.report.rules import saving_of
from commonwatt.report.saving import estimate_text, far_off_text, margin_text
from commonwatt.report.tables import CaseResults
from commonwatt.report.view import GameView
from commonwatt.results.cents import cents


def write_statements(results: CaseResults, path: Path) -> None:
    """All in one workbook, for the treasurer."""
    statements = _Statements(results)
    with open_book(path) as book:
        for member in results.case["members"]:
            statements.add(book, member)


def write_statement_files(results: CaseResults, folder: Path) -> None:
    """A workbook for each member. Those of an earlier run go, so that none is sent by mistake."""
    statements = _Statements(results)
    for path in folder.glob("*.xlsx"):
        path.unlink()
    for member, stem in file_stems(results.case["members"]).items():
        with open_book(folder / f"{stem}.xlsx") as book:
            statements.add(book, member)


class _Statements:
    """Works out once what all statements share."""

    def __init__(self, results: CaseResults) -> None:
        self._view = view = GameView(results)
        self._investment = InvestmentView(results) if invests(results) else None
        self._members, self._bills = results.table("members").set_index("member"), itemised_bills(results)
        invoices = invoices_of(results)
        self._invoices = invoices.fillna({"month": WHOLE_PERIOD}).groupby("player")
        self._columns, self._settled = invoice_columns(view, invoices), members.settlement_names(view)
        self._risk = RiskView(view)
        self._core_note = joined(*core_notes(view))

    def add(self, book: Book, member: str) -> None:
        view, invoices = self._view, self._invoices.get_group(member)
        subtitle = f"{view.case['title']}. {view.subtitle}" if view.case["title"] else view.subtitle
        widths = [15, *[NUMBER_WIDTH] * len(self._columns)]
        title, opening = (
            f"Statement for {view.names[member]}",
            [
                *_opening(view, member, invoices.sum(numeric_only=True).round(2)),
                own_range_text(self._risk, member),
            ],
        )
        if indicative := indicative_statement(view.case, member):
            title = say("indicative.statement", name=view.names[member])
            opening = [indicative, *opening, say("indicative.errors")]
        sheet = book.sheet(member, title, subtitle, widths)
        sheet.findings(opening)
        self._months(sheet, invoices)
        if self._investment:
            sheet.new_page()
            add_investment_statement(sheet, self._investment, member)
        sheet.new_page()
        bringing = Exhibit(
            [*map(view.money, core_titles(view))], [core_cells(view, member)], notes=[self._core_note]
        )
        sheet.topics(self._own_bills(member), self._rules(member), Topic("What you bring", exhibit=bringing))
        row = self._members.loc[member]
        if row[list(members.EMISSION_TITLES)].any():
            notes = members.emission_notes(view, row["shapley_emissions_margin_t"])
            tonnes = Exhibit(members.emission_columns(view), [members.emission_cells(view, row)], notes=notes)
            sheet.topics(Topic("Your CO₂ emissions", exhibit=tonnes))

    def _months(self, sheet: Sheet, invoices: pd.DataFrame) -> None:
        note = joined(
            "Energy is taken from, or given to, the other members.", *invoice_notes(self._view, self._columns)
        )
        exhibit = tabulated(
            invoices, {"month": Column("Month"), **self._columns}, [note], with_total=len(invoices) > 1
        )
        sheet.topics(
            Topic("The period" if WHOLE_PERIOD in set(invoices["month"]) else "Month by month", (), exhibit)
        )
        alone, gain = invoices.set_index("month")["standalone_cost"], invoices.set_index("month")["gain"]
        costs = pd.DataFrame({"Alone": alone, "As a member": alone - gain})
        column_chart(sheet, "What you pay in all", self._view.currency, costs, height_px=270)

    def _own_bills(self, member: str) -> Topic:
        view, own = self._view, self._bills.loc[member]
        items, notes = members.bill_items(own), []
        if "investment" in items:
            alone, together = map(view.billed, own["investment"])
            notes = [say("statement.equipment_apart", alone=alone, together=together)]
        own = own[[item for item in items if item not in OUTSIDE]]
        columns = [
            Column("Item (income is negative)", span=2),
            view.money("Alone"),
            view.money("As a member"),
        ]
        rows = [[BILL_ITEMS[item], *own[item]] for item in own]
        return Topic("Your own bills", exhibit=Exhibit(columns, rows, ["Total", *own.sum(axis=1)], notes))

    def _rules(self, member: str) -> Topic:
        view = self._view
        rows = [
            [
                view.rule(method) + (" (used here)" if method == view.agreed else ""),
                *members.settlement_cells(view, method, member, self._settled),
                verdict(view.fairness.at[method, "in_core"]),
            ]
            for method in view.rules
        ]
        columns = [Column("Rule", span=2), *map(view.money, self._settled), Column("Stable?")]
        notes = [joined(say("stability.true"), view.basis), *view.bounds(member)]
        return Topic("For comparison: under each rule", exhibit=Exhibit(columns, rows, notes=notes))


def _opening(view: GameView, member: str, total: pd.Series) -> list[str]:
    """Without the community's total cost, from which a member could work out its only neighbour's."""
    results, saving = view.results, saving_of(view.results)
    code = "saving" if saving > 0 else "loss" if cents(saving) else "no_saving"
    community = joined(
        say(f"statement.{code}", amount=view.billed(abs(saving))),
        estimate_text(results),
        far_off_text(results),
    )
    rule = joined(
        say("statement.rule", rule=say(f"rule_name.{view.agreed}")),
        say(f"rule_meaning.{view.agreed}"),
        say(f"statement.{view.verdict['in_core']}"),
    )
    dates = view.case.get("dates", {}).get(member)
    owned = [
        f"{100 * site['owners'][member]:.4g}% of {site['label'] or site['name']}"
        for site in view.case.get("sites", ())
        if member in site["owners"]
    ]
    return [
        _own_figures(view, total),
        joined(
            community, margin_text(results), rule if view.has_surplus else "", accuracy_text(view, member)
        ),
        say("statement.dates", first=dates[0], last=dates[1]) if dates else "",
        say("statement.sites", shares=listed(owned, len(owned))) if owned else "",
    ]


def _own_figures(view: GameView, total: pd.Series) -> str:
    def told(column: str, positive: str, negative: str) -> str:
        code = negative if total[column] < 0 else positive
        return say(f"statement.{code}", amount=view.billed(abs(total[column])))

    alone = told("standalone_cost", "alone_pay", "alone_earn")
    if not (total["due"] or total["gain"]):
        return joined(alone, say("statement.unchanged"))
    return joined(
        alone,
        told("bills", "bills_pay", "bills_earn"),
        told("investment", "equipment", "equipment") if total["investment"] else "",
        told("due", "due_pay", "due_earn"),
        told("gain", "better", "worse") if total["gain"] else say("statement.even"),
    )
