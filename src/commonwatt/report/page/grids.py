"""The tables of the pages, as text."""

from collections.abc import Sequence
from dataclasses import dataclass

import pandas as pd

from commonwatt.report.comparisons import EVERY_DAY_NOTE, error_text, estimate_errors
from commonwatt.report.figures.labels import carriers_text, fixed, percent, player_labels
from commonwatt.report.keys import KEYS, key_basis, key_summary, key_verdict
from commonwatt.report.money import HEADINGS, OUTSIDE, payment_note, payment_table, totals_by_rule, used
from commonwatt.report.phrases import currency_of, is_true, rule_title, sentence, text_of
from commonwatt.report.rules import approximate_rules, rules_of, stability_text
from commonwatt.report.tables import CaseResults

_INDICES = {"power_fi": "Power index", "jain": "Jain", "f_index": "F index", "gini": "Gini"}
_CORES = {"nonempty": "exists", "empty": "none", "unknown": "not proven"}
_VERDICTS = {"true": "yes", "false": "no", "unknown": "not proven"}


@dataclass(frozen=True)
class Grid:
    """The first cell of a row names it. Columns in `prose` hold words; the rest hold numbers."""

    title: str
    lead: str
    header: Sequence[str]
    rows: Sequence[Sequence[str]]
    total: Sequence[str] = ()
    prose: Sequence[int] = ()
    notes: Sequence[str] = ()


def payment_grid(results: CaseResults) -> Grid:
    payments, labels = payment_table(results), player_labels(results)
    return Grid(
        "Every member",
        f"In {currency_of(results)}. {payment_note(payments)}".strip(),
        ["Member", *payments],
        [
            [labels[player], *("" if pd.isna(a) else fixed(a, 2) for a in row)]
            for player, *row in payments.itertuples()
        ],
        total=["Total", *_money(payments.sum())],
    )


def key_grid(results: CaseResults) -> Grid | None:
    summary, currency = key_summary(results), currency_of(results)
    if summary.empty:
        return None
    return Grid(
        "The keys compared",
        key_basis(results),
        ["Key", "Shared, kWh", f"Saving, {currency}", f"Saving lost, {currency}", "Would a group leave?"],
        [
            [
                KEYS[key][0],
                fixed(row["shared_kwh"], 0),
                *_money(row[["saving", "saving_lost"]]),
                key_verdict(results, key),
            ]
            for key, row in summary.iterrows()
        ],
        prose=[4],
        notes=[f"{title}: {meaning}" for title, meaning in KEYS.values()],
    )


def case_grids(results: CaseResults) -> list[Grid]:
    currency, totals = currency_of(results), totals_by_rule(results).reset_index()
    return [
        _by_rule(
            results,
            "Costs under each rule",
            f"What each player pays in the end, in {currency}. A negative cost is an income.",
            totals,
            ["standalone_cost"],
            "cost",
        ),
        _stability(results),
        _by_rule(
            results,
            "Transfers under each rule",
            f"What each player pays the community, in {currency}; a negative amount is received. "
            "With the columns before the rules, the transfer makes the final cost.",
            totals,
            used(totals, OUTSIDE),
            "transfer",
        ),
    ]


def _by_rule(
    results: CaseResults, title: str, lead: str, table: pd.DataFrame, common: list[str], column: str
) -> Grid:
    """A row per player: the `common` columns, which no rule changes, then `column` under each rule."""
    labels, rules, approximate = player_labels(results), rules_of(results), approximate_rules(results)
    amounts = table.pivot(index="player", columns="method", values=column)[rules]
    amounts = table.groupby("player")[common].first().join(amounts).loc[list(labels)]
    notes = results.table("fairness").set_index("method")["note"]
    return Grid(
        title,
        lead,
        ["Player", *(HEADINGS[name] for name in common), *(_rule(method, approximate) for method in rules)],
        [[labels[player], *_money(row)] for player, row in amounts.iterrows()],
        total=["Total", *_money(amounts.sum())],
        notes=[f"{rule_title(method)} is approximate. {sentence(notes[method])}" for method in approximate],
    )


def _stability(results: CaseResults) -> Grid:
    fairness, approximate = results.table("fairness"), approximate_rules(results)
    remarks = fairness[fairness["method"].isin(rules_of(results))].dropna(subset="note")
    notes = []
    for note, rows in remarks.groupby("note", sort=False):
        whom = (
            "All rules" if len(rows) == len(rules_of(results)) else ", ".join(map(rule_title, rows["method"]))
        )
        notes.append(f"{whom}: {sentence(note)}")
    return Grid(
        "Stability and fairness",
        "A rule is stable if no group would do better by leaving. The indices compare the players' gains: "
        "fairer is nearer 1 for Jain and nearer 0 for the others.",
        ["Rule", "Stability", *_INDICES.values()],
        [
            [
                _rule(row["method"], approximate),
                stability_text(results, row["method"]),
                *(fixed(row[index], 3) for index in _INDICES),
            ]
            for _, row in fairness.iterrows()
        ],
        prose=[1],
        notes=notes,
    )


def study_grid(study: pd.DataFrame) -> Grid:
    errors = estimate_errors(study)
    rows = [
        [
            row.case + ("" if is_true(row.exact) else " (approx.)"),
            carriers_text(row.carriers),
            *(f"{text} {row.currency}" for text in _money([row.standalone_cost, row.cost])),
            percent(row.saving_share) + ("" if pd.isna(error) else f" (typical days: {error_text(error)})"),
            percent(row.emissions_saving_share),
            _CORES[row.core],
            _VERDICTS.get(text_of(row.shapley_in_core), "n/a"),
        ]
        for row, error in zip(study.itertuples(), errors, strict=True)
    ]
    header = ["Case", "Shared", "Cost alone", "Cost together", "Cost saved", "Emissions saved"]
    approximate = "approx.: some rule of this case is approximate. The case's own page gives the bounds."
    return Grid(
        "The cases",
        "Totals of all members over each case's period.",
        [*header, "Stable division", "Shapley value stable"],
        rows,
        notes=[
            *([] if study["exact"].map(is_true).all() else [approximate]),
            *([EVERY_DAY_NOTE] if errors.notna().any() else []),
        ],
    )


def _rule(method: str, approximate: Sequence[str]) -> str:
    return rule_title(method) + (" (approx.)" if method in approximate else "")


def _money(amounts: Sequence[float] | pd.Series) -> list[str]:
    return [fixed(amount, 2) for amount in amounts]
