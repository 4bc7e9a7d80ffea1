"""The sheets of the sharing keys."""

from commonwatt.report.excel.members import kwh_format, share_of
from commonwatt.report.excel.sheet import PERCENT, Book, Column
from commonwatt.report.excel.view import NUMBER_WIDTH, GameView
from commonwatt.report.keys import KEYS, key_basis, key_summary, key_transfers, key_verdict
from commonwatt.report.money import HEADINGS, in_cents, used
from commonwatt.report.rules import agreed_rule
from commonwatt.report.saving import far_off_text


def add_key_sheets(book: Book, view: GameView) -> None:
    if not key_summary(view.results).empty:
        _keys(book, view)
        _members(book, view)
    if not key_transfers(view.results).empty:
        _transfers(book, view)


def _keys(book: Book, view: GameView) -> None:
    results = view.results
    sheet = book.sheet("Keys", "Keys for the grid operator", view.subtitle, [12, *[NUMBER_WIDTH + 1] * 5, 44])
    sheet.paragraph(key_basis(results))
    sheet.table(
        [
            Column("Key"),
            Column("Electricity shared (kWh)", kwh_format(results.table("members"))),
            *map(view.money, ("Saving", "Saving lost against the best")),
            Column("Share of the saving lost", PERCENT),
            view.money("Typical distance from the rule's gains"),
            Column("Would a group leave?"),
        ],
        (
            [
                KEYS[key][0],
                *row[["shared_kwh", "saving", "saving_lost"]],
                share_of(row["saving_lost"], view.game["surplus"]),
                row["distance"],
                key_verdict(results, key),
            ]
            for key, row in key_summary(results).iterrows()
        ),
    )
    sheet.notes(
        "The distance is the root mean square over the members. No key can make up for an internal price that "
        "favours givers or takers: change sharing.internal_prices for that."
    )
    sheet.heading("The keys")
    sheet.table([Column("Key"), Column("How it divides the injection", span=6)], KEYS.values())


def _members(book: Book, view: GameView) -> None:
    keys, rule = view.results.table("keys"), agreed_rule(view.results)
    shares, gains = (
        keys.pivot(index="member", columns="key", values=v).loc[view.case["members"]]
        for v in ("share", "gain")
    )
    table = shares[["static", "fitted"]].join(gains[list(KEYS)].apply(in_cents), lsuffix="_share")
    table["rule"] = [view.shares[rule, member]["gain"] for member in table.index]
    sheet = book.sheet(
        "Keys by member", "Each member under each key", view.subtitle, view.widths(len(table.columns))
    )
    sheet.table(
        [
            *(Column("Member"), Column("Static share", "0.000000"), Column("Fitted share", "0.000000")),
            *(view.money(f"Gain at internal prices: {title.lower()} key") for title, _ in KEYS.values()),
            view.money(f"Gain: {view.rule(rule)}"),
        ],
        ([view.name(member), *row] for member, *row in table.itertuples()),
        ["Total", *table.sum()],
        frozen=True,
    )
    sheet.notes(
        "A gain at internal prices is what a member keeps if it pays that price for the kWh that the key allots, "
        "with no other transfer.",
        "key_shares.csv and key_shares.txt hold the fitted shares by meter, to hand in.",
        "The operator's part of the saving is left out here." if view.game["operator"] else "",
    )


def _transfers(book: Book, view: GameView) -> None:
    transfers = key_transfers(view.results)
    amounts = used(transfers, ("standalone_cost", "bills", "investment", "transfer", "gain"))
    sheet = book.sheet(
        "Key transfers",
        "What to settle once a key is in force",
        view.subtitle,
        [12, *view.widths(len(amounts))],
    )
    sheet.paragraph(far_off_text(view.results), "lead")
    sheet.paragraph(
        "Own bills follow the key. These transfers take the place of the invoices' totals, and give each member the "
        "same part of what the key saves as the rule gives it of the whole saving. "
        "A positive one is paid to the community."
    )
    rows = transfers[["key", "player", *amounts]].itertuples(index=False)
    sheet.table(
        [Column("Key"), Column("Member"), *(view.money(HEADINGS[name]) for name in amounts)],
        ([KEYS[key][0], view.name(player), *amounts] for key, player, *amounts in rows),
        frozen=True,
        filtered=True,
    )
