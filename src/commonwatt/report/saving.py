"""What the community saves, and how sure that figure is."""

from commonwatt.case.wording import listed
from commonwatt.game.base.solution import HALF_CENT
from commonwatt.report.phrases import billed, counted, joined, percent, period_text, quantity, say, share_of
from commonwatt.report.rules import best_saving, game_basis, has_surplus, key_in_force, saving_of
from commonwatt.report.tables import CaseResults
from commonwatt.results.cents import cents

FAR_OFF = 0.05  # of the saving
_NOISE_GAP = 1e-6
NOTABLE_MARGIN = 0.01  # of the saving


def saving_text(results: CaseResults) -> str:
    case, alone, saving = results.case, results.table("members")["standalone_cost"].sum(), saving_of(results)
    together = (cents(alone) - cents(saving)) / 100 if cents(saving) else alone - saving
    income = "_income" if alone < 0 else ""
    if cents(saving) < 0:
        code = "loss"
    elif len(case["members"]) == 1:
        code = f"one_member{income}"
    elif not case["carriers"]:
        code = f"unshared{income}"
    elif saving <= 0:
        code = f"none{income}"
    else:
        code = "income_rises" if alone <= 0 else "falls_to_income" if together < 0 else "falls"
    amounts = {"alone": alone, "together": together, "saving": saving}
    return say(
        f"saving.{code}",
        **{name: billed(abs(amount), results.currency) for name, amount in amounts.items()},
        carriers=case["carriers"] and listed(case["carriers"]),
        period=period_text(case),
        share=percent(share_of(saving, alone)),
    )


def running_text(results: CaseResults) -> str:
    """What running costs take of the saving and, at a loss, what would break even."""
    game, saving_ct = results.info("game"), cents(saving_of(results))
    if not (running_ct := cents(game.get("running_costs", 0.0))):
        return ""
    running, before = (billed(ct / 100, results.currency) for ct in (running_ct, saving_ct + running_ct))
    if saving_ct >= 0:
        return say("running.after", running=running)
    count = game.get("break_even_members")
    return joined(
        say("running.break_even", running=running, before=before),
        say("running.members", count=count, now=len(results.case["members"]))
        if count
        else say("running.never"),
    )


def key_text(results: CaseResults) -> str:
    """Empty unless a key is in force."""
    if not (key := key_in_force(results)):
        return ""
    name, lost = say(f"key_name.{key}"), key_loss(results)
    return say(
        "keys.in_force" if lost > 0 else "keys.in_force_nothing",
        key=name,
        lost=billed(lost, results.currency),
    )


def key_loss(results: CaseResults) -> float:
    """Of the key in force, in whole cents."""
    return (cents(best_saving(results)) - cents(saving_of(results))) / 100


def _typical_and_every_day(results: CaseResults) -> tuple[float, float | None]:
    """The saving of each. Earlier releases knew the second only without a key."""
    game = results.info("game")
    if "saving_every_day" in game:
        return game["saving"], game["saving_every_day"]
    return game["surplus"], game.get("surplus_every_day") if results.case["typical_days"] else None


def estimate_text(results: CaseResults) -> str:
    """Empty unless the case has typical days."""
    if not (typical := results.case["typical_days"]):
        return ""
    basis = say(
        "estimate.shares" if results.has_every_day else "estimate.basis", days=counted(typical, "typical day")
    )
    estimate, every_day = _typical_and_every_day(results)
    if every_day is None:
        return basis
    code = "of_nothing" if cents(every_day) <= 0 else "high" if estimate > every_day else "low"
    error = say(
        "estimate.same" if cents(estimate) == cents(every_day) else f"estimate.{code}",
        estimate=billed(estimate, results.currency),
        every_day=billed(every_day, results.currency),
        error=percent(share_of(abs(estimate - every_day), every_day)),
    )
    return joined(basis, error)


def far_off_text(results: CaseResults) -> str:
    """Empty unless typical days miss the saving by much."""
    estimate, every_day = _typical_and_every_day(results)
    if every_day is None or abs(estimate - every_day) <= max(FAR_OFF * abs(every_day), HALF_CENT):
        return ""
    return joined(say("estimate.far_off"), say("estimate.advice"))


def margin_text(results: CaseResults) -> str:
    """Empty unless the solver stopped short of its gap, or that gap is wide beside the saving."""
    if "provenance.json" not in results.files:
        return ""
    game, record = results.info("game"), results.info("provenance")
    gap, tolerance = record["largest_gap"], game["tolerance"]
    is_short = gap > record["gap_limit"]
    is_wide = gap > _NOISE_GAP and tolerance > NOTABLE_MARGIN * game["surplus"]
    if tolerance < HALF_CENT or not (is_short or is_wide):
        return ""
    why = say("solver.short" if is_short else "solver.wide", gap=100 * gap)
    return joined(why, say("solver.margin", margin=quantity(tolerance, results.currency)))


def control_text(results: CaseResults) -> str:
    """What joint control adds over own control."""
    game, case = results.info("game"), results.case
    if game.get("surplus_joint_control") is None or len(case["members"]) == 1 or not case["carriers"]:
        return ""
    own, joint = game["surplus_own_control"], game["surplus_joint_control"]
    if joint - own < HALF_CENT:
        return say("control.nothing") if has_surplus(results) else ""
    amounts = {"own": own, "joint": joint, "added": (cents(joint) - cents(own)) / 100}
    fields = {name: billed(amount, results.currency) for name, amount in amounts.items()}
    # A total would be a second saving beside the one that is settled, or less than its part.
    is_whole = not game_basis(results) and own >= 0
    code = (
        f"control.{case['control']}{'' if is_whole else '_adds'}{'_sizes' if case.get('investment') else ''}"
    )
    text = say(code, **fields)
    text = joined(say(f"control.on_{basis}") if (basis := game_basis(results)) else "", text)
    if case["control"] == "own":
        return text
    piped = [carrier for carrier in case["carriers"] if carrier != "electricity"]
    included = say("control.piped", carriers=listed(piped)) if piped else ""
    return joined(text, included, say("control.otherwise", **fields) if is_whole else "")


def charging_text(results: CaseResults) -> str:
    if (saving := results.info("game").get("smart_charging_saving")) is None:
        return ""
    return joined(
        say(
            "charging.adds" if cents(saving) else "charging.nothing", saving=billed(saving, results.currency)
        ),
        say("charging.typical") if results.has_every_day else "",
    )
