"""A case's sheets about its members: settlement, bills, emissions, energy and months."""

from collections.abc import Iterable
from typing import Any

import pandas as pd

from commonwatt.report.excel import glossary
from commonwatt.report.excel.charts import bar_chart, column_chart
from commonwatt.report.excel.sheet import COUNT, PERCENT, Book, Cell, Column, fixed
from commonwatt.report.excel.view import NUMBER_WIDTH, GameView
from commonwatt.report.money import HEADINGS, OUTSIDE, itemised_bills, monthly_totals, used
from commonwatt.report.phrases import rule_title

EMISSION_TITLES = {
    "standalone_emissions_t": "Alone",
    "emissions_t": "Together, where bought",
    "shapley_emissions_t": "Together, by Shapley value",
}
ENERGY_TITLES = {
    "electricity_kwh": "Electricity demand",
    "electricity_taken_kwh": "Electricity taken",
    "electricity_given_kwh": "Electricity given",
    "heat_kwh": "Heat demand",
    "heat_taken_kwh": "Heat taken",
    "heat_given_kwh": "Heat given",
    "curtailed_kwh": "PV and wind curtailed",
    "vented_kwh": "Heat vented",
}


def add_member_sheets(book: Book, view: GameView) -> None:
    members = view.results.table("members").set_index("member")
    _settlement(book, view)
    _bills(book, view)
    _emissions(book, view, members)
    _energy(book, view, members)
    _months(book, view)


def tonnes_format(table: pd.DataFrame) -> str:
    return fixed(table["standalone_emissions_t"].abs().mean(), 2)


def kwh_format(members: pd.DataFrame) -> str:
    return fixed(10 * (members["electricity_kwh"] + members["heat_kwh"]).mean(), 0)


def bill_items(bills: pd.DataFrame) -> list[str]:
    """The items that anybody is billed for."""
    return [item for item in glossary.BILL_ITEMS if item != "total" and item in bills and bills[item].any()]


def share_of(part: float, whole: float) -> float:
    return part / whole if whole > 0 else float("nan")


def settlement_columns(view: GameView) -> dict[str, Column]:
    names = used(view.allocations, (*OUTSIDE, "transfer", "cost", "gain"))
    return {name: view.money(HEADINGS[name]) for name in names}


def settlement_cells(view: GameView, method: str, player: str, names: Iterable[str]) -> list[Any]:
    row = view.shares[method, player]
    return [row[name] if name in OUTSIDE else view.share(method, player, name) for name in names]


def emission_cells(view: GameView, row: pd.Series) -> list[Cell]:
    sampled = view.is_estimate("shapley")
    return [Cell(row[column], approximate=sampled and "shapley" in column) for column in EMISSION_TITLES]


def emission_notes(view: GameView, margin_t: float) -> list[str]:
    sampled = glossary.SAMPLED_EMISSIONS.format(
        margin_t=f"{margin_t:,.0f}" if margin_t >= 100 else f"{margin_t:.3g}"
    )
    return [glossary.EMISSIONS, sampled if view.is_estimate("shapley") else ""]


def _settlement(book: Book, view: GameView) -> None:
    columns = settlement_columns(view)
    widths = [18, *view.widths(len(columns), 48 if view.bounds() else 12)]
    sheet = book.sheet("Settlement", "Who transfers what", f"{view.subtitle} {glossary.TRANSFER}", widths)
    sheet.table(
        [Column("Rule"), Column("Member"), *columns.values(), Column("Accuracy")],
        (
            [
                rule_title(method),
                view.name(player),
                *settlement_cells(view, method, player, columns),
                view.accuracy(method, player),
            ]
            for method, player in view.shares
        ),
        frozen=True,
        filtered=True,
    )
    sheet.notes("A rule's transfers sum to zero.")


def _bills(book: Book, view: GameView) -> None:
    bills = itemised_bills(view.results).reset_index()
    items = [*bill_items(bills), "total"]
    widths = [view.name_width, 12, *[NUMBER_WIDTH] * max(4, len(items))]
    sheet = book.sheet("Bills", "Outside cost by item, before any transfer", view.subtitle, widths)
    sums = bills.groupby("operation", sort=False)[items].sum()
    sheet.table(
        [Column("Member"), Column("Operation"), *(view.money(glossary.BILL_ITEMS[i]) for i in items)],
        [
            *([view.name(member), *rest] for member, *rest in bills[["member", "operation", *items]].values),
            *([Cell(value, "total") for value in ("Total", *row)] for row in sums.itertuples()),
        ],
        frozen=True,
    )
    sheet.notes(
        "Income is negative. A member that supplies its neighbours may have higher bills together than "
        "alone; the Settlement sheet shows the transfer that goes with them.",
        "The reward is on no supplier's bill: the community receives it and passes it on."
        if "reward" in items
        else "",
    )
    parts = sums.drop(columns="total").T.rename(index=glossary.BILL_ITEMS, columns=str.capitalize)
    bar_chart(sheet, "The community's outside cost", view.currency, parts)


