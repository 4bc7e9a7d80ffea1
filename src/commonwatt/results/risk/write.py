"""The tables of scenarios, of the shares that suit them all, and of losing a large member."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from commonwatt.game.base.solution import HALF_CENT, NamedSolution, Note
from commonwatt.game.base.table import Vector
from commonwatt.game.exact.robust import Version, largest_incentive, safest_shares
from commonwatt.results.names import Files
from commonwatt.results.notes import NOTE_COLUMNS, note_cells
from commonwatt.results.operation import Operation
from commonwatt.results.risk.departures import largest_members
from commonwatt.results.running_costs import overhead_of
from commonwatt.storage.csv_out import write_csv, write_json

_SCENARIO_COLUMNS = (
    *("scenario", "saving", "hours", "standalone_cost", "net_present_value", "worse_off"),
    *("max_excess", "in_core", "worst_coalition", "max_excess_bound", "safest_max_excess", *NOTE_COLUMNS),
)


@dataclass(frozen=True, eq=False)
class Scenario:
    """Money is for its own period, and NaN where the held sizes cannot meet the demand."""

    players: tuple[str, ...]
    hours: float
    saving: float
    standalone_cost: float
    net_present_value: float
    game: Version
    tolerance: float | None  # None: some member cannot stand alone with what is built, so no group was tried


def agreed_shares(named: NamedSolution) -> Vector:
    """Without a saving to take shares of, members have equal ones."""
    gains = named.agreed_gains()
    parts = gains if gains.sum() > HALF_CENT else 1.0 * (np.arange(len(gains)) >= bool(named.operator))
    return parts / parts.sum()


def write_scenarios(
    named: NamedSolution, game: Version, scenarios: Mapping[str, Scenario], files: Files
) -> None:
    agreed = agreed_shares(named)
    tried = [own.game for own in scenarios.values() if own.tolerance is not None and len(own.players) > 1]
    safest, facts = agreed[:0], dict[str, Any]()
    if tried and len(agreed) > 1:
        safest, is_complete = safest_shares([game, *tried], agreed)
        for name, shares in (("agreed", agreed), ("safest", safest)):
            facts[f"{name}_max_excess"], facts[f"{name}_max_excess_bound"] = largest_incentive(
                [game, *tried], shares
            )
        open_gap = facts["safest_max_excess_bound"] - facts["safest_max_excess"]
        facts["exact"] = bool(is_complete and open_gap <= named.solution.tolerance)
    write_json(files["risk.json"], facts)
    write_csv(
        files["safest_shares.csv"],
        ("player", "agreed_share", "share"),
        zip(named.players, agreed, safest, strict=False),
    )
    rows = ({"scenario": name, **_scenario_row(own, agreed, safest)} for name, own in scenarios.items())
    write_csv(
        files["scenarios.csv"],
        _SCENARIO_COLUMNS,
        ([row.get(name) for name in _SCENARIO_COLUMNS] for row in rows),
    )
    write_csv(
        files["scenario_gains.csv"],
        ("scenario", "player", "gain", "share"),
        (
            (name, player, share * own.saving, share)
            for name, own in scenarios.items()
            for player, share in zip(own.players, own.game.shares(agreed), strict=True)
        ),
    )


def _scenario_row(scenario: Scenario, agreed: Vector, safest: Vector) -> dict[str, Any]:
    names, game = np.array(scenario.players), scenario.game
    row = {
        name: getattr(scenario, name) for name in ("saving", "hours", "standalone_cost", "net_present_value")
    }
    row["worse_off"] = "+".join(names[scenario.saving * game.shares(agreed) < -HALF_CENT])
    if scenario.tolerance is None:
        return (
            row
            | note_cells([Note("demand_unmet" if math.isnan(scenario.saving) else "groups_untried")])
            | {"in_core": "unknown"}
        )
    stability = game.test(agreed)
    return row | {
        "max_excess": stability.max_excess,
        "in_core": stability.in_core(scenario.tolerance),
        "worst_coalition": "+".join(names[list(stability.worst_coalition)]),
        "max_excess_bound": stability.bound,
        "safest_max_excess": game.test(safest).max_excess if len(safest) else None,
    }


def write_departures(
    named: NamedSolution, together: Operation, settled: NamedSolution, held: Sequence[float], files: Files
) -> None:
    """`settled` has the gains that are reported. `held` is what the rest save before running costs, as built."""
    overhead, solution, operators = overhead_of(together.community), named.solution, bool(named.operator)
    before, saving = solution.surplus + overhead.of_everyone, settled.solution.surplus
    scale = (saving + overhead.of_everyone) / before if before > HALF_CENT else 1.0
    rows, gains = [], settled.agreed_gains()
    for place, (role, member, kwh) in enumerate(largest_members(together)):
        player, running = (
            member + operators,
            float(overhead.of(np.arange(len(overhead.per_member)) != member)),
        )
        left = (
            held[place]
            if held
            else solution.surplus - solution.ranges.marginal_contributions[player] + running
        )
        rest_gain, rest_saving = saving - gains[player], scale * left - running
        rows.append(
            (
                role,
                named.players[player],
                round(kwh, 6),
                rest_gain,
                rest_saving,
                round(rest_gain - rest_saving, 9),
            )
        )
    write_csv(files["departures.csv"], ("role", "member", "kwh", "rest_gain", "rest_saving", "loss"), rows)
