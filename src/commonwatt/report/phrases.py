"""Sentences, numbers and names as the reports write them. They hold users' text: escape it for HTML."""

import math
import tomllib
from collections import Counter
from importlib.resources import files
from typing import Any

import pandas as pd

from commonwatt.report.tables import RULE_TITLES, CaseResults
from commonwatt.results.cents import cents

WORDS = tomllib.loads((files("commonwatt.report") / "words.toml").read_text(encoding="utf-8"))
_MAX_DECIMALS = 8


def say(code: str, /, **fields: Any) -> str:
    """A template of words.toml, filled in."""
    topic, name = code.split(".")
    return WORDS[topic][name].format(**fields)


def joined(*sentences: str) -> str:
    return " ".join(filter(None, sentences))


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


def roughly(amount: float, currency: str) -> str:
    """To three figures, for what is estimated."""
    return quantity(float(f"{amount:.3g}"), currency, 0)


def percent(share: float) -> str:
    return f"{100 * share:z,.2f}%"


def share_of(part: float, whole: float) -> float:
    return part / whole if whole > 0 else math.nan


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def is_true(flag: Any) -> bool:
    """A table's `true`, whether pandas read it as text or as a boolean."""
    return str(flag).lower() == "true"


def text_of(cell: Any) -> str:
    return "" if pd.isna(cell) else str(cell)


def rule_title(method: str) -> str:
    return RULE_TITLES.get(method, method)


def display_names(results: CaseResults) -> dict[str, str]:
    """Each player's label, with its name added where two would look the same."""
    labels = dict(zip(results.case.get("members", ()), results.case.get("labels", ()), strict=True))
    shown = {player: labels.get(player) or player for player in results.table("core")["player"]}
    uses = Counter(shown.values())
    return {
        player: f"{label} ({player})" if uses[label] > 1 and label != player else label
        for player, label in shown.items()
    }


def periods_a_year(case: dict[str, Any]) -> float:
    """A leap year is one year too."""
    return 1.0 if round(case["days"]) in (365, 366) else 365 * 24 / case.get("hours", 24 * case["days"])


def period_text(case: dict[str, Any]) -> str:
    """`1 day`, or `365 days (2025-01-01 to 2025-12-31)`."""
    days = counted(round(case["days"]), "day")
    first, last = case["first_day"], case["last_day"]
    if first is None:
        return days
    return f"{days} ({first})" if first == last else f"{days} ({first} to {last})"
