"""What each member transfers under each rule, and each member's totals."""

from pathlib import Path

import numpy as np

from commonwatt.case.community import Series
from commonwatt.devices.carriers import USUAL
from commonwatt.game.base.solution import NamedSolution
from commonwatt.results.operation import Operation
from commonwatt.storage.csv_out import write_columns, write_csv


def write_settlement(named: NamedSolution, together: Operation, path: Path) -> None:
    outside_cost = np.r_[0.0, together.cost] if named.operator else together.cost
    rows = [
        (rule, player, outside, round(cost - outside, 9), cost, found.exact)
        for rule, found in named.allocations()
        if found.gains is not None
        for player, outside, cost in zip(named.players, outside_cost, named.bills(found.gains), strict=True)
    ]
    write_csv(path, ("method", "player", "outside_cost", "transfer", "cost", "exact"), rows)


def write_members(
    alone: Operation,
    together: Operation,
    shapley_saved_t: Series,
    margin_t: Series,
    path: Path,
    is_rescaled: bool = False,
) -> None:
    """`is_rescaled`: the tonnes saved are those of other days."""
    members, charging_kwh = together.community.members, together.charging_kwh()
    # What a key loses of the tonnes saved falls on each in proportion.
    lost_t, sizes_t = (shapley_saved_t - alone.emissions_t + together.emissions_t).sum(), abs(shapley_saved_t)
    if is_rescaled or together.community.key != "best":
        parts = sizes_t if sizes_t.any() else np.ones_like(sizes_t)
        shapley_saved_t = shapley_saved_t - lost_t * parts / parts.sum()

    def energy_kwh(flow: str) -> Series:
        return np.maximum(together.energy_kwh(flow), 0.0).round(6)

    write_columns(
        path,
        {
            "member": [member.name for member in members],
            "label": [member.label for member in members],
            **{f"{carrier}_kwh": energy_kwh(f"{carrier}_demand") for carrier in USUAL},
            "standalone_cost": alone.cost,
            "outside_cost": together.cost,
            "standalone_emissions_t": alone.emissions_t,
            "emissions_t": together.emissions_t,
            "shapley_emissions_t": alone.emissions_t - shapley_saved_t,
            **{
                f"{carrier}_{column}_kwh": energy_kwh(f"{carrier}_{flow}")
                for carrier in USUAL
                for column, flow in (("taken", "take"), ("given", "give"))
            },
            "curtailed_kwh": energy_kwh("curtailed"),
            "vented_kwh": energy_kwh("vented"),
            "shapley_emissions_margin_t": margin_t,
            **{
                f"{carrier}{column}_kwh": energy_kwh(f"{carrier}_{flow}")
                for carrier in together.community.carriers[len(USUAL) :]
                for column, flow in (("", "demand"), ("_taken", "take"), ("_given", "give"))
            },
            **({"charging_kwh": charging_kwh.round(6)} if charging_kwh.any() else {}),
        },
    )
