"""A printable statement for each member. None holds a neighbour's name or figures."""

import math
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from commonwatt.case.wording import listed
from commonwatt.report.agreement import accuracy_text
from commonwatt.report.excel import members
from commonwatt.report.excel.charts import column_chart
from commonwatt.report.excel.game import core_cells, core_notes, core_titles
from commonwatt.report.excel.investment import investment_statement
from commonwatt.report.excel.invoices import WHOLE_PERIOD, invoice_columns, invoice_notes
from commonwatt.report.excel.sheet import NUMBER_WIDTH, Book, open_book
from commonwatt.report.exhibit import Column, Exhibit, Topic, verdict
from commonwatt.report.file_names import file_stems
from commonwatt.report.indicative import indicative_statement
from commonwatt.report.investment.view import InvestmentView, invests
from commonwatt.report.money import BILL_ITEMS, OUTSIDE, invoices_of, itemised_bills, period_totals
from commonwatt.report.phrases import joined, say
from commonwatt.report.risk.findings import own_range_text
from commonwatt.report.risk.view import RiskView
from commonwatt.report.rules import saving_of
from commonwatt.report.saving import estimate_text, far_off_text, margin_text
from commonwatt.report.tables import CaseResults, once
from commonwatt.report.view import GameView
from commonwatt.results.cents import cents

Row = dict[Any, Any]


@dataclass(frozen=True)
class _Statement:
    title: str
    subtitle: str
    opening: list[str]
    months: Topic
    costs: pd.DataFrame  # by month, for the chart
    later_pages: list[list[Topic]]


def write_statements(results: CaseResults, path: Path) -> None:
    """All in one workbook, for the treasurer."""
    with open_book(path) as book:
        for member, statement in _statements(results).items():
            _add(book, member, statement, results.currency)


def write_statement_files(results: CaseResults, folder: Path) -> None:
    """A workbook for each member. Those of an earlier run go, so that none is sent by mistake."""
    statements = _statements(results)
    for path in folder.glob("*.xlsx"):
        path.unlink()
    for member, stem in file_stems(results.case["members"]).items():
        with open_book(folder / f"{stem}.xlsx") as book:
            _add(book, member, statements[member], results.currency)


def _add(book: Book, member: str, statement: _Statement, currency: str) -> None:
    widths = [15, *[NUMBER_WIDTH] * (len(statement.months.exhibit.columns) - 1)]
    sheet = book.sheet(member, statement.title, statement.subtitle, widths)
    sheet.findings(statement.opening)
    sheet.topics(statement.months)
    column_chart(sheet, "What you pay in all", currency, statement.costs, height_px=270)
    for topics in statement.later_pages:
        sheet.new_page()
        sheet.topics(*topics)


@once
def _statements(results: CaseResults) -> dict[str, _Statement]:
    author = _Author(results)
    return {member: author.statement(member) for member in results.case["members"]}


