"""A case's sheets about its members: settlement, bills, emissions, energy and months."""

from typing import Any

import pandas as pd

from commonwatt.devices.carriers import CARRIERS
from commonwatt.report.excel.charts import bar_chart, column_chart
from commonwatt.report.excel.sheet import Book
from commonwatt.report.exhibit import COUNT, PERCENT, Cell, Column, Exhibit, fixed, tabulated
from commonwatt.report.money import BILL_ITEMS, OUTSIDE, itemised_bills, monthly_totals, used
from commonwatt.report.phrases import rule_title, say, share_of
from commonwatt.report.view import GameView

EMISSION_TITLES = {
    "standalone_emissions_t": "Alone",
    "emissions_t": "Together, where bought",
    "shapley_emissions_t": "Together, by Shapley value",
}
ENERGY_TITLES = {
    **{
        f"{carrier}{column}_kwh": f"{carrier.capitalize()} {title}"
        for carrier in CARRIERS
        for column, title in (("", "demand"), ("_taken", "taken"), ("_given", "given"))
    },
    "charging_kwh": "Cars charged",
    "curtailed_kwh": "PV and wind curtailed",
    "vented_kwh": "Heat vented",
}


def add_member_sheets(book: Book, view: GameView) -> None:
    members = view.results.table("members")
    members = members.set_index(members["member"].map(view.name))
    _settlement(book, view)
    _bills(book, view)
    _emissions(book, view, members)
    _energy(book, view, members)
    _months(book, view)


def _tonnes_format(table: pd.DataFrame) -> str:
    return fixed(table["standalone_emissions_t"].abs().mean(), 2)


def _bill_items(bills: pd.DataFrame) -> list[str]:
    """The items that anybody is billed for."""
    return [item for item in BILL_ITEMS if item in bills and bills[item].any()]


def settlement_names(view: GameView) -> list[str]:
    return used(view.allocations, (*OUTSIDE, "transfer", "cost", "gain"))


def settlement_cells(view: GameView, method: str, player: str, names: list[str]) -> list[Any]:
    row = view.shares[method, player]
    return [row[name] if name in OUTSIDE else view.share(method, player, name) for name in names]


def emission_columns(view: GameView) -> list[Column]:
    tonnes = _tonnes_format(view.results.table("members"))
    return [Column(f"{title} (t)", tonnes) for title in EMISSION_TITLES.values()]


def emission_cells(view: GameView, row: pd.Series | dict[Any, Any]) -> list[Cell]:
    sampled = "shapley" in view.estimates
    return [Cell(row[column], approximate=sampled and "shapley" in column) for column in EMISSION_TITLES]


def emission_notes(view: GameView, margin_t: float) -> list[str]:
    margin = f"{margin_t:,.0f}" if margin_t >= 100 else f"{margin_t:.3g}"
    return [
        "Counted where bought, emissions fall on whoever buys the fuel or power, even to supply a neighbour. "
        "Counted by Shapley value, the community's change in emissions is shared by what each adds to it.",
        say("physical.sampled", margin=margin) if "shapley" in view.estimates else "",
    ]


def _settlement(book: Book, view: GameView) -> None:
    names = settlement_names(view)
    exhibit = Exhibit(
        [Column("Rule"), Column("Member"), *map(view.money, names), Column("Accuracy")],
        [
            [
                *(rule_title(method), view.name(player), *settlement_cells(view, method, player, names)),
                view.bound(method, player) if method in view.estimates else "exact",
            ]
            for method, player in view.shares
        ],
        notes=["A rule's transfers sum to zero."],
    )
    subtitle = f"{view.subtitle} {say('invoice.transfer')}"
    book.listing("Settlement", "Who transfers what", subtitle, exhibit, filtered=True)


def _bills(book: Book, view: GameView) -> None:
    bills = itemised_bills(view.results)
    items = _bill_items(bills)
    bills = bills[[*items, "outside_cost"]]
    sums = bills.groupby("operation", sort=False).sum()
    exhibit = Exhibit(
        [Column("Member"), Column("Operation"), *(view.money(BILL_ITEMS.get(item, item)) for item in bills)],
        [
            *([view.name(member), operation, *rest] for (member, operation), *rest in bills.itertuples()),
            *([Cell(value, "total") for value in ("Total", *row)] for row in sums.itertuples()),
        ],
        notes=[
            "Income is negative. A member that supplies its neighbours may have higher bills together than "
            "alone; the Settlement sheet shows the transfer that goes with them.",
            "The reward is on no supplier's bill: the community receives it and passes it on."
            * ("reward" in items),
        ],
    )
    sheet = book.listing("Bills", "Outside cost by item, before any transfer", view.subtitle, exhibit)
    parts = sums[items].T.rename(index=BILL_ITEMS, columns=str.capitalize)
    bar_chart(sheet, "The community's outside cost", view.currency, parts)


