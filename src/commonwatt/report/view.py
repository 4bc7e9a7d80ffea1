"""A game's tables arranged for reports, each amount marked where it is approximate."""

from copy import copy
from functools import cached_property
from typing import Self

import numpy as np
import pandas as pd

from commonwatt.case.wording import listed
from commonwatt.report.exhibit import CENTS, Cell, Column, fixed
from commonwatt.report.indicative import indicative_mark
from commonwatt.report.money import HEADINGS, totals_by_rule
from commonwatt.report.phrases import (
    billed,
    counted,
    display_names,
    is_true,
    joined,
    period_text,
    quantity,
    rule_title,
    say,
    text_of,
)
from commonwatt.report.rules import agreed_rule, game_basis, has_surplus, key_in_force, settled_gains
from commonwatt.report.tables import CaseResults

_NAMES_SHOWN, _SPELLED_OUT = 5, 8


class GameView:
    """Of a case, whose money is in whole cents, or of a bare game."""

    def __init__(self, results: CaseResults) -> None:
        self.results, self.case, self.currency = results, results.case, results.currency
        self.game = results.info("game")
        self.kind: str = self.game["kind"]  # also the name of a column
        self.noun = "Member" if self.case else "Player"
        self.names = display_names(results)
        self.agreed, self.has_surplus = agreed_rule(results), has_surplus(results)
        self.key = key_in_force(results)
        self.core = results.table("core").set_index("player")
        self.fairness = results.table("fairness").set_index("method").fillna({"note": ""})
        self._notes = self.fairness["note"].to_dict()
        rows = settled_gains(results).set_index(["method", "player"])
        rows["margin"] = np.maximum(rows["gain"] - rows["gain_low"], rows["gain_high"] - rows["gain"])
        self.allocations = rows.assign(**totals_by_rule(results)) if self.case else rows
        self.shares = self.allocations.to_dict("index")
        self.rules = list(rows.index.unique("method"))  # those that exist for this game
        self.standalone = self.allocations[f"standalone_{self.kind}"][self.rules[0]]
        self.estimates = [method for method in self.rules if not rows["exact"][method].map(is_true).all()]

    @cached_property
    def money_format(self) -> str:
        if self.case:
            return CENTS
        typical = self.game["surplus"] / len(self.names) if self.has_surplus else self.standalone.abs().max()
        return fixed(10 * typical, 2) if typical >= 1 else fixed(typical, 2)

    @cached_property
    def kwh_format(self) -> str:
        members = self.results.table("members")
        return fixed(10 * (members["electricity_kwh"] + members["heat_kwh"]).mean(), 0)

    @cached_property
    def subtitle(self) -> str:
        if not self.case:
            return f"A {self.kind} game of {counted(len(self.names), 'player')}, in the unit of its file."
        return self._subtitle(self.key, None if self.results.has_every_day else self.case["typical_days"])

    @property
    def groups_subtitle(self) -> str:
        """Of a table that holds only the game's own figures."""
        code = game_basis(self.results)
        return joined(
            self._subtitle(None, self.case["typical_days"]), say(f"basis.{code}_groups") if code else ""
        )

    def _subtitle(self, key: str | None, typical_days: int | None) -> str:
        members = counted(len(self.case["members"]), "member")
        estimate = f", estimated from {counted(typical_days, 'typical day')}" if typical_days else ""
        money = f" Money in {self.currency}." if self.currency else ""
        mark = indicative_mark(self.case.get("estimated"))
        under = f", under {say(f'key_name.{key}')}" if key else ""
        return joined(f"{members}. Totals for {period_text(self.case)}{under}{estimate}.{money}", mark)

    @cached_property
    def basis(self) -> str:
        """Empty unless the figures of groups differ from those that are settled."""
        return say(f"basis.{code}") if (code := game_basis(self.results)) else ""

    @cached_property
    def gains(self) -> pd.Series:
        """By player, under the agreed rule."""
        return self.allocations["gain"][self.agreed]

    @cached_property
    def verdict(self) -> pd.Series:
        """Whether a group would leave the agreed rule, as the key in force leaves it."""
        return (
            pd.Series(self.game["under_key"]).fillna(np.inf) if self.key else self.fairness.loc[self.agreed]
        )

    def with_names(self, names: dict[str, str]) -> Self:
        view = copy(self)
        view.names = names
        return view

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

    def leaving(self, row: pd.Series) -> dict[str, str]:
        """The fields of a sentence on the worst group in a row of fairness.csv or key_summary.csv."""
        inside = text_of(row["worst_coalition"]).split("+")
        labels = [self.names.get(player, player) for player in inside]
        outside = [name for player, name in self.names.items() if player not in inside]
        group = say("leaving.group", names=listed(labels, _NAMES_SHOWN)) if labels[1:] else labels[0]
        if len(inside) > _NAMES_SHOWN >= len(outside):
            group = say("leaving.all_but", names=listed(outside, _NAMES_SHOWN))
        excess, bound = self.amount(row["max_excess"]), self.amount(row["max_excess_bound"])
        return {"group": group, "excess": excess, "bound": bound}

    def ends(self, gains: pd.Series) -> dict[str, str]:
        """The fields of a sentence on the least and the most of some players' gains."""
        least, most = self.billed(gains.min()), self.billed(gains.max())
        return {
            "least": least,
            "lowest": self.names[gains.idxmin()],
            "most": most,
            "highest": self.names[gains.idxmax()],
        }

    def money(self, title: str) -> Column:
        """`title` may be a column of `HEADINGS`."""
        title = HEADINGS.get(title, title)
        return Column(f"{title} ({self.currency})" if self.currency else title, self.money_format)

    def amount(self, value: float) -> str:
        return quantity(value, self.currency)

    def billed(self, value: float) -> str:
        return billed(value, self.currency) if self.case else self.amount(value)

    def rule(self, method: str) -> str:
        return rule_title(method) + (" (approximate)" if method in self.estimates else "")

    def rule_columns(self) -> list[Column]:
        return [Column(self.rule(method), self.money_format) for method in self.rules]

    def share(self, method: str, player: str, column: str) -> Cell:
        if method not in self.rules:
            return Cell(np.nan)
        return Cell(self.shares[method, player][column], None, self.money_format, method in self.estimates)

    def by_rule(self, player: str, column: str) -> list[Cell]:
        return [self.share(method, player, column) for method in self.rules]

    def totals(self, column: str) -> list[float]:
        return list(self.allocations.groupby("method")[column].sum()[self.rules])

    def margin(self, method: str, player: str | None = None) -> float:
        """How far a player's gain, or anybody's, may be off. NaN: not known."""
        return self._margins[method] if player is None else self.shares[method, player]["margin"]

    @cached_property
    def _margins(self) -> dict[str, float]:
        return {method: self.allocations["margin"][method].max(skipna=False) for method in self.rules}

    def bound(self, method: str, player: str | None = None) -> str:
        """What is known of the accuracy of an approximate rule."""
        margin, note = self.margin(method, player), self._notes[method]
        if method not in self.estimates or np.isnan(margin):
            return joined(say("accuracy.unbounded", rule=rule_title(method)), note)
        code = "accuracy.interval" if method == "shapley" else "accuracy.proven"
        text = say(code, rule=rule_title(method), margin=self.amount(margin))
        return text if player else joined(text, note)

    def bounds(self, player: str | None = None) -> list[str]:
        """To go under any table of the rules' amounts."""
        return [f"≈ {self.bound(method, player)}" for method in self.estimates]

    def is_approximate(self, method: str) -> bool:
        """In its amounts, or only in its verdict."""
        return method in self.estimates or (
            method in self.rules and not is_true(self.fairness["exact"][method])
        )

    def remark(self, method: str) -> str:
        """The bound of an approximate rule, or the reason for whatever a rule lacks."""
        return self.bound(method) if self.is_approximate(method) else self.fairness.at[method, "note"]
