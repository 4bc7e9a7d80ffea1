"""The sheet of coalition values, which shows a selection when there are too many."""

import pandas as pd

from commonwatt.report.excel.sheet import NUMBER_WIDTH, SMALL, Book
from commonwatt.report.exhibit import COUNT, Column, Exhibit, fixed, tabulated
from commonwatt.report.money import in_cents
from commonwatt.report.view import GameView
from commonwatt.results.cents import cents

ALL_SHOWN = 4095  # every group of 12 members
SELECTION = 1000


def add_coalitions(book: Book, view: GameView) -> None:
    solved = view.results.table("coalitions")
    shown = _in_cents(view, _selection(view, solved)).sort_values("size", kind="stable")
    members = view.case["members"]
    possible = 2 ** len(members) - 1
    scope = f"Groups solved: {len(solved):,}" + (", which is all." if len(solved) == possible else ".")
    if len(shown) < len(solved):
        scope += (
            f" Shown: {len(shown):,}, namely everybody, each member alone, everybody but one, the groups "
            "most tempted to leave, and those of each size that save most. coalitions.csv holds all."
        )
    if view.game["operator"]:
        scope += " A group shares only with the operator; without it, its members pay what they pay alone."
    widths = [min(70, 24 + 5 * len(members)), 11, *[NUMBER_WIDTH] * 4]
    columns = {
        "coalition": Column("Group, by members' names"),
        "size": Column("Members", COUNT),
        "cost": view.money("Cost"),
        "gain": view.money("Saving"),
        "emissions_t": Column("CO₂ (t)", fixed(shown["emissions_t"].abs().median(), 2)),
        "gap": Column("Proven gap", SMALL),
    }
    note = "The gap is the share by which a group's cost may exceed the lowest possible."
    exhibit = tabulated(shown.assign(coalition=shown["coalition"].map(view.spelled)), columns, [note])
    sheet = book.sheet(
        "Coalitions", "What each group would pay on its own", f"{view.groups_subtitle} {scope}", widths
    )
    sheet.table(exhibit, frozen=True, filtered=True)
    if labelled := [(member, view.names[member]) for member in members if view.names[member] != member]:
        subtitle = "Groups are listed by name. Everywhere else a member goes by its label."
        book.listing(
            "Names",
            "Members' names and labels",
            subtitle,
            Exhibit([Column("Name"), Column("Label")], labelled),
        )


def _in_cents(view: GameView, solved: pd.DataFrame) -> pd.DataFrame:
    """A member alone, and everybody, cost what they do on the other sheets, unless those are of other days."""
    gain = solved["gain"].map(cents) / 100
    is_everybody = solved["size"] == len(view.case["members"])
    alone = view.standalone
    if view.results.has_every_day:
        alone = in_cents(view.results.table("allocations").groupby("player")["standalone_cost"].first())
    cost = solved["coalition"].map(alone).fillna(solved["cost"].map(cents) / 100)
    return solved.assign(gain=gain, cost=cost.mask(is_everybody, alone.sum() - gain))


def _selection(view: GameView, solved: pd.DataFrame) -> pd.DataFrame:
    # Groups of a large community fill several lines each, so fewer of them are shown.
    if len(solved) <= (ALL_SHOWN if 2 ** len(view.case["members"]) - 1 <= ALL_SHOWN else SELECTION):
        return solved
    tempted = {
        "+".join(player for player in coalition.split("+") if player != view.game["operator"])
        for coalition in view.fairness["worst_coalition"].dropna()
    }
    size = solved["size"]
    needed = (size == 1) | (size >= len(view.case["members"]) - 1) | solved["coalition"].isin(tempted)
    rank = solved.groupby("size")["gain"].rank(method="first", ascending=False).mask(needed, 0)
    return solved.loc[rank.nsmallest(max(SELECTION, needed.sum())).index].sort_index()
