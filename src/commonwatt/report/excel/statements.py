"""A printable statement for each member. None holds a neighbour's name or figures."""

from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

import pandas as pd

from commonwatt.report.decision import accuracy_text, rule_words
from commonwatt.report.excel import glossary
from commonwatt.report.excel.charts import column_chart
from commonwatt.report.excel.game import core_cells, core_notes, core_titles
from commonwatt.report.excel.investment import add_investment_statement
from commonwatt.report.excel.invoices import WHOLE_PERIOD, invoice_columns, invoice_notes
from commonwatt.report.excel.members import (
    EMISSION_TITLES,
    bill_items,
    emission_cells,
    emission_notes,
    settlement_cells,
    settlement_columns,
    tonnes_format,
)
from commonwatt.report.excel.sheet import Book, Column, Sheet, open_book
from commonwatt.report.excel.view import GameView, verdict
from commonwatt.report.file_names import file_stems
from commonwatt.report.investment.view import InvestmentView, invests
from commonwatt.report.money import invoices_of, itemised_bills
from commonwatt.report.phrases import billed, listed, rule_title
from commonwatt.report.rules import agreed_rule
from commonwatt.report.saving import estimate_text, far_off_text, margin_text, saving_every_day
from commonwatt.report.tables import CaseResults

_FIRST_WIDTH, _WIDTH = 15, 14
_HALF_CENT = 0.005
_LEAVING = {
    "true": "No group of members would do better by leaving.",
    "false": "Some group of members would do better by leaving.",
    "unknown": "No group was found that would do better by leaving.",
}


def write_statements(results: CaseResults, path: Path) -> None:
    """All in one workbook, for the treasurer."""
    statements = _Statements(GameView(results))
    with open_book(path) as book:
        for member in statements.members.index:
            statements.add(book, member)


def write_statement_files(results: CaseResults, folder: Path) -> None:
    """A workbook for each member. Those of an earlier run go, so that none is sent by mistake."""
    statements = _Statements(GameView(results))
    paths = {member: folder / f"{stem}.xlsx" for member, stem in file_stems(statements.members.index).items()}
    for path in folder.glob("*.xlsx"):
        path.unlink()
    for member, path in paths.items():
        with open_book(path) as book:
            statements.add(book, member)