class _Author:
    """Works out once what all statements share. Members' rows are plain dicts, as pandas is slow on small ones."""

    def __init__(self, results: CaseResults) -> None:
        self._view = view = GameView(results)
        self._risk, self._investment = RiskView(view), InvestmentView(results) if invests(results) else None
        self._members = results.table("members").set_index("member").to_dict("index")
        self._bills = itemised_bills(results).to_dict("index")
        self._totals = period_totals(results).to_dict("index")
        invoices = invoices_of(results).fillna({"month": WHOLE_PERIOD})
        self._invoices: dict[str, list[Row]] = {}
        for row in invoices.to_dict("records"):
            self._invoices.setdefault(row["player"], []).append(row)
        self._columns, self._settled = invoice_columns(view, invoices), members.settlement_names(view)
        self._core_note, self._community = joined(*core_notes(view)), _community_text(view)
        self._emission_columns = members.emission_columns(view)
        self._verdicts = view.fairness["in_core"].map(verdict).to_dict()

    def statement(self, member: str) -> _Statement:
        view, months = self._view, self._invoices[member]
        title, opening = f"Statement for {view.names[member]}", self._opening(member)
        if indicative := indicative_statement(view.case, member):
            title = say("indicative.statement", name=view.names[member])
            opening = [indicative, *opening, say("indicative.errors")]
        costs = [(row["standalone_cost"], row["standalone_cost"] - row["gain"]) for row in months]
        business_case = [investment_statement(self._investment, member)] if self._investment else []
        return _Statement(
            title,
            f"{view.case['title']}. {view.subtitle}" if view.case["title"] else view.subtitle,
            opening,
            self._months(months),
            pd.DataFrame(np.array(costs), [row["month"] for row in months], ["Alone", "As a member"]),
            [
                *business_case,
                [
                    self._own_bills(member),
                    self._rules(member),
                    self._bringing(member),
                    self._emissions(member),
                ],
            ],
        )

    def _opening(self, member: str) -> list[str]:
        view = self._view
        dates = view.case.get("dates", {}).get(member)
        owned = [
            f"{100 * site['owners'][member]:.4g}% of {site['label'] or site['name']}"
            for site in view.case.get("sites", ())
            if member in site["owners"]
        ]
        return [
            _own_figures(view, self._totals[member]),
            joined(self._community, accuracy_text(view, member)),
            own_range_text(self._risk, member),
            say("statement.dates", first=dates[0], last=dates[1]) if dates else "",
            say("statement.sites", shares=listed(owned, len(owned))) if owned else "",
        ]

    def _months(self, months: list[Row]) -> Topic:
        note = joined(
            "Energy is taken from, or given to, the other members.", *invoice_notes(self._view, self._columns)
        )
        exhibit = Exhibit(
            [Column("Month"), *self._columns.values()],
            [[row["month"], *(row[name] for name in self._columns)] for row in months],
            ["Total", *(math.fsum(row[name] for row in months) for name in self._columns)]
            if months[1:]
            else (),
            [note],
        )
        return Topic("The period" if months[0]["month"] == WHOLE_PERIOD else "Month by month", (), exhibit)

    def _own_bills(self, member: str) -> Topic:
        view, both = self._view, (self._bills[member, "alone"], self._bills[member, "together"])
        own = {item: amounts for item in BILL_ITEMS if any(amounts := [bill.get(item, 0.0) for bill in both])}
        notes = []
        if "investment" in own:
            alone, together = map(view.billed, own["investment"])
            notes = [say("statement.equipment_apart", alone=alone, together=together)]
        own = {item: amounts for item, amounts in own.items() if item not in OUTSIDE}
        exhibit = Exhibit(
            [Column("Item (income is negative)", span=2), view.money("Alone"), view.money("As a member")],
            [[BILL_ITEMS[item], *amounts] for item, amounts in own.items()],
            ["Total", *(math.fsum(bill[item] for item in own) for bill in both)],
            notes,
        )
        return Topic("Your own bills", exhibit=exhibit)

    def _rules(self, member: str) -> Topic:
        view = self._view
        rows = [
            [
                view.rule(method) + (" (used here)" if method == view.agreed else ""),
                *members.settlement_cells(view, method, member, self._settled),
                self._verdicts[method],
            ]
            for method in view.rules
        ]
        columns = [Column("Rule", span=2), *map(view.money, self._settled), Column("Stable?")]
        notes = [joined(say("stability.true"), view.basis), *view.bounds(member)]
        return Topic("For comparison: under each rule", exhibit=Exhibit(columns, rows, notes=notes))

    def _bringing(self, member: str) -> Topic:
        columns = [*map(self._view.money, core_titles(self._view))]
        return Topic(
            "What you bring", (), Exhibit(columns, [core_cells(self._view, member)], notes=[self._core_note])
        )

    def _emissions(self, member: str) -> Topic:
        view, row = self._view, self._members[member]
        if not any(row[name] for name in members.EMISSION_TITLES):
            return Topic("")
        notes = members.emission_notes(view, row["shapley_emissions_margin_t"])
        tonnes = Exhibit(self._emission_columns, [members.emission_cells(view, row)], notes=notes)
        return Topic("Your CO₂ emissions", exhibit=tonnes)


def _community_text(view: GameView) -> str:
    """Without the community's total cost, from which a member could work out its only neighbour's."""
    results, saving = view.results, saving_of(view.results)
    code = "saving" if saving > 0 else "loss" if cents(saving) else "no_saving"
    rule = joined(
        say("statement.rule", rule=say(f"rule_name.{view.agreed}")),
        say(f"rule_meaning.{view.agreed}"),
        say(f"statement.{view.verdict['in_core']}"),
    )
    return joined(
        say(f"statement.{code}", amount=view.billed(abs(saving))),
        estimate_text(results),
        far_off_text(results),
        margin_text(results),
        "" if code == "no_saving" else rule,
    )


def _own_figures(view: GameView, total: Row) -> str:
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
