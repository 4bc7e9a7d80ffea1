"""What the community saves, and how sure that figure is, in plain sentences."""

from commonwatt.report.phrases import (
    counted,
    currency_of,
    listed,
    percent,
    period_text,
    quantity,
)
from commonwatt.report.rules import has_surplus
from commonwatt.report.tables import CaseResults

_HALF_CENT = 0.005
_NOISE_GAP = 1e-6
_NOTABLE_MARGIN = 0.01  # of the saving


def saving_text(results: CaseResults) -> str:
    case, game, currency = results.info("case"), results.info("game"), currency_of(results)
    members, surplus = results.table("members"), game["surplus"]
    alone = members["standalone_cost"].sum()
    period = period_text(case)
    total = (
        f"net income is {quantity(-alone, currency)}" if alone < 0 else f"cost is {quantity(alone, currency)}"
    )
    if len(members) == 1:
        return f"There is only one member, so there is nobody to share with. Its {total} over {period}."
    if not case["carriers"]:
        return f"Nothing is shared in this case, so nothing is saved. The members' {total} over {period}."
    sharing = f"Sharing {listed(case['carriers'])}"
    if surplus < -game["tolerance"]:
        return f"{sharing} costs {quantity(-surplus, currency)} more over {period} than acting alone."
    if not has_surplus(results):
        return f"{sharing} saves nothing: alone or together, the members' {total} over {period}."
    opening = f"{sharing} saves {quantity(surplus, currency)} over {period}"
    together = alone - surplus
    if alone <= 0:
        change = f"rises from {quantity(abs(alone), currency)} to {quantity(-together, currency)}"
        return f"{opening}: the community's net income {change}."
    outcome = f"to {quantity(together, currency)}"
    if together < 0:
        outcome = f"to a net income of {quantity(-together, currency)}"
    change = f"falls from {quantity(alone, currency)} {outcome}"
    return f"{opening}, or {percent(surplus / alone)}: the community's total cost {change}."


def estimate_text(results: CaseResults) -> str:
    """Empty unless typical days stand in for the period."""
    game, typical = results.info("game"), results.info("case")["typical_days"]
    if not typical:
        return ""
    text = f"All totals are estimated from {counted(typical, 'typical day')}."
    if (every_day := game.get("surplus_every_day")) is None:
        return text
    error, currency = game["surplus"] - every_day, currency_of(results)
    text += f" With every day solved the saving is {quantity(every_day, currency)}"
    if abs(error) < _HALF_CENT:
        return f"{text} too."
    share = f" ({percent(abs(error) / every_day)})" if every_day > 0 else ""
    return f"{text}, so the estimate is {quantity(abs(error), currency)}{share} too {'high' if error > 0 else 'low'}."


def margin_text(results: CaseResults) -> str:
    """Empty unless the solver stopped short of its gap, or that gap is wide beside the saving."""
    if "provenance.json" not in results.files:
        return ""
    game, record = results.info("game"), results.info("provenance")
    gap, tolerance = record["largest_gap"], game["tolerance"]
    is_short = gap > record["gap_limit"]
    is_wide = gap > _NOISE_GAP and tolerance > _NOTABLE_MARGIN * game["surplus"]
    if tolerance < _HALF_CENT or not (is_short or is_wide):
        return ""
    why = (
        "The solver could not prove the lowest costs with the effort allowed"
        if is_short
        else "The solver's gap is wide"
    )
    return (
        f"{why}: a group's cost may be up to {100 * gap:.2g}% too high. So the saving and each gain may be off by up "
        f"to {quantity(tolerance, currency_of(results))}, and a smaller gain from leaving may go unnoticed."
    )


def control_text(results: CaseResults) -> str:
    """What joint control adds over own control."""
    game, case, currency = results.info("game"), results.info("case"), currency_of(results)
    if "surplus_own_control" not in game or len(case["members"]) == 1 or not case["carriers"]:
        return ""
    own, joint = game["surplus_own_control"], game["surplus_joint_control"]
    if joint - own < _HALF_CENT:
        return (
            "Joint control of equipment adds nothing to this: each member can run as it would alone."
            if has_surplus(results)
            else ""
        )
    added = quantity(joint - own, currency)
    running = "Choosing and running" if case.get("investment") else "Running"
    heat = ", shared heat included" if "heat" in case["carriers"] else ""
    if case["control"] == "own":
        in_all = quantity(joint, currency)
        return f"Each member runs its own equipment. {running} it jointly would add {added}, for {in_all} in all."
    return (
        f"{running} the equipment jointly brings {added} of this{heat}. If each member ran its own and only the "
        f"electricity at the meters were shared, the saving would be {quantity(own, currency)}."
    )
