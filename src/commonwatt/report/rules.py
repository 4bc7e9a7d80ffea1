"""What a game's tables say of its rules."""

import pandas as pd

from commonwatt.report.tables import CaseResults, once

_GAINS = ("gain", "gain_low", "gain_high")


def has_surplus(results: CaseResults) -> bool:
    """A case's saving is that of a schedule that was found, so it counts however wide the solver's margin is."""
    return bool(saving_of(results) > (0 if results.case else results.info("game")["tolerance"]))


def agreed_rule(results: CaseResults) -> str:
    return results.info("game").get("rule", "shapley")


def key_in_force(results: CaseResults) -> str | None:
    """None if each kWh goes where it saves most."""
    key = results.info("game").get("key", "best")
    return None if key == "best" else key


def saving_of(results: CaseResults) -> float:
    """Under the key in force, and on every day. The gains that are settled sum to it."""
    game = results.info("game")
    return game["saving_every_day"] if results.has_every_day else game.get("saving", game["surplus"])


def best_saving(results: CaseResults) -> float:
    """The same if each kWh went where it saves most."""
    if not key_in_force(results):
        return saving_of(results)
    return results.info("game")["surplus_every_day" if results.has_every_day else "surplus"]


def game_basis(results: CaseResults) -> str:
    """How the figures of groups differ from those that are settled: a name under `basis` in words.toml, or nothing."""
    return "_".join(["days"] * results.has_every_day + ["key"] * bool(key_in_force(results)))


@once
def settled_gains(results: CaseResults) -> pd.DataFrame:
    """allocations.csv, with the costs and gains of every day under the key in force."""
    rows = results.table("allocations")
    if not game_basis(results):
        return rows
    alone = rows["player"].map(results.table("members").set_index("member")["standalone_cost"]).fillna(0.0)
    cost = results.table("settlement")["cost"]
    more = alone - cost - rows["gain"]
    return rows.assign(standalone_cost=alone, cost=cost, **{name: rows[name] + more for name in _GAINS})
