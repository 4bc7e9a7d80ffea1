"""The period's costs as cash flows over the years of the investment."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from commonwatt.case.community import Community, Series
from commonwatt.devices.base import Device
from commonwatt.devices.carriers import BOUGHT, GAS
from commonwatt.devices.investment import HOURS_PER_YEAR, Investment, annuity_factor
from commonwatt.dispatch.core.links import years_by_day
from commonwatt.dispatch.core.schedule import Sizes
from commonwatt.results.cash_flow import ITEMS, CashFlow, year_ends
from commonwatt.results.operation import Operation, Table
from commonwatt.results.what_if import LEAST_SIZE, Variant

_ENERGY_BILLS = (*BOUGHT, "feed_in", GAS)  # those that a `Variant.price_factor` scales


class Option(NamedTuple):
    """A device that may be built."""

    party: int
    device: Device
    terms: Investment
    period_share: float  # in which its party takes part, and so bears its cost

    def size(self, sizes: Sequence[Sizes]) -> float:
        size = sizes[self.party][self.device.name]
        return size if size >= LEAST_SIZE else 0.0


class _Equipment(NamedTuple):
    """What is new, by member and year. Money that comes in is positive."""

    purchases: Table
    upkeep: Table
    life_left: Table


def options_of(community: Community) -> list[Option]:
    horizon = community.horizon
    return [
        Option(
            index,
            device,
            device.invest,
            float(years_by_day(horizon, party) @ horizon.day_weights()) / _period_years(community),
        )
        for index, party in enumerate(community.parties)
        for device in party.devices.values()
        if device.invest
    ]


@dataclass(frozen=True, eq=False)
class BusinessCase:
    """Against each member alone with nothing new or, if that cannot meet its demand, with its best sizes."""

    alone: Operation
    together: Operation
    options: Sequence[Option]  # at least one
    variants: Sequence[Variant]

    @cached_property
    def must_build(self) -> NDArray[np.bool_]:
        return np.isnan(self._unbuilt_cost(1.0))

    @property
    def present_value_factor(self) -> float:
        """What 1 in every period is worth today."""
        terms = self.options[0].terms
        return annuity_factor(terms.years, terms.discount_rate) / self._period_years

    def baseline_cost(self, price_factor: float = 1.0) -> Series:
        """By member, for the period. Whoever must build runs its equipment the same way at all prices."""
        alone = self.alone
        energy = sum(alone.daily_bills[item] @ alone.day_weights for item in _ENERGY_BILLS)
        as_alone = self.must_build
        if price_factor == 1:  # a second solve of the same equipment would differ by its gap
            as_alone = as_alone | (self._owned(alone).sum(axis=1) == 0)
        return np.where(as_alone, alone.cost + (price_factor - 1) * energy, self._unbuilt_cost(price_factor))

    def full_capital(self, operation: Operation) -> Series:
        """By member, whatever part of the period it is one."""
        return self._owned(operation) @ [option.terms.cost for option in self.options]

    def member_flows(self, operation: Operation, final_cost: Series) -> list[CashFlow]:
        """`final_cost` is each member's for the period, after transfers."""
        new = self._equipment(operation)
        anyway = _Equipment(*(self.must_build[:, None] * part for part in self._equipment(self.alone)))
        bills_before = self.baseline_cost() - self.must_build * _annuities(self.alone)
        items = {
            "purchases": new.purchases,
            "upkeep": new.upkeep - anyway.upkeep,
            "bill_saving": self._every_year(bills_before - (operation.cost - _annuities(operation))),
            "transfer_received": self._every_year(operation.cost - final_cost),
            "purchases_avoided": -anyway.purchases,
            "life_left": new.life_left - anyway.life_left,
        }
        return [self._flow(dict(zip(items, rows, strict=True))) for rows in zip(*items.values(), strict=True)]

    def operator_flow(self, gain: float) -> CashFlow:
        nothing = dict.fromkeys(ITEMS, np.zeros_like(self._years))
        return self._flow(nothing | {"transfer_received": self._every_year(np.array([gain]))[0]})

    def community_flow(self, variant: Variant) -> CashFlow:
        """With the chosen sizes, at that variant's prices."""
        saving = self.baseline_cost(variant.price_factor).sum() - variant.cost
        more = saving - (self.baseline_cost() - self.together.cost).sum()
        chosen = CashFlow.summed(self.member_flows(self.together, self.together.cost))
        return chosen.with_more_saved(more / self._period_years)

    def value_unbuilt(self, variant: Variant) -> float:
        """What sharing is worth today if nothing is built. NaN if the demand then goes unmet."""
        saving = self._unbuilt_cost(variant.price_factor).sum() - variant.unbuilt_shared_cost
        return float(saving * self.present_value_factor)

    @cached_property
    def _period_years(self) -> float:
        return _period_years(self.together.community)

    @cached_property
    def _years(self) -> Series:
        bought = [year for option in self.options for year in option.terms.purchase_years]
        return np.unique(np.round([*range(self.options[0].terms.years + 1), *bought], 9)).astype(float)

    def _flow(self, items: dict[str, Series]) -> CashFlow:
        return CashFlow(self._years, items, self.options[0].terms.discount_rate)

    def _every_year(self, per_period: Series) -> Table:
        return np.outer(per_period / self._period_years, year_ends(self._years))

    def _unbuilt_cost(self, price_factor: float) -> Series:
        return next(
            variant.unbuilt_cost
            for variant in self.variants
            if variant.unbuilt_cost is not None and variant.price_factor == price_factor
        )

    def _owned(self, operation: Operation) -> Table:
        """New kW or kWh, by member and option."""
        shares = operation.community.ownership[:, [option.party for option in self.options]]
        return shares * [option.size(operation.schedule.sizes) for option in self.options]

    def _equipment(self, operation: Operation) -> _Equipment:
        years, all_terms = self._years, [option.terms for option in self.options]
        counted = self._owned(operation) * [option.period_share for option in self.options]
        return _Equipment(
            counted
            @ [-terms.cost * np.isin(years, np.round(terms.purchase_years, 9)) for terms in all_terms],
            counted @ [-terms.upkeep_per_year * year_ends(years) for terms in all_terms],
            counted @ [terms.residual_value * (years == terms.years) for terms in all_terms],
        )


def _period_years(community: Community) -> float:
    return float(community.horizon.step_hours().sum()) / HOURS_PER_YEAR


def _annuities(operation: Operation) -> Series:
    """With upkeep; by member, for the period."""
    return operation.daily_bills["investment"] @ operation.day_weights
