"""What every kind of device declares, and what its equations may ask of the model."""

import dataclasses
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, ClassVar, Literal, NamedTuple, Protocol, Self

import numpy as np
from numpy.typing import NDArray

from commonwatt.devices.carriers import GAS, Carrier
from commonwatt.devices.investment import Investment

Series = NDArray[np.float64]
Cycle = Literal["day", "period"]
Breach = tuple[str, Series]  # a rule, and by how much each step breaks it


class Port(NamedTuple):
    """A flow between a device and one of its party's balances."""

    column: str
    carrier: Carrier
    sign: int  # 1 if the device gives it


class Clock(Protocol):
    @property
    def step_h(self) -> float: ...
    def day_starts(self) -> list[int]: ...


@dataclass(frozen=True)
class Flow:
    """A multiple of one Pyomo variable in each step."""

    name: str  # of the variable
    terms: Sequence[Any]
    factor: float | Series = 1.0

    def __getitem__(self, step: int) -> Any:
        return self.terms[step]


class Site(Protocol):
    """See `dispatch.model.site`."""

    step_h: float
    steps_after_midnight: list[int]

    def before_in(self, cycle: Cycle) -> list[int]: ...
    def variable(self, name: str, most: float | Series = ..., *, is_power: bool = ...) -> Flow: ...
    def data(self, values: float | Series) -> Sequence[Any]: ...
    def times(self, flow: Flow, factor: float | Series) -> Flow: ...
    def new_size(self, device: str) -> Any: ...
    def supply(self, carrier: Carrier, flow: Flow, most_kw: float | Series, *, free: bool = ...) -> None: ...
    def use(self, carrier: Carrier, flow: Flow, most_kw: float | Series) -> None: ...
    def pay(self, flow: Flow, per_kwh: float | Series) -> None: ...
    def require(self, name: str, rule: Callable[[int], Any], steps: Iterable[int] | None = ...) -> None: ...
    def never_both(self, name: str, first: Sequence[Flow], second: Sequence[Flow]) -> None: ...
    def off_or_above(self, name: str, flow: Flow, least_kw: float) -> None: ...


@dataclass(frozen=True, eq=False, kw_only=True)
class Device(ABC):
    """A device as plain numbers. `size` is what exists, in `unit`."""

    kind: ClassVar[str]
    title: ClassVar[str]
    unit: ClassVar[str] = "kW"
    gives: ClassVar[tuple[Carrier, ...]] = ()  # the first is what its size counts
    takes: ClassVar[tuple[Carrier, ...]] = ()

    name: str
    size: float
    om_per_kwh: float
    invest: Investment | None = None

    @abstractmethod
    def add_to(self, site: Site) -> None:
        """Its variables, equations and costs."""

    @abstractmethod
    def breaches(self, flows: Mapping[str, Series], clock: Clock) -> Iterator[Breach]:
        """Its physics a second time, for a device that is built. It must share no code with `add_to`."""

    @property
    def column(self) -> str:
        return f"{self.name}_kw"

    def ports(self) -> list[Port]:
        signs = dict.fromkeys(self.gives, 1) | dict.fromkeys(self.takes, -1)
        return [
            Port(f"{self.name}_{carrier}_kw" if place else self.column, carrier, sign)
            for place, (carrier, sign) in enumerate(signs.items())
        ]

    def columns(self) -> list[str]:
        """In the schedules' tables, which have one column for all gas."""
        return [port.column for port in self.ports() if port.carrier != GAS]

    def maintained_flows(self) -> list[str]:
        """Those that cost `om_per_kwh`."""
        return [self.column]

    def derived_flows(self, values: Mapping[str, Series]) -> dict[str, Series]:
        """What a schedule holds beside the variables. Several devices may add to one flow."""
        return {}

    def inner_flows(self) -> list[str]:
        """Those of `derived_flows` that only its check needs."""
        return []

    def fixed_flows(self) -> dict[str, Series]:
        """All its flows, if it only takes electricity and there is nothing to choose."""
        return {}

    def usual_use_kw(self) -> Series | None:
        """Of electricity, roughly, if it has a demand of its own."""
        return None

    def habits(self) -> dict[str, float]:
        """Weights on the variables that its owner keeps low where that costs nothing."""
        return {}

    def carried_into(self, steps: list[int]) -> NDArray[np.bool_]:
        """Whether those first steps of days depend on the day before."""
        return np.zeros(len(steps), dtype=bool)

    def shortfall(self) -> str | None:
        """Why it cannot meet a demand of its own, whatever the rest of its party does."""
        return None

    @property
    def has_minimum_load(self) -> bool:
        return False

    @property
    def most_size(self) -> float:
        return self.size + (self.invest.up_to if self.invest else 0.0)

    def with_new(self, size: float) -> Self:
        """Once that much is built."""
        return dataclasses.replace(self, size=self.size + size, invest=None)

    def scaled(self, share: float) -> Self:
        invest = self.invest and dataclasses.replace(self.invest, up_to=self.invest.up_to * share)
        return dataclasses.replace(self, size=self.size * share, invest=invest)
