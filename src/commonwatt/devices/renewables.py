"""PV and wind: output up to what the weather, or a measured series, makes available (eq. 2-3)."""

import dataclasses
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Annotated, Any, ClassVar, Self

import numpy as np
from pydantic import Field, model_validator

from commonwatt.devices.base import Device, DeviceKeys, Series, Site
from commonwatt.devices.investment import Investment
from commonwatt.spec.fields import LARGEST, Amount, Efficiency, FileRef, Section


@dataclass(frozen=True, eq=False, kw_only=True)
class Renewable(Device):
    can_export = True

    available_kw: Series  # of what exists
    new_per_kw: Series | None = None  # of each new kW; given with `invest`

    def add_to(self, site: Site) -> None:
        most_kw = self.with_new(self.invest.up_to).available_kw if self.invest else self.available_kw
        output = site.variable(f"{self.name}_kw", most_kw)
        if self.invest and self.new_per_kw is not None:
            new_kw = site.new_size(self.name)
            per_kw, existing_kw = site.data(-self.new_per_kw), site.data(self.available_kw)
            site.require(f"{self.name}_size", lambda t: output[t] + per_kw[t] * new_kw <= existing_kw[t])
        site.supply("electricity", output, most_kw, free=True)
        site.pay(output, self.om_per_kwh)

    def derived_flows(self, flows: Mapping[str, Series]) -> dict[str, Series]:
        return {"curtailed_kw": self.available_kw - flows[f"{self.name}_kw"]}

    def with_new(self, size: float) -> Self:
        added_kw = 0.0 if self.new_per_kw is None else size * self.new_per_kw
        return dataclasses.replace(
            super().with_new(size), available_kw=self.available_kw + added_kw, new_per_kw=None
        )

    def scaled(self, share: float) -> Self:
        return dataclasses.replace(super().scaled(share), available_kw=self.available_kw * share)


class Pv(Renewable):
    name, title = "pv", "PV"


class Wind(Renewable):
    name, title = "wind", "Wind"


class PlantKeys(DeviceKeys):
    device: ClassVar[type[Renewable]]
    weather_elements: ClassVar[tuple[str, ...]]

    kw: Amount | None = None
    output: FileRef | None = None
    output_of_kw: Annotated[float, Field(gt=0, le=LARGEST)] | None = None
    om_per_kwh: Amount

    def model_post_init(self, _: Any) -> None:
        if self.kw is None and self.output is None and self.invest is None:
            raise ValueError("it needs `kw`, a file of measured `output`, or `invest`")
        if self.invest and self.output and self.output_of_kw is None:
            raise ValueError("`invest` needs `output_of_kw`, the size of the plant that gave this `output`")

    @property
    def needs_weather(self) -> bool:
        return self.output is None and self.is_installed

    def weather_per_kw(self, weather: Mapping[str, Series]) -> Series:
        raise NotImplementedError

    def as_plant(
        self, measured_kw: Series | None, weather: Mapping[str, Series], investment: Investment | None
    ) -> Renewable:
        """From `output` if there is one, else from the weather."""
        if measured_kw is not None and self.output_of_kw is None:
            size_kw = self.kw or float(measured_kw.max())
            return self.device(size=size_kw, available_kw=measured_kw, om_per_kwh=self.om_per_kwh)
        per_kw = (
            self.weather_per_kw(weather) if measured_kw is None else measured_kw / (self.output_of_kw or 1)
        )
        size_kw = self.kw if self.kw is not None else 0.0 if self.invest else self.output_of_kw or 0.0
        return self.device(
            size=size_kw,
            available_kw=size_kw * per_kw,
            om_per_kwh=self.om_per_kwh,
            invest=investment,
            new_per_kw=per_kw if investment else None,
        )


class PvTerms(Section):
    efficiency: Efficiency = 0.9
    temperature_coefficient: Annotated[float, Field(ge=-0.02, le=0.02)] = -0.005
    om_per_kwh: Amount = 0.002


class PvKeys(PvTerms, PlantKeys):
    device = Pv
    weather_elements = ("irradiance", "temperature")

    def weather_per_kw(self, weather: Mapping[str, Series]) -> Series:
        heat_factor = 1 + self.temperature_coefficient * (weather["temperature"] - 25)
        return self.efficiency * np.maximum(weather["irradiance"], 0) / 1000 * np.maximum(heat_factor, 0)


class WindTerms(Section):
    cut_in_m_s: Amount = 3
    rated_m_s: Amount = 12
    cut_out_m_s: Amount = 25
    om_per_kwh: Amount = 0.003

    @model_validator(mode="after")
    def _speeds_rise(self) -> Self:
        if not self.cut_in_m_s < self.rated_m_s <= self.cut_out_m_s:
            raise ValueError("the speeds must rise from cut_in_m_s over rated_m_s to cut_out_m_s")
        return self


class WindKeys(WindTerms, PlantKeys):
    device = Wind
    weather_elements = ("wind",)

    def weather_per_kw(self, weather: Mapping[str, Series]) -> Series:
        rising = (weather["wind"] - self.cut_in_m_s) / (self.rated_m_s - self.cut_in_m_s)
        return np.clip(rising, 0, 1) * (weather["wind"] < self.cut_out_m_s)
