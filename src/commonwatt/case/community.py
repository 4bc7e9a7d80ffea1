"""A community as plain numbers: what a case file becomes, and all that dispatch sees.

Every series has one value per step of `Horizon.times`. Money is in the case's currency.
"""

import dataclasses
import math
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from typing import Any, Literal

import numpy as np
from numpy.typing import NDArray

from commonwatt.devices.base import Device, Series
from commonwatt.devices.carriers import CARRIERS, Carrier
from commonwatt.devices.investment import HOURS_PER_YEAR
from commonwatt.devices.plant import Plant

__all__ = ["CARRIERS", "Carrier", "Series"]

Scheme = Literal["private", "netted", "reward"]
Control = Literal["joint", "own"]


@dataclass(frozen=True)
class Day:
    """Steps `start` to `stop - 1`. A day on which the clocks change has 23 or 25 hours."""

    label: str  # the ISO date; empty for an undated day
    start: int
    stop: int
    weight: float = 1.0  # the number of days it stands for

    @property
    def month(self) -> str:
        return self.label[:7]


@dataclass(frozen=True)
class Horizon:
    step_h: float
    # The local start of each step: "07:00" or "2025-01-31 07:00", with "+01:00" added in a zone.
    times: tuple[str, ...]
    days: tuple[Day, ...]

    def step_hours(self) -> Series:
        """The hours of the period that each step stands for."""
        return self.by_step(self.day_weights()) * self.step_h

    def day_weights(self) -> Series:
        return np.array([day.weight for day in self.days])

    def day_starts(self) -> list[int]:
        return [day.start for day in self.days]

    def years_by_day(self) -> Series:
        return np.diff([*self.day_starts(), len(self.times)]) * self.step_h / HOURS_PER_YEAR

    def by_step(self, by_day: Series) -> Series:
        return np.repeat(by_day, [day.stop - day.start for day in self.days])

    def window_starts(self, window_steps: int) -> list[int]:
        """Windows begin at midnight, and a day's last one may be short."""
        return [start for day in self.days for start in range(day.start, day.stop, window_steps)]


@dataclass(frozen=True, eq=False)
class Connection:
    """A member's contract for one carrier. No connection is a zero import limit."""

    buy_per_kwh: Series
    sell_per_kwh: Series
    import_limit_kw: float = math.inf
    export_limit_kw: float = math.inf
    peak_per_kw_day: float = 0.0
    peak_per_kw_month: float = 0.0
    peak_floor_kw: float = 0.0  # of the monthly peak
    peak_counts_export: bool = False

    @property
    def has_peak_charge(self) -> bool:
        return self.peak_per_kw_day > 0 or self.peak_per_kw_month > 0


@dataclass(frozen=True)
class Shifting:
    max_share: float
    cost_per_kwh: float


@dataclass(frozen=True, eq=False)
class Member:
    """One connection and all behind it: a member's own, or a shared site."""

    name: str
    label: str  # free text for reports
    demand_kw: dict[Carrier, Series]  # for each of the case's carriers, never negative
    connections: dict[Carrier, Connection]  # for the same
    gas_per_kwh: Series
    shifting: dict[Carrier, Shifting] = field(default_factory=dict)
    devices: dict[str, Device] = field(default_factory=dict)  # by `Device.name`
    # A measured register. The demand is then the offtake register, and there are no devices.
    injection_kw: Series | None = None
    # 1 on the days of its membership and 0 on the others, where all its powers are zero too. None: always.
    present: Series | None = None
    is_site: bool = False

    @property
    def runs_both_ways(self) -> bool:
        """Whether both its registers ever run in one step. Those of a site never do."""
        return self.injection_kw is not None and bool(
            (self.injection_kw * self.demand_kw["electricity"]).any()
        )

    def devices_that(self, way: Literal["gives", "takes"], carrier: Carrier) -> list[Device]:
        return [device for device in self.devices.values() if carrier in getattr(device, way)]

    def present_by_day(self, horizon: Horizon) -> Series:
        return np.ones(len(horizon.days)) if self.present is None else self.present[horizon.day_starts()]

    def usual_use_kw(self) -> Series:
        """Its demand for electricity with its cars, roughly."""
        uses_kw = (device.usual_use_kw() for device in self.devices.values())
        return sum((kw for kw in uses_kw if kw is not None), self.demand_kw["electricity"])

    def needs(self, carrier: Carrier) -> bool:
        """For its demand, or for a device other than a store."""
        converts = any(carrier not in device.gives for device in self.devices_that("takes", carrier))
        return converts or bool(self.demand_kw[carrier].any())

    @property
    def plants(self) -> dict[str, Plant]:
        return {name: device for name, device in self.devices.items() if isinstance(device, Plant)}


