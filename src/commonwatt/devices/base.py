"""What every device has, and what its equations may ask of the model."""

import dataclasses
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, ClassVar, Literal, Protocol, Self

import numpy as np
from numpy.typing import NDArray

from commonwatt.devices.investment import Invest, Investment
from commonwatt.spec.fields import Section

Series = NDArray[np.float64]
Carrier = Literal["electricity", "heat"]
CARRIERS: tuple[Carrier, ...] = ("electricity", "heat")
Cycle = Literal["day", "period"]


@dataclass(frozen=True)
class Flow:
    """A multiple of one Pyomo variable in each step."""

    name: str  # of the variable
    variables: Sequence[Any]
    factor: float = 1.0

    def __getitem__(self, step: int) -> Any:
        return self.variables[step] if self.factor == 1 else self.factor * self.variables[step]

    def times(self, factor: float) -> "Flow":
        return Flow(self.name, self.variables, self.factor * factor)


class Site(Protocol):
    """See `dispatch.site`."""

    step_h: float
    steps_after_midnight: list[int]

    def before_in(self, cycle: Cycle) -> list[int]: ...
    def variable(self, name: str, most: float | Series = ..., *, is_power: bool = ...) -> Flow: ...
    def data(self, values: float | Series) -> Sequence[Any]: ...
    def new_size(self, device: str) -> Any: ...
    def supply(self, carrier: Carrier, flow: Flow, most_kw: float | Series, *, free: bool = ...) -> None: ...
    def use(self, carrier: Carrier, flow: Flow, most_kw: float | Series) -> None: ...
    def burn(self, gas: Flow) -> None: ...
    def pay(self, flow: Flow, per_kwh: float | Series) -> None: ...
    def require(self, name: str, rule: Callable[[int], Any], steps: Iterable[int] | None = ...) -> None: ...
    def never_both(self, name: str, first: Sequence[Flow], second: Sequence[Flow]) -> None: ...
    def off_or_above(self, name: str, flow: Flow, least_kw: float) -> None: ...


@dataclass(frozen=True, eq=False, kw_only=True)
class Device(ABC):
    """A device as plain numbers. `size` is what exists, in `unit`."""

    name: ClassVar[str]
    title: ClassVar[str]
    unit: ClassVar[str] = "kW"
    burns_gas: ClassVar[bool] = False
    can_export: ClassVar[bool] = False  # with no price for that, a case is refused

    size: float
    om_per_kwh: float
    invest: Investment | None = None

    @abstractmethod
    def add_to(self, site: Site) -> None:
        """Its variables, equations and costs."""

    @classmethod
    def maintained_flows(cls) -> tuple[str, ...]:
        """Those that cost `om_per_kwh`."""
        return (f"{cls.name}_kw",)

    def derived_flows(self, flows: Mapping[str, Series]) -> dict[str, Series]:
        """What a schedule shows beside the variables. Several devices may add to one flow."""
        return {}

    @property
    def most_size(self) -> float:
        return self.size + (self.invest.up_to if self.invest else 0.0)

    def with_new(self, size: float) -> Self:
        """Once that much is built."""
        return dataclasses.replace(self, size=self.size + size, invest=None)

    def scaled(self, share: float) -> Self:
        invest = self.invest and dataclasses.replace(self.invest, up_to=self.invest.up_to * share)
        return dataclasses.replace(self, size=self.size * share, invest=invest)

    def _add_output(self, site: Site) -> tuple[Flow, Any]:
        """An output of at most the device's size, and that size, which may hold a variable."""
        output = site.variable(f"{self.name}_kw", self.most_size)
        site.pay(output, self.om_per_kwh)
        if not self.invest:
            return output, self.size
        size = self.size + site.new_size(self.name)
        site.require(f"{self.name}_size", lambda t: output[t] <= size)
        return output, size


class DeviceKeys(Section):
    """A device in a case file. Each kind adds its terms, and `kw` or `kwh`."""

    device: ClassVar[type[Device]]

    invest: Invest | None = None

    @property
    def size(self) -> float | None:
        return getattr(self, self.device.unit.lower())

    @property
    def is_installed(self) -> bool:
        """A device of size zero is none, so that a sweep may start there."""
        return bool(self.size or self.invest.up_to) if self.invest else self.size != 0

    def model_post_init(self, _: Any) -> None:
        if self.size is None and self.invest is None:
            raise ValueError(f"it needs `{self.device.unit.lower()}`, or `invest`")

    def as_device(self, investment: Investment | None) -> Device:
        names = {field.name for field in dataclasses.fields(self.device)} - {"size", "invest", "cycle"}
        terms = {name: getattr(self, name) for name in names}
        return self.device(size=self.size or 0.0, invest=investment, **terms)
