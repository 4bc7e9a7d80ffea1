"""Money year by year against a baseline, and what it is worth."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from commonwatt.case.community import Series
from commonwatt.results.notes import note_cells
from commonwatt.results.returns import Answer, internal_rate, no_answer, payback_years

ITEMS = ("purchases", "upkeep", "bill_saving", "transfer_received", "purchases_avoided", "life_left")
_DECIMALS = 6  # solvers leave noise below it


@dataclass(frozen=True, eq=False)
class CashFlow:
    """Money that comes in is positive."""

    years: Series  # 0, the end of each year, and any replacement in between
    items: dict[str, Series]  # by `ITEMS`
    discount_rate: float

    @classmethod
    def summed(cls, flows: Sequence["CashFlow"]) -> "CashFlow":
        items = {item: np.sum([flow.items[item] for flow in flows], axis=0) for item in ITEMS}
        return cls(flows[0].years, items, flows[0].discount_rate)

    def with_more_saved(self, per_year: float) -> "CashFlow":
        saving = self.items["bill_saving"] + per_year * year_ends(self.years)
        return CashFlow(self.years, self.items | {"bill_saving": saving}, self.discount_rate)

    @property
    def net(self) -> Series:
        return np.sum(list(self.items.values()), axis=0).round(_DECIMALS)

    @property
    def discounted(self) -> Series:
        return self.net / (1 + self.discount_rate) ** self.years

    @property
    def net_present_value(self) -> float:
        return float(self.discounted.sum())

    def returns(self) -> dict[str, float | str]:
        """The columns that judge a cash flow."""
        if self.net[0] < 0:
            rate = internal_rate(self.years, self.net)
            # The credit for the life left is no cash, so it pays nothing back.
            payback = payback_years(self.years, self.net - self.items["life_left"])
        else:
            rate = no_answer("no_more_outlay" if self.items["purchases"][0] else "no_outlay")
            payback = Answer(math.nan)
        return {
            "net_present_value": self.net_present_value,
            "internal_rate": rate.value,
            "payback_years": payback.value,
            **note_cells(rate.notes + payback.notes),
        }


def year_ends(years: Series) -> Series:
    """1 where a year's running costs and savings fall due, else 0."""
    return ((years > 0) & (years % 1 == 0)).astype(float)
