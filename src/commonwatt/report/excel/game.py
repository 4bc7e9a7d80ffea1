"""The sheets that any game has, and the workbook of `commonwatt allocate`."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

import pandas as pd

from commonwatt.report.excel.charts import bar_chart
from commonwatt.report.excel.sheet import SMALL, Book, Sheet, open_book, widths_of
from commonwatt.report.exhibit import COUNT, Cell, Column, Exhibit, Topic, verdict
from commonwatt.report.findings import game_findings
from commonwatt.report.measure import text_width
from commonwatt.report.phrases import is_true, rule_title, say
from commonwatt.report.stability import (
    INDEX_COLUMNS,
    INDICES,
    costs_topic,
    fairness_cells,
    remarks,
    stability_text,
)
from commonwatt.report.tables import CaseResults
from commonwatt.report.view import GameView

_CHARTED_RULES = ("shapley", "nucleolus", "nash_harsanyi")
SHORT_TABLE = 14  # players that leave the rest of the summary within reach
_PLAYERS_ACROSS = 6
_NAME_ACROSS = 60  # wider names make too tall a header
EXCESS_TITLES = ("Largest gain from leaving", "Proven limit on that gain")
_MEASURES = [
    *INDICES.values(),
    (
        "Stable",
        "No group, and nobody alone, would do better by leaving. The stable divisions are called the core, "
        "and the least unstable ones the least core.",
    ),
    (
        "Gain from leaving",
        "The most that any group found would gain by leaving. Below zero, every such group would lose. "
        "An amount within the solver's margin counts as none.",
    ),
]
_RANGES = {
    "nonempty": "The core is all the stable divisions. A gain outside its range makes some group "
    "better off leaving; gains inside their ranges need not be stable together.",
    "empty": "No division is stable, so the range is that of the least unstable ones, the least core.",
    "unknown": "It is not proven that any division is stable, so the core may be empty.",
}


def write_game_workbook(results: CaseResults, path: Path) -> None:
    view = GameView(results)
    with open_book(path) as book:
        add_game_sheets(book, view, "Summary", f"Dividing the joint {view.kind}", game_findings(results))
        add_facts(book, "How the game was solved", view.subtitle, game_facts(view))


def add_game_sheets(book: Book, view: GameView, name: str, title: str, findings: Sequence[str]) -> None:
    """The first, which compares the rules, gets that name and title."""
    costs, is_short = costs_topic(view), len(view.names) <= SHORT_TABLE
    sheet = book.sheet(name, title, view.subtitle, widths_of(costs.exhibit))
    sheet.findings(findings)
    stability = Exhibit(
        [Column("Rule"), Column("Stable?"), Column("Why", span=len(sheet.widths) - 2)],
        [
            [rule_title(m), verdict(in_core), stability_text(view, m)]
            for m, in_core in view.fairness["in_core"].items()
        ],
    )
    if is_short:
        sheet.topics(costs)
    sheet.topics(Topic("Would anybody do better by leaving?", exhibit=stability))
    _chart(sheet, view)
    if not is_short:
        sheet.topics(costs, repeated=True)
    _fairness(book, view, name)
    _gains(book, view)
    _accuracy(book, view)


def _chart(sheet: Sheet, view: GameView) -> None:
    # With nothing to gain, the chart shows the totals instead of a row of zeros.
    amounts = view.allocations["gain" if view.has_surplus else view.kind]
    series = {
        view.rule(method) + (" (used here)" if view.case and method == view.agreed else ""): amounts[method]
        for method in (view.agreed, *_CHARTED_RULES)
        if method in view.rules
    }
    title = "Gain over acting alone" if view.has_surplus else f"{view.kind.capitalize()} under each rule"
    bar_chart(sheet, title, view.currency, pd.DataFrame(series).rename(index=view.name))


def _fairness(book: Book, view: GameView, first: str) -> None:
    across = len(view.names) <= _PLAYERS_ACROSS and max(map(text_width, view.names.values())) <= _NAME_ACROSS
    players, methods = list(view.names) if across else [], view.fairness.index
    amounts = [view.money(f"{view.name(player)}: {view.kind}") for player in players]
    exhibit = Exhibit(
        [Column("Rule"), *amounts, *INDEX_COLUMNS, Column("Stable?"), *map(view.money, EXCESS_TITLES)],
        [
            [view.rule(m), *(view.share(m, p, view.kind) for p in players), *fairness_cells(view, m)]
            for m in methods
        ],
        notes=[
            ""
            if players
            else f"The {first} sheet gives each {view.noun.lower()}'s {view.kind} under each rule.",
            "The indices count the operator as a player." if view.game["operator"] else "",
            view.basis,
        ],
    )
    sheet = book.sheet("Fairness", "How fair and how stable is each rule?", view.subtitle, widths_of(exhibit))
    sheet.table(exhibit)
    unstable = view.fairness[view.fairness["in_core"] == "false"]["worst_coalition"]
    leavers = [(rule_title(method), view.spelled(group)) for method, group in unstable.items()]
    for heading, name, text, rows in (
        ("Who would leave", "Rule", "The group found to gain most, by name", leavers),
        ("Remarks", "Rule", "Remark", remarks(view)),
        ("The rules", "Rule", "How it divides", [(rule_title(m), say(f"rule_meaning.{m}")) for m in methods]),
        ("The measures", "Measure", "What it means", _MEASURES),
    ):
        if rows:
            columns = [Column(name), Column(text, span=len(sheet.widths) - 1)]
            sheet.topics(Topic(heading, exhibit=Exhibit(columns, rows)))


def core_titles(view: GameView) -> list[str]:
    core = "least core" if view.game["core"] == "empty" else "core"
    return ["Marginal contribution", f"Least gain in the {core}", f"Most gain in the {core}"]


def core_cells(view: GameView, player: str) -> list[Any]:
    row = view.core.loc[player]
    ends = (Cell(row[end], approximate=not is_true(row["exact"])) for end in ("gain_min", "gain_max"))
    return [row["marginal_contribution"], *ends]


def core_notes(view: GameView) -> list[str]:
    marginal = "The marginal contribution is how much less all gain together if this one alone leaves."
    if view.core["gain_min"].isna().all():
        return [marginal, "No range of stable gains is known for this game."]
    approximate = "≈ The range is approximate: the true range lies within the one shown."
    return [
        marginal,
        _RANGES[view.game["core"]],
        "" if view.core["exact"].map(is_true).all() else approximate,
    ]


def _gains(book: Book, view: GameView) -> None:
    exhibit = Exhibit(
        [
            Column(view.noun),
            *(Column(title, view.money_format) for title in core_titles(view)),
            *view.rule_columns(),
        ],
        [
            [view.name(player), *core_cells(view, player), *view.by_rule(player, "gain")]
            for player in view.names
        ],
        ["Total", None, None, None, *view.totals("gain")],
        [*core_notes(view), view.basis, *view.bounds()],
    )
    book.listing(
        "Gains", "What each gains over acting alone, and its range of stable gains", view.subtitle, exhibit
    )


def _accuracy(book: Book, view: GameView) -> None:
    rows = [
        [
            rule_title(m),
            view.name(p),
            view.share(m, p, "gain"),
            row["gain_low"],
            row["gain_high"],
            view.bound(m, p),
        ]
        for (m, p), row in view.shares.items()
        if m in view.estimates
    ]
    if rows:
        columns = [
            Column("Rule"),
            Column(view.noun),
            *map(view.money, ("gain", "From", "To")),
            Column("Accuracy"),
        ]
        notes = [*view.bounds(), "The gains under any rule that is not listed are exact."]
        book.listing(
            "Accuracy", "How exact are the gains?", view.subtitle, Exhibit(columns, rows, notes=notes), True
        )


def game_facts(view: GameView) -> list[tuple[str, Any]]:
    game, unit = view.game, f" ({view.currency})" if view.currency else ""
    basis = " on typical days" * view.results.has_every_day + " without a key" * bool(view.key)
    methods = {"enumerate": "All were valued", "generate": "Valued as the rules needed them"}
    cores = {"nonempty": "Yes", "empty": "No: the core is empty", "unknown": "Not proven"}
    excess = float("nan") if game["least_core_excess"] is None else game["least_core_excess"]
    return [
        ("Coalitions", methods[game["method"]]),
        ("Coalitions solved", Cell(game["coalitions_solved"], number_format=COUNT)),
        ("Operator", game["operator"] or "None: any group can act together"),
        (
            f"Saving{basis}{unit}" if view.kind == "cost" else "Joint gain",
            Cell(game["surplus"], None, view.money_format),
        ),
        (f"Margin that counts as zero{unit}", Cell(game["tolerance"], number_format=SMALL)),
        ("Is any division stable?", cores[game["core"]]),
        (f"Largest gain from leaving in the least core{unit}", Cell(excess, number_format=view.money_format)),
    ]


def add_facts(book: Book, title: str, subtitle: str, facts: Sequence[tuple[str, Any]]) -> None:
    sheet = book.sheet("Provenance", title, subtitle, [46, 74])
    sheet.table(Exhibit([Column("Item"), Column("Value")], facts), frozen=True)
