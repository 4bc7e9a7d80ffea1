"""The sheets that any game has, and the workbook of `commonwatt allocate`."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

import pandas as pd

from commonwatt.report.excel import glossary
from commonwatt.report.excel.charts import bar_chart
from commonwatt.report.excel.measure import text_width
from commonwatt.report.excel.sheet import Book, Cell, Column, Sheet, open_book
from commonwatt.report.excel.view import NUMBER_WIDTH, GameView, verdict
from commonwatt.report.findings import game_findings
from commonwatt.report.phrases import is_true, rule_title
from commonwatt.report.rules import agreed_rule, stability_text
from commonwatt.report.tables import CaseResults

_CHARTED_RULES = ("shapley", "nucleolus", "nash_harsanyi")
SHORT_TABLE = 14  # players that leave the rest of the summary within reach
_PLAYERS_ACROSS = 6
_NAME_ACROSS = 60  # wider names make too tall a header
INDEX_COLUMNS = [Column(title, "0.000") for title, _ in glossary.INDICES.values()]


def write_game_workbook(results: CaseResults, path: Path) -> None:
    view = GameView(results)
    with open_book(path) as book:
        add_game_sheets(book, view, "Summary", f"Dividing the joint {view.kind}", game_findings(view.results))
        add_facts(book, "How the game was solved", view.subtitle, game_facts(view))


def add_game_sheets(book: Book, view: GameView, name: str, title: str, findings: Sequence[str]) -> None:
    """The first, which compares the rules, gets that name and title."""
    _rules(book, view, name, title, findings)
    _fairness(book, view, name)
    _gains(book, view)
    _accuracy(book, view)


def add_findings(sheet: Sheet, findings: Sequence[str]) -> None:
    for number, text in enumerate(findings):
        sheet.paragraph(text, "text" if number else "lead")


def _rules(book: Book, view: GameView, name: str, title: str, findings: Sequence[str]) -> None:
    sheet = book.sheet(name, title, view.subtitle, view.widths(max(6, 1 + len(view.rules))))
    add_findings(sheet, findings)
    short = len(view.names) <= SHORT_TABLE
    for part in (_payments, _stability, _chart) if short else (_stability, _chart, _payments):
        part(sheet, view)


def _payments(sheet: Sheet, view: GameView) -> None:
    unit = f" ({view.currency})" if view.currency else ""
    verb, opposite = ("pays", "income") if view.kind == "cost" else ("earns", "a loss")
    sheet.heading(f"What each {view.noun.lower()} {verb}, alone and under each rule{unit}")
    if len(view.names) > SHORT_TABLE:
        sheet.worksheet.repeat_rows(sheet.row)
    sheet.table(
        [
            Column(view.noun),
            Column(f"{view.kind.capitalize()} alone", view.money_format),
            *view.rule_columns(),
        ],
        ([view.name(p), view.standalone.get(p), *view.by_rule(p, view.kind)] for p in view.names),
        ["Total", view.standalone.sum(), *view.totals(view.kind)],
    )
    sheet.notes(
        f"A negative amount is {opposite}. A rule is a way to divide the same total; "
        "the Fairness sheet explains each.",
        *view.bounds(),
    )


def _stability(sheet: Sheet, view: GameView) -> None:
    sheet.heading("Would anybody do better by leaving?")
    sheet.table(
        [Column("Rule"), Column("Stable?"), Column("Why", span=len(sheet.widths) - 2)],
        (
            [rule_title(method), verdict(in_core), stability_text(view.results, method)]
            for method, in_core in view.fairness["in_core"].items()
        ),
    )


def _chart(sheet: Sheet, view: GameView) -> None:
    # With nothing to gain, the chart shows the totals instead of a row of zeros.
    column = "gain" if view.has_surplus else view.kind
    series = {
        view.rule(method): [view.shares[method, player][column] for player in view.names]
        for method in (agreed_rule(view.results), *_CHARTED_RULES)
        if method in view.rules
    }
    title = "Gain over acting alone" if view.has_surplus else f"{view.kind.capitalize()} under each rule"
    bar_chart(sheet, title, view.currency, pd.DataFrame(series, index=[view.name(p) for p in view.names]))


def fairness_cells(view: GameView, method: str) -> list[Any]:
    """A rule's four indices, its verdict and its largest excess."""
    row, estimate = view.fairness.loc[method], view.is_estimate(method)
    indices = [
        # The F index is measured from the Shapley value, so it inherits that one's error.
        Cell(row[index], approximate=estimate or (index == "f_index" and view.is_estimate("shapley")))
        for index in glossary.INDICES
    ]
    unproven = bool(row["max_excess_bound"] > row["max_excess"] + view.game["tolerance"])
    excess = Cell(row["max_excess"], number_format=view.money_format, approximate=estimate or unproven)
    return [*indices, verdict(row["in_core"]), excess, Cell(row["max_excess_bound"], None, view.money_format)]


