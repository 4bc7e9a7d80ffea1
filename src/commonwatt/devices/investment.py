"""What a new unit of a device costs, and how the years to come are weighed."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import Annotated, Self

import numpy as np
from numpy.typing import ArrayLike, NDArray
from pydantic import Field, model_validator

from commonwatt.spec.fields import Amount, Section, Share

HOURS_PER_YEAR = 8760
Amounts = NDArray[np.float64]
_Growth = Annotated[float, Field(gt=-0.5, lt=0.5)]
_Interest = Annotated[float, Field(ge=0, lt=1)]
_Years = Annotated[int, Field(ge=1, le=100)]


@dataclass(frozen=True)
class Finance:
    """Running amounts fall at the end of each year, and year 1 is at today's prices."""

    years: int
    discount_rate: float
    price_growth: float = 0.0
    cost_growth: float = 0.0
    loan_share: float = 0.0
    loan_rate: float = 0.0
    loan_years: int = 1

    def price_level(self, years: ArrayLike) -> Amounts:
        """Zero but at the ends of years."""
        return _at_year_ends(years) * (1 + self.price_growth) ** (np.asarray(years) - 1.0)

    def cost_level(self, years: ArrayLike) -> Amounts:
        return (1 + self.cost_growth) ** np.maximum(np.asarray(years) - 1.0, 0)

    def upkeep_level(self, years: ArrayLike) -> Amounts:
        return _at_year_ends(years) * self.cost_level(years)

    def present_value(self, years: ArrayLike, amounts: ArrayLike) -> float:
        return float(np.sum(np.asarray(amounts) / (1 + self.discount_rate) ** np.asarray(years)))

    @property
    def annuity_factor(self) -> float:
        """The present value of a yearly 1 that grows with energy prices."""
        years = np.arange(self.years + 1)
        return self.present_value(years, self.price_level(years))

    def mean_level(self, by_year: Amounts) -> float:
        """Of years 1, 2 and so on, weighted by what their energy is worth today."""
        years = np.arange(1, self.years + 1)
        return self.present_value(years, by_year * self.price_level(years)) / self.annuity_factor

    def loan_payments(self, years: ArrayLike) -> Amounts:
        """For 1 that is borrowed. What is still owed in the last year is paid then."""
        growth, times = 1 + self.loan_rate, np.asarray(years)

        def worth(count: int) -> float:
            return sum(growth**-year for year in range(1, count + 1))

        owed = worth(self.loan_years - self.years) * (times == self.years)
        return (_at_year_ends(times) * (times <= self.loan_years) + owed) / worth(self.loan_years)


def _at_year_ends(years: ArrayLike) -> Amounts:
    return ((np.asarray(years) > 0) & (np.asarray(years) % 1 == 0)).astype(float)


@dataclass(frozen=True)
class Investment:
    """Money is for each new kW or kWh."""

    up_to: float
    cost: float
    upkeep_per_year: float
    life_years: float
    finance: Finance
    grant: float = 0.0
    all_or_nothing: bool = False

    @property
    def purchase_years(self) -> Amounts:
        count = math.ceil(round(self.finance.years / self.life_years, 9))  # 21 / 1.4 is a hair above 15
        return np.round(np.arange(count) * self.life_years, 9).astype(np.float64)

    def cash_flows(self, years: Amounts) -> dict[str, Amounts]:
        """At those times, which hold all purchases and the ends of all years. Money that comes in is positive."""
        finance, bought = self.finance, self.purchase_years
        life_left = len(bought) - finance.years / self.life_years
        borrowed = finance.loan_share * (self.cost - self.grant)
        return {
            "purchases": -self.cost * finance.cost_level(years) * np.isin(years, bought),
            "upkeep": -self.upkeep_per_year * finance.upkeep_level(years),
            "life_left": self.cost * finance.cost_level(bought[-1]) * life_left * (years == finance.years),
            "grant": self.grant * (years == 0),
            "loan": borrowed * ((years == 0) - finance.loan_payments(years)),
        }

    @property
    def present_cost(self) -> float:
        years = np.union1d(np.arange(self.finance.years + 1), self.purchase_years)
        return -self.finance.present_value(years, sum(self.cash_flows(years).values()))

    @cached_property
    def cost_per_year(self) -> float:
        """In the first year, if it grew with energy prices. So a year's cost and saving weigh as all years' do."""
        return self.present_cost / self.finance.annuity_factor


class Loan(Section):
    share: Share
    rate: _Interest
    years: _Years


class FinanceKeys(Section):
    years: _Years
    discount_rate: _Interest
    price_growth: _Growth = 0
    cost_growth: _Growth = 0
    loan: Loan | None = None

    def as_finance(self) -> Finance:
        loan = (self.loan.share, self.loan.rate, self.loan.years) if self.loan else ()
        return Finance(self.years, self.discount_rate, self.price_growth, self.cost_growth, *loan)


class Invest(Section):
    up_to: Amount
    cost: Amount
    upkeep_per_year: Amount = 0
    life_years: Annotated[float, Field(ge=1, le=200)]
    grant: Amount = 0
    all_or_nothing: bool = False

    @model_validator(mode="after")
    def _grant_within_cost(self) -> Self:
        if self.grant > self.cost:
            raise ValueError("the `grant` is above the `cost`. Both are for each kW or kWh")
        return self
