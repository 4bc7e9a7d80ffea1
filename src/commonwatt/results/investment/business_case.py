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
from commonwatt.devices.investment import HOURS_PER_YEAR, Finance, Investment
from commonwatt.dispatch.core.links import years_by_day
from commonwatt.dispatch.core.schedule import Sizes
from commonwatt.results.investment.cash_flow import ITEMS, LATER_ITEMS, CashFlow
from commonwatt.results.investment.what_if import LEAST_SIZE, FirstYear, Variant
from commonwatt.results.keys.divide import ratio
from commonwatt.results.operation import Operation, Table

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
    first_year: FirstYear | None = None

    @cached_property
    def must_build(self) -> NDArray[np.bool_]:
        return np.isnan(self._unbuilt_cost(1.0))

    @property
    def finance(self) -> Finance:
        return self.options[0].terms.finance

    @property
    def present_value_factor(self) -> float:
        """What 1 in every period is worth today, if it grows with energy prices."""
        return self.finance.annuity_factor / self._period_years

    @cached_property
    def running_value(self) -> Series:
        """By member: what its running costs take from its present value, beyond growing with energy prices."""
        factor = (
            self.finance.present_value(self._years, self.finance.upkeep_level(self._years))
            / self._period_years
        )
        return _item(self.together, "running_costs") * (factor - self.present_value_factor)

    @property
    def cost(self) -> float:
        """Everybody's for the period, as a `Variant` counts it."""
        return float((self.together.cost - _item(self.together, "running_costs")).sum())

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
        anyway = {name: self.must_build[:, None] * part for name, part in self._equipment(self.alone).items()}
        bills_before = self.baseline_cost() - self.must_build * _item(self.alone, "investment")
        running = _item(operation, "running_costs")
        bills = operation.cost - _item(operation, "investment") - running
        items = {name: part - anyway[name] for name, part in new.items()} | {
            "purchases": new["purchases"],
            "bill_saving": self._every_year(bills_before - bills) + self._by_ageing(operation),
            "transfer_received": self._every_year(operation.cost - final_cost),
            "purchases_avoided": -anyway["purchases"],
            "running_costs": -np.outer(running / self._period_years, self.finance.upkeep_level(self._years)),
        }
        return [self._flow(dict(zip(items, rows, strict=True))) for rows in zip(*items.values(), strict=True)]

    def operator_flow(self, gain: float) -> CashFlow:
        nothing = dict.fromkeys((*ITEMS, *LATER_ITEMS), np.zeros_like(self._years))
        return self._flow(nothing | {"transfer_received": self._every_year(np.array([gain]))[0]})

    @cached_property
    def chosen_flow(self) -> CashFlow:
        """The community's."""
        return CashFlow.summed(self.member_flows(self.together, self.together.cost))

    def community_flow(self, variant: Variant) -> CashFlow:
        """With the chosen sizes, at that variant's prices."""
        saving = self.baseline_cost(variant.price_factor).sum() - variant.cost
        more = saving - (self.baseline_cost().sum() - self.cost)
        return self.chosen_flow.with_more_saved(self._every_year(np.array([more]))[0])

    def value_unbuilt(self, variant: Variant) -> float:
        """What sharing is worth today if nothing is built. NaN if the demand then goes unmet."""
        saving = self._unbuilt_cost(variant.price_factor).sum() - variant.unbuilt_shared_cost
        running = self.finance.present_value(self._years, self.chosen_flow.items["running_costs"])
        return float(saving * self.present_value_factor + running)

    def _by_ageing(self, operation: Operation) -> Table | float:
        """What young plants save more than those of the mean year, and old ones less. Its present value is zero.

        It runs in a straight line with the output, through that of the first year.
        """
        if not (young := self.first_year):
            return 0.0
        built = self._extra_output_kwh(operation.schedule.sizes)
        saved = operation.cost - young.alone_cost
        if operation.is_community:
            saved = (self.cost - young.cost) * ratio(built[:, 0], built[:, 0].sum())
        unbuilt = self._extra_output_kwh([{}] * len(operation.schedule.sizes))
        before = np.where(
            self.must_build[:, None], self._extra_output_kwh(self.alone.schedule.sizes), unbuilt
        )
        saved_before = self.baseline_cost() - np.where(self.must_build, young.alone_cost, young.unbuilt_cost)
        by_year = saved[:, None] * ratio(built, built[:, :1]) - saved_before[:, None] * ratio(
            before, before[:, :1]
        )
        years = np.ceil(self._years).astype(int) - 1
        return by_year[:, years] * self.finance.price_level(self._years) / self._period_years

    def _extra_output_kwh(self, sizes: Sequence[Sizes]) -> Table:
        """By member and year, beyond that of the mean year."""
        community = self.together.community
        extra_kwh, hours = np.zeros((len(sizes), self.finance.years)), community.horizon.step_hours()
        for row, party, new in zip(extra_kwh, community.parties, sizes, strict=True):
            for name, plant in party.plants.items():
                if plant.ageing:
                    added_kwh = (
                        0.0 if plant.new_per_kw is None else new.get(name, 0.0) * plant.new_per_kw @ hours
                    )
                    row += np.array([plant.available_kw @ hours, added_kwh]) @ (np.array(plant.ageing) - 1)
        return community.ownership @ extra_kwh

    @cached_property
    def _period_years(self) -> float:
        return _period_years(self.together.community)

    @cached_property
    def _years(self) -> Series:
        bought = [year for option in self.options for year in option.terms.purchase_years]
        return np.union1d(np.arange(self.finance.years + 1.0), bought)

    def _flow(self, items: dict[str, Series]) -> CashFlow:
        return CashFlow(self._years, items, self.finance.discount_rate)

    def _every_year(self, per_period: Series) -> Table:
        return np.outer(per_period / self._period_years, self.finance.price_level(self._years))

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

    def _equipment(self, operation: Operation) -> dict[str, Table]:
        """The cash flows of what is new, by member and year."""
        counted = self._owned(operation) * [option.period_share for option in self.options]
        flows = [option.terms.cash_flows(self._years) for option in self.options]
        return {name: counted @ [own[name] for own in flows] for name in flows[0]}


def _period_years(community: Community) -> float:
    return float(community.horizon.step_hours().sum()) / HOURS_PER_YEAR


def _item(operation: Operation, item: str) -> Series:
    """Of the bills; by member, for the period."""
    return operation.daily_bills[item] @ operation.day_weights