@dataclass(frozen=True)
class _Statements:
    view: GameView

    def add(self, book: Book, member: str) -> None:
        view = self.view
        subtitle = f"{view.case['title']}. {view.subtitle}" if view.case["title"] else view.subtitle
        widths = [_FIRST_WIDTH, *[_WIDTH] * len(self._columns)]
        sheet = book.sheet(member, f"Statement for {view.names[member]}", subtitle, widths)
        for section in (
            self._opening,
            self._business_case,
            self._months,
            self._bills,
            self._rules,
            self._emissions,
        ):
            section(sheet, member)

    @cached_property
    def members(self) -> pd.DataFrame:
        return self.view.results.table("members").set_index("member")

    @cached_property
    def _columns(self) -> dict[str, Column]:
        return invoice_columns(self.view, invoices_of(self.view.results))

    @cached_property
    def _invoices(self) -> dict[str, pd.DataFrame]:
        invoices = invoices_of(self.view.results)
        return dict(iter(invoices.set_index(invoices["month"].fillna(WHOLE_PERIOD)).groupby("player")))

    @cached_property
    def _itemised(self) -> pd.DataFrame:
        return itemised_bills(self.view.results)

    @cached_property
    def _saving(self) -> str:
        """Without the total cost, from which a member could work out its only neighbour's."""
        view = self.view
        if (every_day := saving_every_day(view.results)) is not None:
            saving = f"With every day solved, the community saves {billed(every_day, view.currency)}."
        else:
            amount = billed(view.game["surplus"], view.currency) if view.has_surplus else "nothing"
            saving = f"The community saves {amount}."
        return " ".join(filter(None, (saving, estimate_text(view.results), far_off_text(view.results))))

    @cached_property
    def _division(self) -> str:
        view, rule = self.view, agreed_rule(self.view.results)
        name, does = rule_words(rule)
        division = f"The rule is {name}, which {does}. {_LEAVING[view.fairness.at[rule, 'in_core']]}"
        return f"{margin_text(view.results)} {division if view.has_surplus else ''}".strip()

    def _opening(self, sheet: Sheet, member: str) -> None:
        view, own = self.view, _lead(self.view, self._invoices[member].sum(numeric_only=True))
        # An estimate does not lead.
        first, second = (self._saving, own) if view.case["typical_days"] else (own, self._saving)
        sheet.paragraph(first, "lead")
        sheet.paragraph(" ".join(filter(None, (second, self._division, accuracy_text(view.results, member)))))
        if dates := view.case.get("dates", {}).get(member):
            sheet.paragraph(f"This covers your membership from {dates[0]} to {dates[1]}.")
        owned = [
            f"{100 * site['owners'][member]:.4g}% of {site['label'] or site['name']}"
            for site in view.case.get("sites", ())
            if member in site["owners"]
        ]
        if owned:
            sheet.paragraph(f"Your bills and kWh include your {listed(owned)}.")

    def _months(self, sheet: Sheet, member: str) -> None:
        invoices, columns = self._invoices[member], self._columns
        amounts, is_monthly = invoices[list(columns)], invoices["month"].notna().all()
        sheet.heading("Month by month" if is_monthly else "The period")
        sheet.table(
            [Column("Month"), *columns.values()],
            amounts.itertuples(),
            ["Total", *amounts.sum()] if len(amounts) > 1 else None,
        )
        sheet.notes(
            " ".join(
                ["Energy is taken from, or given to, the other members.", *invoice_notes(self.view, columns)]
            )
        )
        costs = {
            "Alone": invoices["standalone_cost"],
            "As a member": invoices["standalone_cost"] - invoices["gain"],
        }
        column_chart(sheet, "What you pay in all", self.view.currency, pd.DataFrame(costs), height_px=270)

    @cached_property
    def _investment(self) -> InvestmentView | None:
        return InvestmentView(self.view.results) if invests(self.view.results) else None

    def _business_case(self, sheet: Sheet, member: str) -> None:
        if self._investment:
            add_investment_statement(sheet, self._investment, member)

    def _bills(self, sheet: Sheet, member: str) -> None:
        view, own = self.view, self._itemised.loc[member]
        items = [item for item in bill_items(own) if item not in ("reward", "investment")]
        sheet.new_page()
        sheet.heading("Your own bills")
        sheet.table(
            [Column("Item (income is negative)", span=2), view.money("Alone"), view.money("As a member")],
            ([glossary.BILL_ITEMS[item], *own[item]] for item in items),
            ["Total", *own[items].sum(axis=1)],
        )
        if "investment" in own and own["investment"].any():
            alone, together = (billed(amount, view.currency) for amount in own["investment"])
            sheet.notes(f"New equipment comes on top: {alone} alone, and {together} as a member.")

    def _rules(self, sheet: Sheet, member: str) -> None:
        view = self.view
        columns = settlement_columns(view)
        sheet.heading("For comparison: under each rule")
        sheet.table(
            [Column("Rule", span=2), *columns.values(), Column("Stable?")],
            (
                [
                    view.rule(method) + (" (used here)" if method == agreed_rule(view.results) else ""),
                    *settlement_cells(view, method, member, columns),
                    verdict(view.fairness.at[method, "in_core"]),
                ]
                for method in view.rules
            ),
        )
        sheet.notes(
            "Stable: no group would do better by leaving.",
            *(
                f"≈ {rule_title(method)} is {view.accuracy(method, member)}".rstrip(".") + "."
                for method in view.rules
                if view.is_estimate(method)
            ),
        )
        sheet.heading("What you bring")
        sheet.table(list(map(view.money, core_titles(view))), [core_cells(view, member)])
        sheet.notes(self._core_note)

    @cached_property
    def _core_note(self) -> str:
        return " ".join(filter(None, core_notes(self.view)))

    def _emissions(self, sheet: Sheet, member: str) -> None:
        row = self.members.loc[member]
        if not row[list(EMISSION_TITLES)].any():
            return
        sheet.heading("Your CO₂ emissions")
        tonnes = tonnes_format(self.members)
        sheet.table(
            [Column(f"{title} (t)", tonnes) for title in EMISSION_TITLES.values()],
            [emission_cells(self.view, row)],
        )
        sheet.notes(*emission_notes(self.view, row["shapley_emissions_margin_t"]))


def _lead(view: GameView, total: pd.Series) -> str:
    total = total.round(2)

    def money(amount: float) -> str:
        return billed(amount, view.currency)

    def pay(amount: float) -> str:
        return f"{'earn' if amount < 0 else 'pay'} {money(abs(amount))}"

    opening, due, gain = f"Alone you would {pay(total['standalone_cost'])}.", total["due"], total["gain"]
    if max(abs(due), abs(gain)) < _HALF_CENT:
        return f"{opening} As a member that stays so, with nothing to settle."
    parts = [f"{pay(total['bills'])} on your own bills"]
    if total["investment"]:
        parts.append(f"bear {money(total['investment'])} for new equipment")
    amount = money(abs(due))
    parts.append(f"pay {amount} to the community" if due >= 0 else f"receive {amount} from the community")
    outcome = (
        f"{money(abs(gain))} {'better' if gain > 0 else 'worse'} off" if gain else "no better or worse off"
    )
    return f"{opening} As a member you {listed(parts)}. You are {outcome}."
