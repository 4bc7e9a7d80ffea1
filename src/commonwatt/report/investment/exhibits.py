"""The tables of the business case, ready for a sheet or a page."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any, Literal

import pandas as pd

from commonwatt.report.investment.findings import baseline_text, method_text, names_text, part_time_text
from commonwatt.report.investment.view import CENT, InvestmentView
from commonwatt.report.phrases import is_true

Kind = Literal["text", "money", "size", "rate", "years"]

_FIGURES: dict[str, tuple[str, Kind]] = {
    "capital": ("Paid up front", "money"),
    "capital_avoided": ("Avoided up front", "money"),
    "back_per_year": ("Back each year", "money"),
    "replacements": ("Later replacements", "money"),
    "life_left": ("Credit for life left", "money"),
    "net_present_value": ("Net present value", "money"),
    "value_of_building": ("Of that, from building alone", "money"),
    "value_of_sharing": ("Of that, from sharing", "money"),
    "internal_rate": ("Rate of return", "rate"),
    "payback_years": ("Payback (years)", "years"),
}
_ITEMS = {
    "purchases": "Equipment bought",
    "upkeep": "Upkeep",
    "bill_saving": "Saved on bills",
    "transfer_received": "Transfer received",
    "purchases_avoided": "Purchases avoided",
    "life_left": "Credit for life left",
}
_SUMS = {"net": "Net", "cumulative": "Running total", "discounted": "Net, in today's money"}
_TERMS = (
    "Back each year: lower bills and transfers, less upkeep. Unlike the period's saving, it is before the price of "
    "the equipment. Credit for life left: what the equipment is still worth at the end. Net present value: all of it "
    "in today's money. Rate of return: the interest at which that is zero. Payback counts neither interest nor the "
    "credit."
)


@dataclass(frozen=True)
class Exhibit:
    """In a cell, NaN does not exist and None is left empty."""

    title: str
    lead: str
    columns: Sequence[tuple[str, Kind]]
    rows: Sequence[Sequence[Any]]
    total: Sequence[Any] = ()
    notes: Sequence[str] = ()


def sizes_exhibit(view: InvestmentView) -> Exhibit:
    sizes, prices = (
        {"size_alone": "Size alone", "size_together": "Size together"},
        ["capital_alone", "capital_together"],
    )
    if view.case["typical_days"]:
        sizes["size_every_day"] = "Together, every day solved"
    rows = []
    for row in view.options.to_dict("records"):
        limits = [operation for operation in ("alone", "together") if row[f"at_limit_{operation}"]]
        rows.append(
            [
                f"{view.plant(row['site'], row['device'])} ({row['unit']})",
                *(row[column] for column in (*sizes, *prices, "up_to")),
                "both" if len(limits) == 2 else "".join(limits) or "no",
            ]
        )
    return Exhibit(
        "What to build",
        "New sizes, beside any that exist. Alone, each member builds what pays without sharing.",
        [
            ("Equipment", "text"),
            *((title, "size") for title in sizes.values()),
            *(("Price alone", "money"), ("Price together", "money")),
            *(("Most allowed", "size"), ("At that limit?", "text")),
        ],
        rows,
        ["Total", *[None] * len(sizes), *view.options[prices].sum(), None, None],
    )


def comparison_exhibit(view: InvestmentView, member: str | None = None) -> Exhibit:
    """Building alone against building together, for the community or a member."""
    tables = (view.alone, view.together)
    rows = (
        [table.loc[member] for table in tables] if member else [row for _, row in view.community.iterrows()]
    )
    titles = (
        ["Each builds alone", "Build and share"] if not member else ["You build alone", "Build and share"]
    )
    figures = {name: column for name, column in _figures(view).items() if name != "value_of_building"}
    return Exhibit(
        "What it is worth to you" if member else "What it is worth to the community",
        baseline_text(view, member),
        [("Plan", "text"), *figures.values()],
        [[title, *row[list(figures)]] for title, row in zip(titles, rows, strict=True)],
        notes=[
            *(
                f"{title}: {row['note']}"
                for title, row in zip(titles, rows, strict=True)
                if pd.notna(row["note"])
            ),
            _TERMS,
            method_text(view),
            part_time_text(view, [member] if member else list(view.together.index)),
            _margin_text(view, [member]) if member else "",
        ],
    )


def members_exhibit(view: InvestmentView) -> Exhibit:
    figures = _figures(view)
    players, remarks = view.together, view.together.groupby("note", sort=False)
    return Exhibit(
        "Who invests what, and what each gets back",
        f"Together, under {view.rule}. Each pays for its own equipment and for its share of "
        "a shared site; the yearly transfers then divide the gain.",
        [("Member", "text"), *figures.values()],
        [[view.names[str(player)], *row[list(figures)]] for player, row in players.iterrows()],
        ["Community", *view.community.loc["together", list(figures)]],
        [
            *(f"{names_text(view, list(rows.index))}: {note}" for note, rows in remarks),
            _margin_text(view, list(players.index)),
        ],
    )


def years_exhibit(view: InvestmentView) -> Exhibit:
    flows = view.flows("together")
    titles = _flow_titles(view, [flows])
    return Exhibit(
        "The community's cash flow",
        "Building and sharing, against the baseline. Money that goes out is negative; year 0 is the start.",
        [("Year", "text"), *((title, "money") for title in titles.values())],
        _year_rows(flows, titles),
        ["Total", *(None if name == "cumulative" else flows[name].sum() for name in titles)],
        ["The last column adds up to the net present value. Transfers between members cancel."],
    )


def members_years_exhibit(view: InvestmentView) -> Exhibit:
    flows = {view.names[player]: view.flows("together", player) for player in view.together.index}
    titles = _flow_titles(view, flows.values(), keep="transfer_received")
    return Exhibit(
        "Each member's cash flow",
        f"Under {view.rule}. Money that goes out is negative; year 0 is the start.",
        [("Member", "text"), ("Year", "text"), *((title, "money") for title in titles.values())],
        [[name, *row] for name, own in flows.items() for row in _year_rows(own, titles)],
        notes=[_margin_text(view, list(view.together.index))],
    )


def other_sizes_exhibit(view: InvestmentView) -> Exhibit:
    trials = view.results.table("what_if_sizes")
    return Exhibit(
        "With other sizes",
        "One size changes at a time, and the others stay as chosen. Where the value hardly moves, round freely.",
        [
            *(("Equipment", "text"), ("New size", "size"), ("Net present value", "money")),
            *(("Against the chosen size", "money"), ("Remark", "text")),
        ],
        [
            [f"{plant} ({row['unit']})", *row[["size", "net_present_value", "change"]], _size_remark(row)]
            for plant, rows in view.size_trials()
            for _, row in rows.iterrows()
        ],
        notes=[
            "The members' devices of one kind change together, each in proportion."
            if trials["site"].str.contains("+", regex=False).any()
            else "",
            "Each member chooses its sizes as it would alone (control: own), so others may serve the community better."
            if view.case["control"] == "own"
            else "",
            _trials_margin_text(view, trials[~trials["chosen"].map(is_true)]),
        ],
    )


def other_prices_exhibit(view: InvestmentView) -> Exhibit:
    prices = view.results.table("what_if_prices")
    titles = list(map(price_title, prices["price_factor"]))
    figures = ["net_present_value", "internal_rate", "payback_years"]
    remarks = prices.assign(title=titles).groupby("note", sort=False)["title"]
    return Exhibit(
        "With other energy prices",
        "The chosen sizes stay. All prices of energy bought and sold change, in the baseline too. "
        "Peak and network charges, taxes and rewards do not.",
        [("Prices", "text"), *(_FIGURES[name] for name in figures)],
        [[title, *row] for title, row in zip(titles, prices[figures].to_numpy().tolist(), strict=True)],
        notes=[
            *(f"{', '.join(whose)}: {note}" for note, whose in remarks),
            f"The baseline of {names_text(view, view.must_build)} keeps its sizes and its schedule at all prices."
            if view.must_build
            else "",
            _trials_margin_text(view, prices[prices["price_factor"] != 1]),
        ],
    )


def price_title(factor: float) -> str:
    return "As in the case" if factor == 1 else f"{abs(factor - 1):.0%} {'higher' if factor > 1 else 'lower'}"


def _figures(view: InvestmentView) -> dict[str, tuple[str, Kind]]:
    return {name: column for name, column in _FIGURES.items() if view.must_build or name != "capital_avoided"}


def _size_remark(row: pd.Series) -> str | None:
    return "chosen" if is_true(row["chosen"]) else "demand not met" if pd.isna(row["cost"]) else None


def _flow_titles(view: InvestmentView, flows: Iterable[pd.DataFrame], keep: str = "") -> dict[str, str]:
    """Without the items that are zero throughout."""
    largest = pd.concat(flows)[list(_ITEMS)].abs().max()
    titles = _ITEMS | (
        {"bill_saving": "Saved on bills, and reward"} if view.case["scheme"] == "reward" else {}
    )
    return {name: title for name, title in titles.items() if largest[name] > CENT or name == keep} | _SUMS


def _year_rows(flows: pd.DataFrame, titles: dict[str, str]) -> list[list[Any]]:
    return [
        [
            f"{year:.4g}",
            *(value if value or name in _SUMS else None for name, value in zip(titles, row, strict=True)),
        ]
        for year, *row in flows[["year", *titles]].to_numpy().tolist()
    ]


def _trials_margin_text(view: InvestmentView, trials: pd.DataFrame) -> str:
    margin = view.proof_margin(trials)
    return f"These trials are proven to within {view.amount(margin)} of their value." if margin else ""


def _margin_text(view: InvestmentView, players: list[str]) -> str:
    rows = view.together.loc[players]
    if rows["exact"].map(is_true).all():
        return ""
    text = f"The split under {view.rule} is approximate, and so is what a member gets back"
    if rows["value_margin"].isna().any():
        return f"{text}."
    kind = "95% interval" if view.results.info("game")["rule"] == "shapley" else "proven"
    return f"{text}: its net present value is within ±{view.amount(rows['value_margin'].max())} ({kind})."
