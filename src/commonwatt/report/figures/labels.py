"""Names and numbers, short enough for a figure."""

import math

from commonwatt.report import phrases
from commonwatt.report.rules import agreed_rule, settled_gains
from commonwatt.report.tables import CaseResults

NOT_APPLICABLE = "n/a"
_MOST_SHOWN = 20
PANELS_OF_MANY = 4  # a member's own panel takes far longer to draw than its bar


def member_labels(results: CaseResults) -> dict[str, str]:
    names = phrases.display_names(results)
    return {member: " ".join(names[member].split()) for member in results.info("case")["members"]}


def player_labels(results: CaseResults) -> dict[str, str]:
    return _operator_label(results) | member_labels(results)


def shown_members(results: CaseResults, of_many: int = _MOST_SHOWN) -> dict[str, str]:
    """All, or that many if a figure cannot hold all, evenly spread from the largest gain to the smallest."""
    labels = member_labels(results)
    if len(labels) <= _MOST_SHOWN:
        return labels
    rows = settled_gains(results)
    rows = rows[(rows["method"] == agreed_rule(results)) & rows["player"].isin(list(labels))]
    ranked = list(rows.sort_values("gain", ascending=False, kind="stable")["player"])
    picked = (ranked[round(place * (len(ranked) - 1) / (of_many - 1))] for place in range(of_many))
    return {member: labels[member] for member in picked}


def shown_players(results: CaseResults, of_many: int = _MOST_SHOWN) -> dict[str, str]:
    return _operator_label(results) | shown_members(results, of_many)


def shown_parties(results: CaseResults, of_many: int = _MOST_SHOWN) -> dict[str, str]:
    """With the shared sites."""
    sites = results.info("case").get("sites", ())
    return shown_members(results, of_many) | {
        site["name"]: " ".join((site["label"] or site["name"]).split()) for site in sites
    }


def sample_note(results: CaseResults, of_many: int = _MOST_SHOWN) -> str:
    count = len(results.info("case")["members"])
    return f"Shown: {of_many} of the {count:,} members, from the largest gain to the smallest. " * (
        count > _MOST_SHOWN
    )


def _operator_label(results: CaseResults) -> dict[str, str]:
    operator = results.info("case")["operator"]
    return {operator: f"{operator} (operator)"} if operator else {}


def fixed(value: float, decimals: int) -> str:
    return NOT_APPLICABLE if math.isnan(value) else f"{value:z,.{decimals}f}".replace("-", "−")


def amount(value: float) -> str:
    """About three figures, and never an exponent."""
    size = float(f"{abs(value):.3g}")
    return fixed(value, 0 if size >= 100 or size < 0.0005 else 1 if size >= 10 else 2 if size >= 0.1 else 3)


def percent(share: float) -> str:
    return NOT_APPLICABLE if math.isnan(share) else phrases.percent(share).replace("-", "−")


def with_change(value: float, before: float) -> str:
    """`7,659 (−23.41%)`. A change from nothing, or from an income, has no percentage."""
    if not before > 0 or math.isnan(value):
        return amount(value)
    change = value / before - 1
    return f"{amount(value)} ({'+' if round(change, 4) > 0 else ''}{percent(change)})"


def carriers_text(carriers: str) -> str:
    """A `carriers` cell of study.csv in words."""
    if carriers == "none":
        return "no sharing"
    return carriers.replace("+", " and ") if "+" in carriers else f"{carriers} only"


def period(results: CaseResults) -> str:
    return phrases.counted(round(results.info("case")["days"]), "day")
