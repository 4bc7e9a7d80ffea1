"""A solved game as the tables of docs/results.md."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from commonwatt.game import fairness
from commonwatt.game.solution import RULES, Allocation, Solution
from commonwatt.game.table import Vector
from commonwatt.storage.csv_out import write_columns, write_csv, write_json


@dataclass(frozen=True, eq=False)
class NamedSolution:
    players: tuple[str, ...]
    standalone: Vector
    solution: Solution
    kind: str = "cost"
    operator: str | None = None

    def allocations(self) -> Iterator[tuple[str, Allocation]]:
        return (
            (rule, self.solution.allocations[rule]) for rule in RULES if rule in self.solution.allocations
        )

    def agreed_gains(self) -> Vector:
        gains = self.solution.allocations[self.solution.rule].gains
        assert gains is not None
        return gains

    def bills(self, gains: Vector) -> Vector:
        """Costs, or profits in a profit game."""
        return self.standalone - gains if self.kind == "cost" else self.standalone + gains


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
    columns = (
        "method",
        "player",
        f"standalone_{named.kind}",
        named.kind,
        "gain",
        "gain_low",
        "gain_high",
        "exact",
    )
    write_csv(files["allocations.csv"], columns, rows)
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
            **(more_facts or {}),
        },
    )


def write_fairness(named: NamedSolution, path: Path) -> None:
    columns = (
        *("method", "power_fi", "jain", "f_index", "gini", "max_excess", "in_core"),
        *("worst_coalition", "max_excess_bound", "exact", "note"),
    )
    rows = ({"method": rule, **_assess(named, found)} for rule, found in named.allocations())
    write_csv(path, columns, ([row.get(column) for column in columns] for row in rows))


def _assess(named: NamedSolution, found: Allocation) -> dict[str, Any]:
    solution, gains, stability = named.solution, found.gains, found.stability
    shapley_gains = solution.allocations["shapley"].gains
    row: dict[str, Any] = {"exact": found.exact, "note": found.note}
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
        return row | {
            "note": f"There is no surplus to split, so the indices do not apply. {found.note}".strip()
        }
    row |= {
        "power_fi": fairness.power_index(gains),
        "jain": fairness.jain_index(gains),
        "f_index": fairness.f_index(named.bills(gains), named.bills(shapley_gains)),
        "gini": fairness.gini(gains),
    }
    if math.isnan(row["f_index"]):
        row["note"] = f"The bills sum to zero, so the F index does not apply. {found.note}".strip()
    return row