def _fairness(book: Book, view: GameView, first: str) -> None:
    across = len(view.names) <= _PLAYERS_ACROSS and max(map(text_width, view.names.values())) <= _NAME_ACROSS
    players = list(view.names) if across else []
    remarks = {method: view.remark(method) for method in view.fairness.index}
    columns = [
        Column("Rule"),
        *(view.money(f"{view.name(player)}: {view.kind}") for player in players),
        *INDEX_COLUMNS,
        Column("Stable?"),
        view.money("Largest gain from leaving"),
        view.money("Proven limit on that gain"),
    ]
    widths = [18, *[NUMBER_WIDTH] * (len(columns) - 1)]
    sheet = book.sheet("Fairness", "How fair and how stable is each rule?", view.subtitle, widths)
    sheet.table(
        columns,
        (
            [
                view.rule(method),
                *(
                    view.share(method, p, view.kind) if method in view.rules else float("nan")
                    for p in players
                ),
                *fairness_cells(view, method),
            ]
            for method in view.fairness.index
        ),
    )
    sheet.notes(
        "" if players else f"The {first} sheet gives each {view.noun.lower()}'s {view.kind} under each rule.",
        "The indices count the operator as a player." if view.game["operator"] else "",
    )
    by_remark: dict[str, list[str]] = {}
    for method, remark in remarks.items():
        by_remark.setdefault(remark, []).append(rule_title(method))
    remarked = [
        ("All rules" if len(titles) == len(remarks) else ", ".join(titles), remark)
        for remark, titles in by_remark.items()
        if remark
    ]
    terms = [*glossary.INDICES.values(), ("Stable", glossary.STABLE), ("Gain from leaving", glossary.EXCESS)]
    rules = [(rule_title(method), glossary.RULES.get(method)) for method in view.fairness.index]
    unstable = view.fairness[view.fairness["in_core"] == "false"]["worst_coalition"]
    leavers = [(rule_title(method), view.spelled(group)) for method, group in unstable.items()]
    for heading, head, rows in (
        ("Who would leave", ("Rule", "The group found to gain most, by name"), leavers),
        ("Remarks", ("Rule", "Remark"), remarked),
        ("The rules", ("Rule", "How it divides the gain"), rules),
        ("The measures", ("Measure", "What it means"), terms),
    ):
        if rows:
            sheet.heading(heading)
            sheet.table([Column(head[0]), Column(head[1], span=len(widths) - 1)], rows)


def core_cells(view: GameView, player: str) -> list[Any]:
    row = view.core.loc[player]
    ends = (Cell(row[end], approximate=not is_true(row["exact"])) for end in ("gain_min", "gain_max"))
    return [row["marginal_contribution"], *ends]


def core_notes(view: GameView) -> list[str]:
    meaning = {
        "nonempty": "The core is all the stable divisions. A gain outside its range makes some group "
        "better off leaving; gains inside their ranges need not be stable together.",
        "empty": "No division is stable, so the range is that of the least unstable ones, the least core.",
        "unknown": "It is not proven that any division is stable, so the core may be empty.",
    }
    approximate = "≈ The range is approximate: the true range lies within the one shown."
    exact = view.core["exact"].map(is_true).all()
    if view.core["gain_min"].isna().all():
        return [glossary.MARGINAL_CONTRIBUTION, "No range of stable gains is known for this game."]
    return [glossary.MARGINAL_CONTRIBUTION, meaning[view.game["core"]], "" if exact else approximate]


def core_titles(view: GameView) -> list[str]:
    return [
        "Marginal contribution",
        f"Least gain in the {view.core_name}",
        f"Most gain in the {view.core_name}",
    ]


def _gains(book: Book, view: GameView) -> None:
    title = f"What each gains over acting alone, and its range in the {view.core_name}"
    sheet = book.sheet("Gains", title, view.subtitle, view.widths(3 + len(view.rules)))
    sheet.table(
        [Column(view.noun), *(Column(t, view.money_format) for t in core_titles(view)), *view.rule_columns()],
        ([view.name(p), *core_cells(view, p), *view.by_rule(p, "gain")] for p in view.names),
        ["Total", None, None, None, *view.totals("gain")],
        frozen=True,
    )
    sheet.notes(*core_notes(view), *view.bounds())


def _accuracy(book: Book, view: GameView) -> None:
    methods = [method for method in view.rules if view.is_estimate(method)]
    if not methods:
        return
    sheet = book.sheet("Accuracy", "How exact are the gains?", view.subtitle, [18, *view.widths(3, 50)])
    ends = ("gain_low", "gain_high")
    sheet.table(
        [Column("Rule"), Column(view.noun), *map(view.money, ("Gain", "From", "To")), Column("Accuracy")],
        (
            [
                rule_title(method),
                view.name(player),
                view.share(method, player, "gain"),
                *(view.shares[method, player][end] for end in ends),
                view.accuracy(method, player),
            ]
            for method in methods
            for player in view.names
        ),
        frozen=True,
        filtered=True,
    )
    sheet.notes(*view.bounds(), "The gains under any rule that is not listed are exact.")


def game_facts(view: GameView) -> list[tuple[str, Any]]:
    game, unit = view.game, f" ({view.currency})" if view.currency else ""
    methods = {"enumerate": "All were valued", "generate": "Valued as the rules needed them"}
    cores = {"nonempty": "Yes", "empty": "No: the core is empty", "unknown": "Not proven"}
    excess = float("nan") if game["least_core_excess"] is None else game["least_core_excess"]
    return [
        ("Coalitions", methods[game["method"]]),
        ("Coalitions solved", Cell(game["coalitions_solved"], number_format="#,##0")),
        ("Operator", game["operator"] or "None: any group can act together"),
        (f"Joint gain{unit}", Cell(game["surplus"], number_format=view.money_format)),
        (f"Margin that counts as zero{unit}", Cell(game["tolerance"], number_format="0.0E+00")),
        ("Is any division stable?", cores[game["core"]]),
        (f"Largest gain from leaving in the least core{unit}", Cell(excess, number_format=view.money_format)),
    ]


def add_facts(book: Book, title: str, subtitle: str, facts: Sequence[tuple[str, Any]]) -> None:
    sheet = book.sheet("Provenance", title, subtitle, [46, 74])
    sheet.table([Column("Item"), Column("Value")], facts, frozen=True)
