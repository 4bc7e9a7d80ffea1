"""What a game's tables say of its rules."""

import pandas as pd

from commonwatt.report.tables import CaseResults

_GAINS = ("gain", "gain_low", "gain_high")


def has_surplus(results: CaseResults) -> bool:
    """A case's saving is that of a schedule that was found, so it counts however wide the solver's margin is."""
    game = results.info("game")
    return bool(game["surplus"] > (0 if results.case else game["tolerance"]))


def agreed_rule(results: CaseResults) -> str:
    return results.info("game").get("rule", "shapley")


def key_in_force(results: CaseResults) -> str | None:
    """None if each kWh goes where it saves most."""
    key = results.info("game").get("key", "best")
    return None if key == "best" else key


def saving_of(results: CaseResults) -> float:
    """Under the key in force. The gains that are settled sum to it."""
    game = results.info("game")
    return game.get("saving", game["surplus"])


def settled_gains(results: CaseResults) -> pd.DataFrame:
    """allocations.csv, with the costs and gains that the key in force leaves."""
    rows = results.table("allocations")
    if not key_in_force(results):
        return rows
    lost = results.table("settlement")["cost"] - rows["cost"]
    return rows.assign(cost=rows["cost"] + lost, **{name: rows[name] - lost for name in _GAINS})
