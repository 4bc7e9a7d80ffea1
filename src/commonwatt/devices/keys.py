"""A device in a case file, and what it may ask of the case's data."""

import dataclasses
from typing import Any, ClassVar, Protocol, Self

import numpy as np
from numpy.typing import NDArray

from commonwatt.devices.base import Device, Series
from commonwatt.devices.investment import Finance, Invest, Investment
from commonwatt.spec.fields import Amount, FileRef, Section


class Inputs(Protocol):
    """For one device of one party. Series have a value for each step. See `case.inputs.devices`."""

    name: str
    investment: Investment | None
    finance: Finance | None  # if anybody may build anything
    step_h: float
    step_count: int
    is_dated: bool

    def weather(self, element: str, default: float | None = None) -> Series: ...
    def light_w_m2(self, tilt: float | None, azimuth: float | None) -> tuple[Series, Series]: ...
    def cop(self, key: str) -> float | Series: ...
    def sessions(self, ref: FileRef, most_kw: float) -> NDArray[np.float64]: ...
    def minutes_within(self, windows: tuple[str, ...]) -> tuple[NDArray[np.bool_], int]: ...
    def error(self, cause: str, key: str) -> Exception: ...
    def output_kw(self, rating_kw: float | None) -> Series: ...
    def while_present(self, power_kw: Series) -> Series: ...
    def notice(self, text: str) -> None: ...


class DeviceKeys(Section):
    """Each kind adds `kw` or `kwh`, and its figures, which a case may also set for all under `technologies`."""

    device: ClassVar[type[Device]]
    own_keys: ClassVar[tuple[str, ...]] = ("kind", "kw", "kwh", "invest")  # which are no figures
    words: ClassVar[
        dict[str, tuple[str, str]]
    ] = {}  # what a figure is called, if not as its key, and its unit

    kind: str
    invest: Invest | None = None
    om_per_kwh: Amount = 0.001

    @classmethod
    def figures(cls) -> list[str]:
        return sorted((key for key in cls.model_fields if key not in cls.own_keys), key="om_per_kwh".__eq__)

    @property
    def size(self) -> float | None:
        return getattr(self, self.device.unit.lower())

    @property
    def is_installed(self) -> bool:
        """A device of size zero is none, so that a sweep may start there."""
        return bool(self.size or self.invest.up_to) if self.invest else self.size != 0

    @property
    def output_file(self) -> FileRef | None:
        return None

    @property
    def weather_elements(self) -> tuple[str, ...]:
        """One that ends in ? is used if the file has it."""
        return ()

    def completed(self, is_in_plane: bool) -> Self:
        """With the defaults that depend on whether the weather's irradiance is that of a tilted plane."""
        return self

    def why_idle(self, key: str) -> str | None:
        """The reason, if that key changes nothing."""
        return "its `up_to` is 0" if key == "invest" and self.invest and not self.invest.up_to else None

    def model_post_init(self, _: Any) -> None:
        if self.size is None and self.invest is None:
            raise ValueError(f"it needs `{self.device.unit.lower()}`, or `invest`")

    def build(self, inputs: Inputs, **numbers: Any) -> Device:
        """The device gets each figure that it has a field for."""
        fields = {field.name for field in dataclasses.fields(self.device)}
        figures = {key: getattr(self, key) for key in self.figures() if key in fields}
        common: dict[str, Any] = {"name": inputs.name, "size": self.size or 0.0, "invest": inputs.investment}
        return self.device(**figures | common | numbers)