def _emissions(book: Book, view: GameView, members: pd.DataFrame) -> None:
    def with_cuts(tonnes: list[Cell]) -> list[Cell]:
        alone_t = tonnes[0].value
        return [
            *tonnes,
            *(Cell(share_of(alone_t - c.value, alone_t), approximate=c.approximate) for c in tonnes[1:]),
        ]

    tonnes = members[list(EMISSION_TITLES)]
    cuts = [Column("Reduction, where bought", PERCENT), Column("Reduction, by Shapley value", PERCENT)]
    exhibit = Exhibit(
        [Column("Member"), *emission_columns(view), *cuts],
        [[name, *with_cuts(emission_cells(view, row))] for name, row in tonnes.iterrows()],
        ["Total", *with_cuts(list(map(Cell, tonnes.sum(skipna=False))))],
        [
            *emission_notes(view, members["shapley_emissions_margin_t"].max()),
            "A negative reduction is a rise. With no emissions alone it reads n/a.",
        ],
    )
    sheet = book.listing("Emissions", "CO₂ emissions", view.subtitle, exhibit)
    titles = EMISSION_TITLES | {"shapley_emissions_t": f"Together, by {view.rule('shapley')}"}
    bar_chart(sheet, "CO₂ emissions", "t", tonnes.rename(columns=titles))


def _energy(book: Book, view: GameView, members: pd.DataFrame) -> None:
    columns = {
        name: Column(f"{title} (kWh)", view.kwh_format)
        for name, title in ENERGY_TITLES.items()
        if name in members
    }
    note = (
        "In joint operation. Energy is taken from, or given to, other members; any difference between the "
        "totals is lost on the way."
    )
    table = members.assign(member=members.index)
    exhibit = tabulated(table, {"member": Column("Member"), **columns}, [note], with_total=True)
    sheet = book.listing("Energy", "Energy shared and unused", view.subtitle, exhibit)
    traded = members[list(columns)].filter(regex="taken|given").rename(columns=ENERGY_TITLES)
    bar_chart(sheet, "Energy shared", "kWh", traded.loc[:, traded.any()])


def _months(book: Book, view: GameView) -> None:
    if (monthly := monthly_totals(view.results)).empty:
        return
    columns = {
        "standalone_cost": view.money("standalone_cost"),
        "outside_cost": view.money("outside_cost"),
        "standalone_emissions_t": Column("CO₂ alone (t)", _tonnes_format(monthly)),
        "emissions_t": Column("CO₂ together (t)", _tonnes_format(monthly)),
        "taken_kwh": Column("Taken (kWh)", view.kwh_format),
        "given_kwh": Column("Given (kWh)", view.kwh_format),
    }
    months = monthly.groupby("month").agg({"days": "first"} | dict.fromkeys(columns, "sum"))

    def cells(row: pd.Series) -> list[float]:
        saving = row["standalone_cost"] - row["outside_cost"]
        return [*row, saving, share_of(saving, row["standalone_cost"])]

    exhibit = Exhibit(
        [
            Column("Month"),
            Column("Days", COUNT),
            *columns.values(),
            view.money("Saving"),
            Column("Cost saved", PERCENT),
        ],
        [[month, *cells(row)] for month, row in months.iterrows()],
        ["Total", *cells(months.sum())],
    )
    sheet = book.listing("Months", "The community by month", view.subtitle, exhibit)
    costs = months[["standalone_cost", "outside_cost"]].set_axis(["Alone", "Together"], axis="columns")
    column_chart(sheet, "Cost by month", view.currency, costs)

    subtitle = f"{view.subtitle} Costs are before transfers, which the Invoices sheet has."
    table = monthly.assign(member=monthly["member"].map(view.name))
    exhibit = tabulated(table, {"month": Column("Month"), "member": Column("Member"), **columns})
    book.listing("Members by month", "Each member by month", subtitle, exhibit, filtered=True)
