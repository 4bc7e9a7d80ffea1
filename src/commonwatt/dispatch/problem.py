"""What one solve is given: some members, their networks and some days."""

import dataclasses
import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np

from commonwatt.case.community import (
    Carbon,
    Carrier,
    Community,
    Day,
    Horizon,
    Member,
    Network,
    Series,
    at_steps,
)


@dataclass(frozen=True, eq=False)
class Problem:
    horizon: Horizon
    members: tuple[Member, ...]
    carbon: Carbon
    networks: dict[Carrier, Network]

    @classmethod
    def of(cls, community: Community) -> "Problem":
        return cls(community.horizon, community.members, community.carbon, community.networks)

    @property
    def name(self) -> str:
        return "+".join(member.name for member in self.members)

    def describe(self) -> str:
        """For messages about a one-day problem."""
        label = self.horizon.days[0].label
        return f"coalition {self.name}" + (f" on {label}" if label else "")

    def among(self, indices: Iterable[int]) -> "Problem":
        members = tuple(self.members[index] for index in indices)
        return dataclasses.replace(self, members=members, networks=self.networks if len(members) > 1 else {})

    def during(self, days: Sequence[Day]) -> "Problem":
        """The same members on consecutive days of the horizon."""
        first = days[0].start
        steps = slice(first, days[-1].stop)
        moved = tuple(
            dataclasses.replace(day, start=day.start - first, stop=day.stop - first) for day in days
        )
        horizon = Horizon(self.horizon.step_h, self.horizon.times[steps], moved)
        return Problem(horizon, at_steps(self.members, steps), at_steps(self.carbon, steps), self.networks)

    def each_day(self) -> list["Problem"]:
        return [self.during([day]) for day in self.horizon.days]

    def taxed_buy_per_kwh(self, member: Member, carrier: Carrier) -> Series:
        tax_per_kwh = self.carbon.tax_per_t * self.carbon.kg_per_kwh[carrier] / 1000
        return member.connections[carrier].buy_per_kwh + tax_per_kwh

    def can_resell(self, carrier: Carrier) -> bool:
        """Whether buying energy only to pass it on, export it or vent it could ever pay, or tie."""
        first = self.members[0].connections[carrier]
        for member in self.members:
            contract = member.connections[carrier]
            limits_kw = (contract.import_limit_kw, contract.export_limit_kw)
            if (
                contract.peak_per_kw_day > 0
                or any(0 < limit_kw < math.inf for limit_kw in limits_kw)
                or limits_kw != (first.import_limit_kw, first.export_limit_kw)
                or not np.array_equal(contract.buy_per_kwh, first.buy_per_kwh)
                or not np.array_equal(contract.sell_per_kwh, first.sell_per_kwh)
            ):
                return True
        if first.import_limit_kw == 0:
            return False
        buy_per_kwh = self.taxed_buy_per_kwh(self.members[0], carrier)
        if carrier == "heat":
            return bool((buy_per_kwh <= 0).any())
        return first.export_limit_kw > 0 and bool((buy_per_kwh <= first.sell_per_kwh).any())
