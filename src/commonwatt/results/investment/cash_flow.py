"""Money year by year against a baseline, and what it is worth."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from commonwatt.case.community import Series
from commonwatt.results.investment.returns import Answer, internal_rate, no_answer, payback_years
from commonwatt.results.notes import note_cells

ITEMS = ("purchases", "upkeep", "bill_saving", "transfer_received", "purchases_avoided", "life_left")
LATER_ITEMS = ("grant", "loan", "running_costs")  # their columns follow the sums
_DECIMALS = 6  # solvers leave noise below it


@dataclass(frozen=True, eq=False)
class CashFlow:
    """Money that comes in is positive."""

    years: Series  # 0, the end of each year, and any replacement in between
    items: dict[str, Series]  # by `ITEMS` and `LATER_ITEMS`
    discount_rate: float

    @classmethod
    def summed(cls, flows: Sequence["CashFlow"]) -> "CashFlow":
        items = {item: np.sum([flow.items[item] for flow in flows], axis=0) for item in flows[0].items}
        return cls(flows[0].years, items, flows[0].discount_rate)

    def with_more_saved(self, by_year: Series) -> "CashFlow":
        return CashFlow(
            self.years, self.items | {"bill_saving": self.items["bill_saving"] + by_year}, self.discount_rate
        )

    def worst_year(self) -> tuple[float, float]:
        """After the start, and its cash. A replacement counts in the year in which it falls."""
        by_year = np.bincount(np.ceil(self.years).astype(int), self.net - self.items["life_left"])[1:].round(
            _DECIMALS
        )
        return float(by_year.argmin() + 1), float(by_year.min())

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