@dataclass(frozen=True, eq=False)
class SharedSite:
    site: Member
    shares: tuple[float, ...]  # of each member; they sum to 1


@dataclass(frozen=True, eq=False)
class Carbon:
    tax_per_t: float
    kg_per_kwh: dict[str, Series]  # for gas and each carrier


@dataclass(frozen=True, eq=False)
class Network:
    """How one carrier gets from member to member. Only electricity has a scheme."""

    charge_per_kwh: float = 0.0  # paid to an outside owner, on each kWh that a member takes
    loss: float = 0.0  # the share of what is given that never arrives
    scheme: Scheme = "private"
    reward_per_kwh: Series | None = None  # under `reward`; the same in all steps of a window
    window_steps: int = 1
    # 0 on days with fewer than two members, when nothing is shared. None where one member could share nothing anyway.
    in_company: Series | None = None


@dataclass(frozen=True, eq=False)
class Billing:
    """Payments inside the community. They cancel in its total, so they never steer the dispatch."""

    operator: str | None
    fee_per_kwh: float  # on each kWh taken and on each kWh given
    internal_per_kwh: dict[Carrier, Series]  # the carriers that have a price
    key_shares: tuple[float, ...] = ()  # of each party, for the static keys; empty: equal among the members
    meter_ids: tuple[str, ...] = ()  # of each party, as the grid operator knows it; empty: the names
    running_per_year: float = 0.0  # these two are paid to outsiders, by any group of two or more
    running_per_member_per_year: float = 0.0
    is_indicative: bool = False  # some demand is estimated, so nothing may be billed
    key: str = "best"
    unused: str = "maker"  # or `holder`: who sells an offer that is not used
    # The grid operator's own figures, which replace the key: by `taken` or `given`, and member.
    allotted_kw: dict[str, dict[str, Series]] = field(default_factory=dict)


@dataclass(frozen=True, eq=False)
class Community:
    horizon: Horizon
    members: tuple[Member, ...]
    carbon: Carbon
    networks: dict[Carrier, Network]  # the shared carriers alone
    billing: Billing
    sites: tuple[SharedSite, ...] = ()
    control: Control = "joint"

    @property
    def parties(self) -> tuple[Member, ...]:
        """All that have a connection: the members, then the shared sites."""
        return (*self.members, *(shared.site for shared in self.sites))

    @property
    def carriers(self) -> tuple[Carrier, ...]:
        return tuple(self.members[0].demand_kw)

    @property
    def key(self) -> str:
        """The one in force."""
        if "electricity" not in self.networks or len(self.members) == 1:
            return "best"
        return "metered" if self.billing.allotted_kw else self.billing.key

    def with_devices(self, change: Callable[[Member, Device], Device]) -> "Community":
        def changed(party: Member) -> Member:
            devices = {name: change(party, device) for name, device in party.devices.items()}
            return dataclasses.replace(party, devices=devices)

        sites = tuple(dataclasses.replace(shared, site=changed(shared.site)) for shared in self.sites)
        return dataclasses.replace(self, members=tuple(map(changed, self.members)), sites=sites)

    @property
    def ownership(self) -> NDArray[np.float64]:
        """Each member's share of each party."""
        return np.column_stack((np.identity(len(self.members)), *(shared.shares for shared in self.sites)))


def in_company(parties: Iterable[Member], step_count: int) -> Series:
    """1 where two or more members are present."""
    always = np.ones(step_count)
    present = (always if party.present is None else party.present for party in parties if not party.is_site)
    return (sum(present, 0 * always) > 1).astype(float)


def at_steps(item: Any, steps: slice | list[int] | NDArray[np.intp]) -> Any:
    """A copy with every series cut to those steps. A series that several parts hold is still one."""
    cut: dict[int, np.ndarray] = {}

    def copy(part: Any) -> Any:
        if isinstance(part, np.ndarray) and part.ndim == 1:
            if id(part) not in cut:
                cut[id(part)] = part[steps]
            return cut[id(part)]
        if isinstance(part, tuple):
            return tuple(map(copy, part))
        if isinstance(part, dict):
            return {key: copy(value) for key, value in part.items()}
        if hasattr(part, "__dataclass_fields__"):
            own = {entry.name: getattr(part, entry.name) for entry in dataclasses.fields(part)}
            return dataclasses.replace(part, **copy(own))
        return part

    return copy(item)
