"""The sheets of the sharing keys."""

from commonwatt.report.excel.sheet import Book
from commonwatt.report.exhibit import Column, tabulated
from commonwatt.report.keys import KEYS, key_transfers, keys_exhibit
from commonwatt.report.money import in_cents, used
from commonwatt.report.phrases import say
from commonwatt.report.saving import far_off_text
from commonwatt.report.view import GameView


def add_key_sheets(book: Book, view: GameView) -> None:
    if keys := keys_exhibit(view):
        book.listing("Keys", "Keys for the grid operator", view.subtitle, keys)
        _members(book, view)
        _transfers(book, view)


def _members(book: Book, view: GameView) -> None:
    keys = view.results.table("keys").pivot(index="member", columns="key").loc[view.case["members"]]
    table = keys["gain"].apply(in_cents).join(keys["share"].add_suffix("_share"))
    columns = {
        "name": Column("Member"),
        **{f"{key}_share": Column(f"{KEYS[key]} share", "0.000000") for key in ("static", "fitted")},
        **{key: view.money(f"Gain at internal prices: {title.lower()} key") for key, title in KEYS.items()},
        "rule": view.money(f"Gain: {view.rule(view.agreed)}"),
    }
    notes = [
        "A gain at internal prices is what a member keeps if it pays that price for the kWh that the key allots, "
        "with no other transfer.",
        "key_shares.csv and key_shares.txt hold the fitted shares by meter, to hand in.",
        "The operator's part of the saving is left out here." if view.game["operator"] else "",
    ]
    table = table.assign(name=table.index.map(view.name), rule=view.gains)
    exhibit = tabulated(table, columns, notes, with_total=True)
    book.listing("Keys by member", "Each member under each key", view.subtitle, exhibit)


def _transfers(book: Book, view: GameView) -> None:
    if (table := key_transfers(view.results)).empty:
        return
    amounts = used(table, ("standalone_cost", "bills", "investment", "running_costs", "transfer", "gain"))
    exhibit = tabulated(
        table.assign(key=table["key"].map(KEYS), player=table["player"].map(view.name)),
        {"key": Column("Key"), "player": Column("Member"), **{name: view.money(name) for name in amounts}},
    )
    subtitle = f"{view.subtitle} {say('keys.transfers')} {say('invoice.transfer')}"
    title, warning = "What to settle once a key is in force", far_off_text(view.results)
    book.listing("Key transfers", title, subtitle, exhibit, filtered=True, warning=warning)
