"""A game's tables arranged for sheets, each amount marked where it is approximate."""

from functools import cached_property
from typing import Any

import pandas as pd

from commonwatt.report.excel.sheet import CENTS, Cell, Column, fixed, name_width
from commonwatt.report.money import totals_by_rule
from commonwatt.report.phrases import (
    case_info,
    counted,
    currency_of,
    display_names,
    is_true,
    period_text,
    quantity,
    rule_title,
    sentence,
)
from commonwatt.report.rules import approximate_rules, has_surplus, rules_of
from commonwatt.report.tables import CaseResults

NUMBER_WIDTH = 14
_SPELLED_OUT = 8
_VERDICTS = {"true": ("Yes", "good"), "false": ("No", "bad"), "unknown": ("Not proven", "unsure")}


def verdict(in_core: Any) -> Cell:
    return Cell(*_VERDICTS.get(in_core, ("n/a", None)))


class GameView:
    def __init__(self, results: CaseResults) -> None:
        self.results = results
        self.game = results.info("game")
        self.case = case_info(results)
        self.kind: str = self.game["kind"]  # also the name of a column
        self.currency = currency_of(results)
        self.names = display_names(results)
        self.rules = rules_of(results)
        self.has_surplus = has_surplus(results)
        self.fairness = results.table("fairness").set_index("method")
        self.core = results.table("core").set_index("player")
        self.allocations = results.table("allocations").set_index(["method", "player"], drop=False)
        self.allocations["margin"] = self.allocations.apply(_margin, axis=1)
        if self.case:
            self.allocations = self.allocations.assign(**totals_by_rule(results))
        self.shares = self.allocations.to_dict("index")
        self.allocations = self.allocations.reset_index(drop=True)
        self.standalone = self.allocations.groupby("player", sort=False)[f"standalone_{self.kind}"].first()
        self.noun = "Member" if self.case else "Player"

    @cached_property
    def money_format(self) -> str:
        if self.case:
            return CENTS
        typical = self.game["surplus"] / len(self.names) if self.has_surplus else self.standalone.abs().max()
        return fixed(10 * typical, 2) if typical >= 1 else fixed(typical, 2)

    @cached_property
    def name_width(self) -> float:
        return name_width(map(self.name, self.names))

    @cached_property
    def subtitle(self) -> str:
        if not self.case:
            return f"A {self.kind} game of {counted(len(self.names), 'player')}, in the unit of its file."
        members = counted(len(self.case["members"]), "member")
        typical = self.case["typical_days"]
        estimate = f", estimated from {counted(typical, 'typical day')}" if typical else ""
        money = f" Money in {self.currency}." if self.currency else ""
        return f"{members}. Totals for {period_text(self.case)}{estimate}.{money}"

    def widths(self, numbers: int, *more: float) -> list[float]:
        return [self.name_width, *[NUMBER_WIDTH] * numbers, *more]

    def name(self, player: str) -> str:
        return self.names[player] + (" (operator)" if player == self.game["operator"] else "")

    def spelled(self, coalition: str) -> str:
        """A group by its players' names; a large one by those it lacks."""
        inside = coalition.split("+")
        everybody = [p for p in self.names if p != self.game["operator"] or p in inside]
        if len(inside) <= max(_SPELLED_OUT, len(everybody) // 2):
            return " + ".join(inside)
        present = set(inside)
        outside = [player for player in everybody if player not in present]
        return f"Everybody but {', '.join(outside)}" if outside else "Everybody"

    def money(self, title: str) -> Column:
        return Column(f"{title} ({self.currency})" if self.currency else title, self.money_format)

    def amount(self, value: float) -> str:
        return quantity(value, self.currency)

    def is_estimate(self, method: str) -> bool:
        """Whether the rule's amounts are approximate, as against only its verdict."""
        return method in self._estimates

    @cached_property
    def _estimates(self) -> set[str]:
        return {method for (method, _), row in self.shares.items() if not is_true(row["exact"])}

    def rule(self, method: str) -> str:
        return rule_title(method) + (" (approximate)" if self.is_estimate(method) else "")

    def rule_columns(self) -> list[Column]:
        return [Column(self.rule(method), self.money_format) for method in self.rules]

    def marked(self, method: str, player: str, value: float) -> Cell:
        """A value that follows from this player's share under this rule."""
        return Cell(value, approximate=not is_true(self.shares[method, player]["exact"]))

    def share(self, method: str, player: str, column: str) -> Cell:
        return self.marked(method, player, self.shares[method, player][column])

    def by_rule(self, player: str, column: str) -> list[Cell]:
        return [self.share(method, player, column) for method in self.rules]

    def totals(self, column: str) -> list[float]:
        return list(self.allocations.groupby("method")[column].sum()[self.rules])

    def accuracy(self, method: str, player: str) -> str:
        row = self.shares[method, player]
        if is_true(row["exact"]):
            return "exact"
        if pd.isna(row["margin"]):
            return f"approximate. {sentence(self.fairness.at[method, 'note'])}".strip()
        return f"approximate: {self._within(method, row['margin'])}"

    def bound(self, method: str) -> str:
        """What is known of a rule's accuracy, over all players."""
        margins = pd.Series([self.shares[method, player]["margin"] for player in self.names])
        text = f"{rule_title(method)} is approximate"
        if self.is_estimate(method) and margins.notna().all():
            text += f": each amount is {self._within(method, margins.max())}"
        return f"{text}. {sentence(self.fairness.at[method, 'note'])}".strip()

    def bounds(self) -> list[str]:
        """To go under any table of the rules' amounts."""
        return [f"≈ {self.bound(method)}" for method in self.rules if self.is_estimate(method)]

    def remark(self, method: str) -> str:
        """The bound of an approximate rule, or the reason for whatever a rule lacks."""
        if method in self._approximate:
            return self.bound(method)
        return sentence(self.fairness.at[method, "note"])

    @cached_property
    def _approximate(self) -> list[str]:
        return approximate_rules(self.results)

    def _within(self, method: str, margin: float) -> str:
        return f"within ±{self.amount(margin)} ({'95% interval' if method == 'shapley' else 'proven'})"

    @property
    def core_name(self) -> str:
        return "least core" if self.game["core"] == "empty" else "core"


def _margin(row: pd.Series) -> float:
    if pd.isna(row["gain_low"]) or pd.isna(row["gain_high"]):
        return float("nan")
    return max(row["gain"] - row["gain_low"], row["gain_high"] - row["gain"])
