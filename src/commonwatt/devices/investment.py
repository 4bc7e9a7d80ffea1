"""What a new unit of a device costs."""

import math
from dataclasses import dataclass
from typing import Annotated

from pydantic import Field

from commonwatt.spec.fields import Amount, Section

HOURS_PER_YEAR = 8760


class Invest(Section):
    up_to: Amount
    cost: Amount
    upkeep_per_year: Amount = 0
    life_years: Annotated[float, Field(ge=1, le=200)]


@dataclass(frozen=True)
class Investment:
    """Money is for each new kW or kWh."""

    up_to: float
    cost: float
    upkeep_per_year: float
    life_years: float
    years: int
    discount_rate: float

    @property
    def purchase_years(self) -> list[float]:
        count = math.ceil(round(self.years / self.life_years, 9))  # 21 / 1.4 is a hair above 15
        return [index * self.life_years for index in range(count)]

    @property
    def residual_value(self) -> float:
        """Of the life left at the end, in a straight line."""
        return self.cost * (len(self.purchase_years) - self.years / self.life_years)

    @property
    def present_cost(self) -> float:
        growth = 1 + self.discount_rate
        bought = sum(self.cost / growth**year for year in self.purchase_years)
        return bought - self.residual_value / growth**self.years

    @property
    def cost_per_year(self) -> float:
        return self.present_cost / annuity_factor(self.years, self.discount_rate) + self.upkeep_per_year


def annuity_factor(years: int, discount_rate: float) -> float:
    """The present value of 1 at the end of each year."""
    return sum((1 + discount_rate) ** -year for year in range(1, years + 1))
