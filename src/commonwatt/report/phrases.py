"""Numbers and names as the reports write them."""

import math
from collections import Counter
from collections.abc import Sequence
from typing import Any

import pandas as pd

from commonwatt.report.tables import RULE_TITLES, CaseResults
from commonwatt.results.cents import cents

_MAX_DECIMALS = 8


def decimals_for(amount: float, usual: int = 2) -> int:
    """The usual decimals, or as many as keep two digits of a small amount."""
    if amount == 0 or not math.isfinite(amount):
        return usual
    needed = 1 - math.floor(math.log10(abs(amount)))
    return max(usual, needed) if needed <= _MAX_DECIMALS else usual


def quantity(amount: float, unit: str = "", usual_decimals: int = 2) -> str:
    return f"{amount:z,.{decimals_for(amount, usual_decimals)}f} {unit}".rstrip()


def billed(amount: float, currency: str) -> str:
    """In whole cents, unless that would leave nothing of it."""
    return f"{cents(amount) / 100:,.2f} {currency}".rstrip() if cents(amount) else quantity(amount, currency)


def percent(share: float) -> str:
    return f"{100 * share:z,.2f}%"


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def listed(items: Sequence[str], limit: int | None = None) -> str:
    """`A, B and C`; beyond the limit, `A, B and 7 others`."""
    if limit is not None and len(items) > limit:
        items = [*items[: limit - 1], f"{len(items) - limit + 1} others"]
    return f"{', '.join(items[:-1])} and {items[-1]}" if len(items) > 1 else "".join(items)


def is_true(flag: Any) -> bool:
    """A table's `true`, whether pandas read it as text or as a boolean."""
    return str(flag).lower() == "true"


def text_of(cell: Any) -> str:
    return "" if pd.isna(cell) else str(cell)


def sentence(note: Any) -> str:
    """A table's note, ending in a full stop. Its case is kept, since it may start with a name."""
    text = text_of(note).strip()
    return text if not text or text[-1] in ".!?" else f"{text}."


def rule_title(method: str) -> str:
    return RULE_TITLES.get(method, method)


def case_info(results: CaseResults) -> dict[str, Any]:
    """`case.json`, or nothing for a bare game."""
    return results.info("case") if "case.json" in results.files else {}


def currency_of(results: CaseResults) -> str:
    return case_info(results).get("currency") or ""


def display_names(results: CaseResults) -> dict[str, str]:
    """Each player's label, with its name added where two would look the same."""
    case = case_info(results)
    labels = dict(zip(case.get("members", ()), case.get("labels", ()), strict=True))
    shown = {player: labels.get(player) or player for player in results.table("core")["player"]}
    uses = Counter(shown.values())
    return {
        player: f"{label} ({player})" if uses[label] > 1 and label != player else label
        for player, label in shown.items()
    }


def period_text(case: dict[str, Any]) -> str:
    """`1 day`, or `365 days (2025-01-01 to 2025-12-31)`."""
    days = counted(round(case["days"]), "day")
    first, last = case["first_day"], case["last_day"]
    if first is None:
        return days
    return f"{days} ({first})" if first == last else f"{days} ({first} to {last})"
