"""A community as plain numbers: what a case file becomes, and all that dispatch sees.

Every series has one value per step of `Horizon.times`. Money is in the case's currency.
"""

import dataclasses
import math
from dataclasses import dataclass, field
from typing import Any, Literal

import numpy as np
from numpy.typing import NDArray

Series = NDArray[np.float64]
Carrier = Literal["electricity", "heat"]
CARRIERS: tuple[Carrier, ...] = ("electricity", "heat")


@dataclass(frozen=True)
class Day:
    """Steps `start` to `stop - 1`. A day on which the clocks change has 23 or 25 hours."""

    label: str  # the ISO date; empty for an undated day
    start: int
    stop: int
    weight: float = 1.0  # the number of days it stands for


@dataclass(frozen=True)
class Horizon:
    step_h: float
    # The local start of each step: "07:00" or "2025-01-31 07:00", with "+01:00" added in a zone.
    times: tuple[str, ...]
    days: tuple[Day, ...]

    def step_hours(self) -> Series:
        """The hours of the period that each step stands for."""
        return (
            np.repeat([day.weight for day in self.days], [day.stop - day.start for day in self.days])
            * self.step_h
        )


@dataclass(frozen=True, eq=False)
class Connection:
    """A member's contract for one carrier. Heat is never exported, and no connection is a zero import limit."""

    buy_per_kwh: Series
    sell_per_kwh: Series
    import_limit_kw: float = math.inf
    export_limit_kw: float = math.inf
    peak_per_kw_day: float = 0.0


@dataclass(frozen=True, eq=False)
class Renewable:
    kw: float
    available_kw: Series
    om_per_kwh: float


@dataclass(frozen=True)
class Chp:
    kw: float
    efficiency: float
    heat_recovery: float
    min_load: float
    ramp_per_hour: float
    om_per_kwh: float


@dataclass(frozen=True)
class Boiler:
    kw: float
    efficiency: float
    om_per_kwh: float


@dataclass(frozen=True)
class HeatPump:
    kw: float
    cop: float
    om_per_kwh: float


@dataclass(frozen=True)
class Store:
    kwh: float
    charge_efficiency: float
    discharge_efficiency: float
    c_rate: float
    depth_of_discharge: float
    om_per_kwh: float


@dataclass(frozen=True)
class Shifting:
    max_share: float
    cost_per_kwh: float


@dataclass(frozen=True, eq=False)
class Member:
    name: str
    label: str  # free text for reports
    demand_kw: dict[Carrier, Series]  # both carriers, never negative
    connections: dict[Carrier, Connection]  # both carriers
    gas_per_kwh: Series
    shifting: dict[Carrier, Shifting] = field(default_factory=dict)
    pv: Renewable | None = None
    wind: Renewable | None = None
    chp: Chp | None = None
    boiler: Boiler | None = None
    heat_pump: HeatPump | None = None
    battery: Store | None = None
    heat_store: Store | None = None


@dataclass(frozen=True, eq=False)
class Carbon:
    tax_per_t: float
    kg_per_kwh: dict[str, Series]  # electricity, heat and gas


@dataclass(frozen=True)
class Network:
    """The community's own wires or pipes for one carrier."""

    charge_per_kwh: float = 0.0  # paid to an outside owner, on each kWh that a member takes
    loss: float = 0.0  # the share of what is given that never arrives; heat only


@dataclass(frozen=True, eq=False)
class Billing:
    """Payments inside the community. They cancel in its total, so they never steer the dispatch."""

    operator: str | None
    fee_per_kwh: float  # on each kWh taken and on each kWh given
    internal_per_kwh: dict[Carrier, Series]  # the carriers that have a price


@dataclass(frozen=True, eq=False)
class Community:
    horizon: Horizon
    members: tuple[Member, ...]
    carbon: Carbon
    networks: dict[Carrier, Network]  # the shared carriers alone
    billing: Billing


def at_steps(item: Any, steps: slice | list[int]) -> Any:
    """A copy with every series cut to those steps."""
    if isinstance(item, np.ndarray):
        return item[steps]
    if isinstance(item, tuple):
        return tuple(at_steps(part, steps) for part in item)
    if isinstance(item, dict):
        return {key: at_steps(part, steps) for key, part in item.items()}
    if dataclasses.is_dataclass(item) and not isinstance(item, type):
        return dataclasses.replace(item, **at_steps(vars(item), steps))
    return item
