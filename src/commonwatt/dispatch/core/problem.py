"""What one solve is given: some parties, their networks and some days. A shared site is a party like any member."""

import dataclasses
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import groupby

import numpy as np
from numpy.typing import NDArray

from commonwatt.case.community import (
    Carbon,
    Carrier,
    Community,
    Horizon,
    Member,
    Network,
    Series,
    at_steps,
    in_company,
)
from commonwatt.storage.archive import digest


@dataclass(frozen=True, eq=False)
class Problem:
    horizon: Horizon
    members: tuple[Member, ...]
    carbon: Carbon
    networks: dict[Carrier, Network]

    @classmethod
    def of(cls, community: Community) -> "Problem":
        networks = community.networks if len(community.members) > 1 else {}
        return cls(community.horizon, community.parties, community.carbon, networks)

    @property
    def name(self) -> str:
        return "+".join(member.name for member in self.members)

    @property
    def carriers(self) -> tuple[Carrier, ...]:
        return tuple(self.members[0].demand_kw)

    def describe(self) -> str:
        """For messages."""
        first, last = self.horizon.days[0].label, self.horizon.days[-1].label
        when = "" if not first else f" on {first}" if first == last else f" from {first} to {last}"
        return f"coalition {self.name}{when}"

    def among(self, indices: Iterable[int]) -> "Problem":
        members = tuple(self.members[index] for index in indices)
        return dataclasses.replace(self, members=members, networks=self.networks if len(members) > 1 else {})

    def holding(self, shares: Series) -> "Problem":
        """That share of each party. Those of which it holds nothing are left out."""
        members = tuple(
            _scaled(member, share) for member, share in zip(self.members, shares, strict=True) if share
        )
        company = in_company(members, len(self.horizon.times))
        networks = {
            carrier: network
            if network.in_company is None
            else dataclasses.replace(network, in_company=company)
            for carrier, network in self.networks.items()
        }
        return dataclasses.replace(self, members=members, networks=networks)

    def presence(self, ownership: NDArray[np.float64]) -> NDArray[np.float64] | None:
        """By member and day, where it decides whether a coalition can share."""
        if all(network.in_company is None for network in self.networks.values()):
            return None
        return ownership @ [
            party.present_by_day(self.horizon) * (not party.is_site) for party in self.members
        ]

    def apart(self) -> "Problem":
        return dataclasses.replace(self, networks={})

    def during(self, days: Sequence[int]) -> "Problem":
        """The same parties on those days of the horizon."""
        horizon = self.horizon
        if list(days) == list(range(len(horizon.days))):
            return self
        moved, steps = [], list[int]()
        for day in (horizon.days[index] for index in days):
            moved.append(dataclasses.replace(day, start=len(steps), stop=len(steps) + day.stop - day.start))
            steps += range(day.start, day.stop)
        cut = slice(steps[0], steps[-1] + 1) if steps[-1] - steps[0] + 1 == len(steps) else np.array(steps)
        short = dataclasses.replace(horizon, times=tuple(horizon.times[t] for t in steps), days=tuple(moved))
        return Problem(short, *at_steps((self.members, self.carbon, self.networks), cut))

    def months(self) -> list[list[int]]:
        days = self.horizon.days
        return [list(part) for _, part in groupby(range(len(days)), lambda index: days[index].month)]

    def runs(self) -> list[list[int]]:
        """The days, joined where a store or a car carries something past midnight."""
        starts = self.horizon.day_starts()
        is_tied = np.zeros(len(starts), dtype=bool)
        for member in self.members:
            for device in member.devices.values():
                is_tied |= device.carried_into(starts)
        return [run.tolist() for run in np.split(np.arange(len(starts)), np.flatnonzero(~is_tied[1:]) + 1)]

    def parts(self) -> list[list[int]]:
        """The shortest runs of days that can each be solved on their own."""
        days = self.horizon.days
        if self.invests:
            return [list(range(len(days)))]
        if not self.has_monthly_peaks:
            return self.runs()
        parts: list[list[int]] = []
        for run in self.runs():
            if parts and days[parts[-1][-1]].month == days[run[0]].month:
                parts[-1] += run
            else:
                parts.append(run)
        return parts

    @property
    def has_monthly_peaks(self) -> bool:
        return any(member.connections["electricity"].peak_per_kw_month for member in self.members)

    @property
    def invests(self) -> bool:
        return any(device.invest for member in self.members for device in member.devices.values())

    def taxed_buy_per_kwh(self, member: Member, carrier: Carrier) -> Series:
        buy_per_kwh = member.connections[carrier].buy_per_kwh
        if not self.carbon.tax_per_t:
            return buy_per_kwh
        return buy_per_kwh + self.carbon.tax_per_t * self.carbon.kg_per_kwh[carrier] / 1000

    def scheme(self, carrier: Carrier) -> str:
        return self.networks[carrier].scheme if carrier in self.networks else "private"

    def sorted_by_content(self) -> tuple["Problem", list[int], list[str]]:
        """So that neither names nor a case's order decide a tie. Also where each party stood, and its key."""
        keys = [member_key(member) for member in self.members] if len(self.members) > 1 else [""]
        order = sorted(range(len(keys)), key=keys.__getitem__)
        return dataclasses.replace(self, members=tuple(self.members[i] for i in order)), order, sorted(keys)


def member_key(member: Member) -> str:
    return digest(dataclasses.replace(member, name="", label=""))


def _scaled(member: Member, share: float) -> Member:
    if share == 1:
        return member
    return dataclasses.replace(
        member,
        demand_kw={carrier: share * demand_kw for carrier, demand_kw in member.demand_kw.items()},
        connections={
            carrier: dataclasses.replace(
                contract,
                import_limit_kw=share * contract.import_limit_kw,
                export_limit_kw=share * contract.export_limit_kw,
                peak_floor_kw=share * contract.peak_floor_kw,
            )
            for carrier, contract in member.connections.items()
        },
        devices={name: device.scaled(share) for name, device in member.devices.items()},
        injection_kw=None if member.injection_kw is None else share * member.injection_kw,
    )
