"""How the members run their equipment alone and together, and what each pays outside the community."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from commonwatt.case.community import Community, Series
from commonwatt.dispatch.checks.bills import bills_by_day, emissions_t_by_day, sum_by_day
from commonwatt.dispatch.core.problem import Problem
from commonwatt.dispatch.core.schedule import Flows, Schedule
from commonwatt.results.running_costs import daily_running_costs

Table = NDArray[np.float64]


@dataclass(frozen=True, eq=False)
class Operation:
    """All parties under one schedule. Totals are weighted, and daily figures are not.

    Arrays have a row for each member, with its part of the shared sites, except that of `flow_kw`.
    """

    community: Community
    schedule: Schedule
    is_community: bool = False  # and so has running costs
    # By party and step, where holders sell what they do not use of their shares: as held, and as made.
    unused_kw: tuple[Table, Table] | None = None

    @cached_property
    def day_weights(self) -> Series:
        return self.community.horizon.day_weights()

    @cached_property
    def step_hours(self) -> Series:
        return self.community.horizon.step_hours()

    @cached_property
    def months(self) -> tuple[list[str], Table]:
        """And each day's weight in each. Typical days belong to no month, so their period is one without a name."""
        days = self.community.horizon.days
        if not all(day.label and day.weight == 1 for day in days):
            return [""], self.day_weights[:, None]
        months, places = np.unique([day.month for day in days], return_inverse=True)
        return months.tolist(), np.identity(len(months))[places]

    @cached_property
    def daily_bills(self) -> dict[str, Table]:
        parties = zip(self.community.parties, self._flows, self.schedule.sizes, strict=True)
        bills = [bills_by_day(self._problem, *party) for party in parties]
        items = {item: self.by_member(np.array([bill[item] for bill in bills])) for item in bills[0]}
        if self.unused_kw is not None:
            items["feed_in"] -= self.daily((self.unused_kw[0] - self.unused_kw[1]) * self.sell_per_kwh)
        return items | {"running_costs": self.is_community * daily_running_costs(self.community)}

    @cached_property
    def daily_cost(self) -> Table:
        return np.sum(list(self.daily_bills.values()), axis=0)

    @cached_property
    def daily_emissions_t(self) -> Table:
        return self.by_member(np.array([emissions_t_by_day(self._problem, flows) for flows in self._flows]))

    @property
    def cost(self) -> Series:
        return self.daily_cost @ self.day_weights

    @property
    def emissions_t(self) -> Series:
        return self.daily_emissions_t @ self.day_weights

    def by_member(self, by_party: Table) -> Table:
        count = len(self.community.members)
        return by_party[:count] + self.community.ownership[:, count:] @ by_party[count:]

    @property
    def sell_per_kwh(self) -> Table:
        """By party and step."""
        return np.array([party.connections["electricity"].sell_per_kwh for party in self.community.parties])

    def daily(self, per_hour: Table) -> Table:
        """By member and day, of what is by party and step."""
        return self.by_member(sum_by_day(self._problem, per_hour))

    def flow_kw(self, name: str) -> Table:
        """By party and step."""
        return np.array([flows[f"{name}_kw"] for flows in self._flows])

    def daily_kwh(self, name: str) -> Table:
        return self.by_member(
            np.array([sum_by_day(self._problem, flows[f"{name}_kw"]) for flows in self._flows])
        )

    def energy_kwh(self, name: str) -> Series:
        return self.daily_kwh(name) @ self.day_weights

    def all_carriers_daily_kwh(self, flow: str) -> Table:
        return np.sum([self.daily_kwh(f"{carrier}_{flow}") for carrier in self.community.carriers], axis=0)

    def charging_kwh(self) -> Series:
        """By member: what its cars take."""
        kwh = [
            sum(
                flows[own.column] @ self.step_hours
                for own in party.devices.values()
                if own.usual_use_kw() is not None
            )
            for party, flows in zip(self.community.parties, self._flows, strict=True)
        ]
        return self.by_member(np.array(kwh, dtype=float))

    @cached_property
    def _problem(self) -> Problem:
        return Problem.of(self.community)

    @cached_property
    def _flows(self) -> list[Flows]:
        return list(map(Flows, self.schedule.flows))
