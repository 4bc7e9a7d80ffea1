"""What the community saves, and how sure that figure is, in plain sentences."""

from commonwatt.report.phrases import (
    billed,
    counted,
    currency_of,
    listed,
    percent,
    period_text,
    quantity,
)
from commonwatt.report.rules import has_surplus
from commonwatt.report.tables import CaseResults
from commonwatt.results.cents import cents

_HALF_CENT = 0.005
FAR_OFF = 0.05  # of the saving
SOLVE_EVERY_DAY = (
    "Remove period.typical_days from the case and run it again, so that every day is solved. "
    "If that takes too long, try more typical days."
)
_NOISE_GAP = 1e-6
_NOTABLE_MARGIN = 0.01  # of the saving


def saving_text(results: CaseResults) -> str:
    case, game, currency = results.info("case"), results.info("game"), currency_of(results)
    members, surplus = results.table("members"), game["surplus"]
    alone = members["standalone_cost"].sum()
    period = period_text(case)
    total = f"net income is {billed(-alone, currency)}" if alone < 0 else f"cost is {billed(alone, currency)}"
    if len(members) == 1:
        return f"There is only one member, so there is nobody to share with. Its {total} over {period}."
    if not case["carriers"]:
        return f"Nothing is shared in this case, so nothing is saved. The members' {total} over {period}."
    sharing = f"Sharing {listed(case['carriers'])}"
    if (every_day := saving_every_day(results)) is not None:
        return f"{sharing} saves {billed(every_day, currency)} over {period}, with every day solved."
    if surplus < -game["tolerance"]:
        return f"{sharing} costs {quantity(-surplus, currency)} more over {period} than acting alone."
    if not has_surplus(results):
        return f"{sharing} saves nothing: alone or together, the members' {total} over {period}."
    opening = f"{sharing} saves {billed(surplus, currency)} over {period}"
    together = (cents(alone) - cents(surplus)) / 100 if cents(surplus) else alone - surplus
    if alone <= 0:
        change = f"rises from {billed(abs(alone), currency)} to {billed(-together, currency)}"
        return f"{opening}: the community's net income {change}."
    outcome = f"to {billed(together, currency)}"
    if together < 0:
        outcome = f"to a net income of {billed(-together, currency)}"
    change = f"falls from {billed(alone, currency)} {outcome}"
    return f"{opening}, or {percent(surplus / alone)}: the community's total cost {change}."


def saving_every_day(results: CaseResults) -> float | None:
    """None unless typical days stand in for the period, and that is known."""
    return results.info("game").get("surplus_every_day") if results.info("case")["typical_days"] else None


def estimate_text(results: CaseResults) -> str:
    """Empty unless typical days stand in for the period."""
    if not (typical := results.info("case")["typical_days"]):
        return ""
    text = f"The figures for members and groups are estimated from {counted(typical, 'typical day')}."
    if (every_day := saving_every_day(results)) is None:
        return text
    estimate, currency = results.info("game")["surplus"], currency_of(results)
    if cents(estimate) == cents(every_day):
        return f"{text} They give the same saving as every day does."
    share = f"{percent(abs(estimate / every_day - 1))} " if cents(every_day) else ""
    return (
        f"{text} They give a saving of {billed(estimate, currency)} in place of {billed(every_day, currency)}, "
        f"which is {share}too {'high' if estimate > every_day else 'low'}."
    )


def far_off_text(results: CaseResults) -> str:
    """Empty unless typical days miss the saving by much."""
    estimate, every_day = results.info("game")["surplus"], saving_every_day(results)
    if every_day is None or abs(estimate - every_day) <= max(FAR_OFF * every_day, _HALF_CENT):
        return ""
    return f"Warning: do not divide money by these typical days, as they are far off. {SOLVE_EVERY_DAY}"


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
    this = "the estimate" if case["typical_days"] else "this"
    if case["control"] == "own":
        in_all = quantity(joint, currency)
        return f"Each member runs its own equipment. {running} it jointly would add {added}, for {in_all} in all."
    return (
        f"{running} the equipment jointly brings {added} of {this}{heat}. If each member ran its own and only the "
        f"electricity at the meters were shared, the saving would be {quantity(own, currency)}."
    )
