"""What a board must know to decide, in plain words and without the terms of game theory."""

from dataclasses import dataclass

import pandas as pd

from commonwatt.report.keys import key_findings
from commonwatt.report.money import period_totals
from commonwatt.report.phrases import (
    billed,
    counted,
    currency_of,
    display_names,
    is_true,
    listed,
    quantity,
    rule_title,
    sentence,
    text_of,
)
from commonwatt.report.rules import agreed_rule, group_text, has_surplus
from commonwatt.report.saving import control_text, estimate_text, far_off_text, margin_text, saving_text
from commonwatt.report.tables import CaseResults

# Each rule's name in a sentence, and what it does.
_RULES = {
    "shapley": ("the Shapley value", "gives each member what it adds to the saving on average"),
    "nucleolus": ("the nucleolus", "leaves the group that is most tempted to leave as content as possible"),
    "nash_harsanyi": (
        "the Nash-Harsanyi bargain",
        "makes the gains as even as it can without driving a group away",
    ),
    "equal_split": ("the equal split", "gives everybody the same gain"),
    "pro_rata": ("the pro-rata split", "divides the saving by consumption"),
    "internal_prices": ("internal prices", "bills each shared kWh at a set price"),
    "dual_prices": ("marginal prices", "bills each shared kWh at what it is worth at that time"),
    "least_variance": (
        "the least-variance split",
        "is the most even of the splits that least tempt a group to leave",
    ),
    "nearest_stable": ("the nearest stable split", "stays as close as we could get to what each member adds"),
}
_NAMES_SHOWN = 3
NO_DOUBTS = "Our checks found nothing implausible. Still compare each member's kWh with a bill."


@dataclass(frozen=True)
class Decision:
    """Sentences by topic."""

    saving: list[str]
    rule: list[str]
    payments: list[str]
    leaving: list[str]
    doubts: list[str]
    keys: list[str]
    assumptions: list[str]


def decision_of(results: CaseResults) -> Decision:
    case = results.info("case")
    saving = [
        f"{saving_text(results)} {estimate_text(results)}".strip(),
        far_off_text(results),
        margin_text(results),
        control_text(results),
    ]
    is_game = len(case["members"]) > 1
    return Decision(
        list(filter(None, saving)),
        _rule(results) if is_game else [],
        _payments(results) if is_game else [],
        [_leaving(results)] if is_game else [],
        [*case.get("doubts", ()), *_filled_gaps(results)],
        key_findings(results),
        case.get("money_assumptions", []),
    )


def rule_words(method: str) -> tuple[str, str]:
    """Its name in a sentence, and what it does."""
    return _RULES[method]


def rule_heading(results: CaseResults) -> str:
    is_agreed = results.info("game").get("rule_asked") == agreed_rule(results)
    return "The agreed rule" if is_agreed else "The rule we recommend"


def accuracy_text(results: CaseResults, player: str | None = None) -> str:
    """Of the agreed rule's amounts, for one player or for all. Empty if they are exact."""
    rule, rows = agreed_rule(results), results.table("allocations")
    rows = rows[(rows["method"] == rule) & ((rows["player"] == player) | (player is None))]
    if rows["exact"].map(is_true).all():
        return ""
    margin = pd.concat([rows["gain"] - rows["gain_low"], rows["gain_high"] - rows["gain"]]).max(skipna=False)
    whose = "each gain" if player is None else "your gain"
    amount = quantity(margin, currency_of(results))
    if rule == "shapley" and pd.notna(margin):
        return f"The split is approximate: {whose} is within ±{amount} of the rule's exact one with 95% confidence."
    # Proven limits are often far wider than the error, and would read as if the amounts were unusable.
    limit = "" if pd.isna(margin) else f" We can only prove that {whose} would move by at most {amount}."
    return (
        "The split is approximate. It adds up and can be billed as it is, but a longer run may move money "
        f"between members.{limit}"
    )


def _verdict(results: CaseResults) -> pd.Series:
    return results.table("fairness").set_index("method").loc[agreed_rule(results)]