def _emissions(book: Book, view: GameView, members: pd.DataFrame) -> None:
    sheet = book.sheet("Emissions", "CO₂ emissions", view.subtitle, [view.name_width, *[16] * 5])
    tonnes = members[list(EMISSION_TITLES)]

    def cells(row: pd.Series, amounts: list[Cell]) -> list[Cell]:
        alone_t = row["standalone_emissions_t"]
        cuts = (Cell(share_of(alone_t - c.value, alone_t), approximate=c.approximate) for c in amounts[1:])
        return [*amounts, *cuts]

    sums = tonnes.sum(skipna=False)
    sheet.table(
        [
            Column("Member"),
            *(Column(f"{title} (t)", tonnes_format(members)) for title in EMISSION_TITLES.values()),
            Column("Reduction, where bought", PERCENT),
            Column("Reduction, by Shapley value", PERCENT),
        ],
        ([view.name(member), *cells(row, emission_cells(view, row))] for member, row in tonnes.iterrows()),
        ["Total", *cells(sums, list(map(Cell, sums)))],
        frozen=True,
    )
    sheet.notes(
        *emission_notes(view, members["shapley_emissions_margin_t"].max()),
        "A negative reduction is a rise. With no emissions alone it reads n/a.",
    )
    titles = EMISSION_TITLES | {"shapley_emissions_t": f"Together, by {view.rule('shapley')}"}
    bar_chart(sheet, "CO₂ emissions", "t", tonnes.rename(index=view.name, columns=titles))


def _energy(book: Book, view: GameView, members: pd.DataFrame) -> None:
    kwh = members[list(ENERGY_TITLES)]
    sheet = book.sheet("Energy", "Energy shared and unused", view.subtitle, view.widths(len(ENERGY_TITLES)))
    sheet.table(
        [
            Column("Member"),
            *(Column(f"{title} (kWh)", kwh_format(members)) for title in ENERGY_TITLES.values()),
        ],
        ([view.name(member), *rest] for member, *rest in kwh.itertuples()),
        ["Total", *kwh.sum()],
        frozen=True,
    )
    sheet.notes(
        "In joint operation. Energy is taken from, or given to, other members; any difference between the "
        "totals is lost on the way."
    )
    traded = kwh.filter(regex="taken|given").rename(index=view.name, columns=ENERGY_TITLES)
    bar_chart(sheet, "Energy shared", "kWh", traded.loc[:, traded.any()])


def _months(book: Book, view: GameView) -> None:
    monthly, members = monthly_totals(view.results), view.results.table("members")
    if monthly.empty:
        return
    tonnes, kwh = tonnes_format(monthly), kwh_format(members)
    columns = {
        "standalone_cost": view.money("Cost alone"),
        "outside_cost": view.money(HEADINGS["outside_cost"]),
        "standalone_emissions_t": Column("CO₂ alone (t)", tonnes),
        "emissions_t": Column("CO₂ together (t)", tonnes),
        "taken_kwh": Column("Energy taken (kWh)", kwh),
        "given_kwh": Column("Energy given (kWh)", kwh),
    }
    months = monthly.groupby("month").agg({"days": "first"} | dict.fromkeys(columns, "sum"))

    def cells(row: pd.Series) -> list[float]:
        saving = row["standalone_cost"] - row["outside_cost"]
        return [*row, saving, share_of(saving, row["standalone_cost"])]

    sheet = book.sheet("Months", "The community by month", view.subtitle, [11, 7, *[NUMBER_WIDTH] * 8])
    head = [Column("Month"), Column("Days", COUNT), *columns.values()]
    sheet.table(
        [*head, view.money("Saving"), Column("Saving, share of cost", PERCENT)],
        ([month, *cells(row)] for month, row in months.iterrows()),
        ["Total", *cells(months.sum())],
        frozen=True,
    )
    costs = months[["standalone_cost", "outside_cost"]].set_axis(["Alone", "Together"], axis="columns")
    column_chart(sheet, "Cost by month", view.currency, costs)

    subtitle = f"{view.subtitle} Costs are before transfers, which the Invoices sheet has."
    sheet = book.sheet("Members by month", "Each member by month", subtitle, [11, *view.widths(len(columns))])
    sheet.table(
        [Column("Month"), Column("Member"), *columns.values()],
        (
            [month, view.name(name), *rest]
            for month, name, *rest in monthly[["month", "member", *columns]].values
        ),
        frozen=True,
        filtered=True,
    )
