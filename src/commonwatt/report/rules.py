"""What a game's tables say of its rules."""

from commonwatt.report.tables import CaseResults


def has_surplus(results: CaseResults) -> bool:
    """A case's saving is that of a schedule that was found, so it counts however wide the solver's margin is."""
    game = results.info("game")
    return bool(game["surplus"] > (0 if results.case else game["tolerance"]))


def agreed_rule(results: CaseResults) -> str:
    return results.info("game").get("rule", "shapley")