def _rule(results: CaseResults) -> list[str]:
    if not has_surplus(results):
        return ["There is no saving to divide, so no rule is needed."]
    game, rule = results.info("game"), agreed_rule(results)
    (name, does), asked = _RULES[rule], game.get("rule_asked")
    if asked == rule:
        return [f"The case sets {name} as the rule, which {does}."]
    if _verdict(results)["in_core"] == "true":
        why = f"{does}, and no group would do better by leaving"
    elif rule == "shapley":
        why = does
    elif game["core"] == "empty":
        why = f"{does}, and gives groups as little reason to leave as we could find"
    else:
        why = f"{does}, and is our best find, in the time allowed, at keeping groups from leaving"
    sentences = [f"We recommend {name}, because it {why}."]
    if rule == "nearest_stable" and game["core"] != "empty":
        sentences[0] += f" {_why_not_shapley(results)}"
    if asked:
        reason = sentence(results.table("fairness").set_index("method")["note"].get(asked))
        sentences.append(f"The case asks for {_RULES[asked][0]}, which cannot be used here. {reason}".strip())
    return sentences


def _why_not_shapley(results: CaseResults) -> str:
    row = results.table("fairness").set_index("method").loc["shapley"]
    opening = "Giving each exactly what it adds (the Shapley value)"
    if row["in_core"] != "false":
        return f"{opening} is not proven to keep every group from leaving."
    amount = quantity(row["max_excess"], currency_of(results))
    return f"{opening} would let a group gain {amount} by leaving."


def _payments(results: CaseResults) -> list[str]:
    totals, currency, names = period_totals(results), currency_of(results), display_names(results)
    operator, due = results.info("game")["operator"], totals["due"].round(2)
    members = due[due.index != operator]

    def side(amounts: pd.Series, verb: str) -> str:
        if len(amounts) > _NAMES_SHOWN:
            return f"{counted(len(amounts), 'member')} {verb} {billed(amounts.sum(), currency)} in all"
        return listed(
            [f"{names[player]} {verb}s {billed(amount, currency)}" for player, amount in amounts.items()]
        )

    parts = [side(members[members > 0], "pay"), side(-members[members < 0], "receive")]
    if operator and due[operator]:
        verb = "gets" if due[operator] < 0 else "pays"
        parts.append(f"the operator, {names[operator]}, {verb} {billed(abs(due[operator]), currency)}")
    if not any(parts):
        return ["Nobody pays or receives anything."]
    opening = "Each member pays its own bills, and settles with the community"
    if reward := -round(totals["reward"].sum(), 2):
        opening = f"The community earns a reward of {billed(reward, currency)}. {opening}"
    gains = totals["gain"][members.index].round(2)
    least, most = (
        f"{billed(gains[player], currency)} ({names[player]})" for player in (gains.idxmin(), gains.idxmax())
    )
    spread = f"Members then gain between {least} and {most}."
    if gains.max() == gains.min():
        spread = f"Each member then gains {billed(gains.max(), currency)}."
    if worse := int((gains < -0.015).sum()):
        spread += f" That leaves {counted(worse, 'member')} worse off than alone."
    return [
        text
        for text in (f"{opening}: {'; '.join(filter(None, parts))}. {spread}", accuracy_text(results))
        if text
    ]


def _leaving(results: CaseResults) -> str:
    row, currency = _verdict(results), currency_of(results)
    if row["in_core"] == "true":
        return "No member, and no group of members, would do better by leaving."
    bound = row["max_excess_bound"]
    if row["in_core"] != "false":
        limit = (
            f"None could gain more than {quantity(bound, currency)}"
            if bound < float("inf")
            else "One may exist"
        )
        return (
            f"We found no group that would do better by leaving, but have no proof. {limit}. "
            "Raise game.budget_minutes for a longer search."
        )
    group = group_text(results, text_of(row["worst_coalition"]))
    text = f"Under this rule, {group} would gain {quantity(row['max_excess'], currency)} by leaving."
    if results.info("game")["core"] == "empty":
        return f"{text} Some group would gain under any rule."
    fairness = results.table("fairness")
    stable = [rule_title(method) for method in fairness["method"][fairness["in_core"] == "true"]]
    return f"{text} None would under these rules: {listed(stable)}." if stable else text


def _filled_gaps(results: CaseResults) -> list[str]:
    if "gaps.csv" not in results.files or (gaps := results.table("gaps")).empty:
        return []
    files = listed(list(gaps["file"].unique()), _NAMES_SHOWN)
    hours = f"{gaps['minutes'].sum() / 60:,.6g}"
    return [
        f"We filled {counted(len(gaps), 'gap')} in {files}: {hours} {'hour' if hours == '1' else 'hours'} in all."
    ]
