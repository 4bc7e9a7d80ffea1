"""A solved game as the tables of docs/results.md."""

import math
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from commonwatt.game.base import fairness
from commonwatt.game.base.solution import NEAREST_STABLE, Allocation, NamedSolution, Note
from commonwatt.results.notes import NOTE_COLUMNS, note_cells
from commonwatt.storage.csv_out import write_columns, write_csv, write_json


def write_allocations(
    named: NamedSolution, files: Mapping[str, Path], more_facts: Mapping[str, Any] | None = None
) -> None:
    """allocations.csv, core.csv and game.json."""
    rows: list[tuple[Any, ...]] = []
    for rule, found in named.allocations():
        if found.gains is None:
            continue
        unlimited = found.gains if found.exact else found.gains * math.nan
        low, high = (unlimited if side is None else side for side in (found.low, found.high))
        figures = zip(
            named.players, named.standalone, named.bills(found.gains), found.gains, low, high, strict=True
        )
        rows += [(rule, *row, found.exact) for row in figures]
    amounts = (f"standalone_{named.kind}", named.kind, "gain", "gain_low", "gain_high")
    write_csv(files["allocations.csv"], ("method", "player", *amounts, "exact"), rows)
    solution, ranges = named.solution, named.solution.ranges
    write_columns(
        files["core.csv"],
        {
            "player": named.players,
            "marginal_contribution": ranges.marginal_contributions,
            "gain_min": ranges.least,
            "gain_max": ranges.most,
            "exact": [ranges.exact] * len(named.players),
        },
    )
    facts = ("method", "surplus", "tolerance", "core", "least_core_excess", "coalitions_solved", "rule")
    write_json(
        files["game.json"],
        {
            "kind": named.kind,
            "operator": named.operator,
            **{name: getattr(solution, name) for name in facts},
            **_move_from_shapley(named),
            **(more_facts or {}),
        },
    )


def _move_from_shapley(named: NamedSolution) -> dict[str, float]:
    """What the nearest stable division takes from some players and gives to others."""
    shapley = named.solution.allocations["shapley"].gains
    if named.solution.rule != NEAREST_STABLE or shapley is None:
        return {}
    return {"moved_from_shapley": float(abs(named.agreed_gains() - shapley).sum() / 2)}


def write_fairness(named: NamedSolution, path: Path) -> None:
    columns = (
        *("method", "power_fi", "jain", "f_index", "gini", "max_excess", "in_core"),
        *("worst_coalition", "max_excess_bound", "exact", *NOTE_COLUMNS),
    )
    rows = ({"method": rule, **_assess(named, found)} for rule, found in named.allocations())
    write_csv(path, columns, ([row.get(column) for column in columns] for row in rows))


def _assess(named: NamedSolution, found: Allocation) -> dict[str, Any]:
    solution, gains, stability = named.solution, found.gains, found.stability
    shapley_gains = solution.allocations["shapley"].gains
    row: dict[str, Any] = {"exact": found.exact, **note_cells(found.notes)}
    if gains is None or stability is None or shapley_gains is None:
        return row
    row |= {
        "exact": found.exact and stability.bound <= stability.max_excess + solution.tolerance,
        "max_excess": stability.max_excess,
        "in_core": stability.in_core(solution.tolerance),
        "worst_coalition": "+".join(named.players[player] for player in stability.worst_coalition),
        "max_excess_bound": stability.bound,
    }
    if solution.surplus <= 0:
        return row | note_cells([Note("no_surplus"), *found.notes])
    row |= {
        "power_fi": fairness.power_index(gains),
        "jain": fairness.jain_index(gains),
        "f_index": fairness.f_index(named.bills(gains), named.bills(shapley_gains)),
        "gini": fairness.gini(gains),
    }
    if math.isnan(row["f_index"]):
        row |= note_cells([Note("costs_sum_to_zero"), *found.notes])
    return row
