"""How the members run their equipment alone and together, and what each pays outside the community."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from commonwatt.case.community import CARRIERS, Community, Series
from commonwatt.dispatch.problem import Problem
from commonwatt.dispatch.schedule import FLOWS, Schedule, bills_by_day, emissions_t_by_day

Table = NDArray[np.float64]


@dataclass(frozen=True, eq=False)
class Operation:
    """All members under one schedule. Arrays have a row per member; totals are weighted."""

    community: Community
    schedule: Schedule

    @cached_property
    def day_weights(self) -> Series:
        return np.array([day.weight for day in self.community.horizon.days])

    @cached_property
    def step_hours(self) -> Series:
        return self.community.horizon.step_hours()

    @cached_property
    def daily_bills(self) -> dict[str, Table]:
        problem = Problem.of(self.community)
        bills = [
            bills_by_day(problem, member, self.schedule.of_member(index))
            for index, member in enumerate(problem.members)
        ]
        return {item: np.array([bill[item] for bill in bills]) for item in bills[0]}

    @cached_property
    def daily_cost(self) -> Table:
        return np.sum(list(self.daily_bills.values()), axis=0)

    @cached_property
    def daily_emissions_t(self) -> Table:
        problem = Problem.of(self.community)
        return np.array(
            [
                emissions_t_by_day(problem, self.schedule.of_member(index))
                for index in range(len(problem.members))
            ]
        )

    @property
    def cost(self) -> Series:
        return self.daily_cost @ self.day_weights

    @property
    def emissions_t(self) -> Series:
        return self.daily_emissions_t @ self.day_weights

    def flow_kw(self, name: str) -> Table:
        return self.schedule.flows[:, FLOWS.index(f"{name}_kw")]

    def energy_kwh(self, name: str) -> Series:
        return self.flow_kw(name) @ self.step_hours

    def both_carriers_kw(self, flow: str) -> Table:
        return np.sum([self.flow_kw(f"{carrier}_{flow}") for carrier in CARRIERS], axis=0)
