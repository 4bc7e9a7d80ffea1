"""A plant whose output is up to what the weather, or a measured series, makes available."""

import dataclasses
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Annotated, Any, ClassVar, Self

from pydantic import Field

from commonwatt.devices.base import Breach, Clock, Device, Series, Site
from commonwatt.devices.keys import DeviceKeys, Inputs
from commonwatt.spec.fields import LARGEST, Amount, FileRef


@dataclass(frozen=True, eq=False, kw_only=True)
class Plant(Device):
    gives = ("electricity",)
    needs_sun: ClassVar[bool] = False

    available_kw: Series  # of what exists
    new_per_kw: Series | None = None  # of each new kW; given with `invest`
    # By year of an investment, the output of what exists and of what is new, over that in the series above.
    ageing: tuple[tuple[float, ...], tuple[float, ...]] | None = None

    def add_to(self, site: Site) -> None:
        most_kw = self.with_new(self.invest.up_to).available_kw if self.invest else self.available_kw
        output = site.variable(self.column, most_kw)
        if self.invest and self.new_per_kw is not None:
            new_kw = site.new_size(self.name)
            per_kw, existing_kw = site.data(-self.new_per_kw), site.data(self.available_kw)
            site.require(f"{self.name}_size", lambda t: output[t] + per_kw[t] * new_kw <= existing_kw[t])
        site.supply("electricity", output, most_kw, free=True)
        site.pay(output, self.om_per_kwh)

    def breaches(self, flows: Mapping[str, Series], clock: Clock) -> Iterator[Breach]:
        yield "output", flows[self.column] - self.available_kw

    def derived_flows(self, values: Mapping[str, Series]) -> dict[str, Series]:
        return {"curtailed_kw": self.available_kw - values[self.column]}

    def with_new(self, size: float) -> Self:
        available_kw = (
            self.available_kw if self.new_per_kw is None else self.available_kw + size * self.new_per_kw
        )
        return dataclasses.replace(super().with_new(size), available_kw=available_kw, new_per_kw=None)

    def in_first_year(self) -> Self:
        if not self.ageing:
            return self
        new_per_kw = None if self.new_per_kw is None else self.new_per_kw * self.ageing[1][0]
        return dataclasses.replace(
            self, available_kw=self.available_kw * self.ageing[0][0], new_per_kw=new_per_kw, ageing=None
        )

    def scaled(self, share: float) -> Self:
        return dataclasses.replace(super().scaled(share), available_kw=self.available_kw * share)


class PlantKeys(DeviceKeys):
    own_keys = (*DeviceKeys.own_keys, "output", "output_of_kw")

    kw: Amount | None = None
    output: FileRef | None = None
    output_of_kw: Annotated[float, Field(gt=0, le=LARGEST)] | None = None

    def model_post_init(self, _: Any) -> None:
        if self.kw is None and self.output is None and self.invest is None:
            raise ValueError("it needs `kw`, a file of measured `output`, or `invest`")
        if self.invest and self.output and self.output_of_kw is None:
            raise ValueError("`invest` needs `output_of_kw`, the size of the plant that gave this `output`")

    @property
    def output_file(self) -> FileRef | None:
        return self.output

    @property
    def weather_elements(self) -> tuple[str, ...]:
        return () if self.output else self.elements

    @property
    def elements(self) -> tuple[str, ...]:
        raise NotImplementedError

    def why_idle(self, key: str) -> str | None:
        if self.output is None and key == "output_of_kw":
            return "there is no measured `output` to scale"
        if self.output and key == "kw" and self.output_of_kw is None:
            return "the measured `output` is taken as it is. To scale it, give `output_of_kw`"
        if self.output and key not in PlantKeys.model_fields:
            return "the `output` is measured"
        return super().why_idle(key)

    def weather_per_kw(self, inputs: Inputs) -> Series:
        raise NotImplementedError

    def build(self, inputs: Inputs, **numbers: Any) -> Device:
        """From `output` if there is one, else from the weather."""
        if self.output is None:
            per_kw = self.weather_per_kw(inputs)
        elif self.output_of_kw:
            per_kw = inputs.output_kw(self.output_of_kw) / self.output_of_kw
        else:
            measured_kw = inputs.output_kw(self.kw)
            return super().build(inputs, size=self.kw or float(measured_kw.max()), available_kw=measured_kw)
        size_kw = self.kw if self.kw is not None else 0.0 if self.invest else self.output_of_kw or 0.0
        new_per_kw = inputs.while_present(per_kw) if inputs.investment else None
        return super().build(
            inputs, size=size_kw, available_kw=inputs.while_present(size_kw * per_kw), new_per_kw=new_per_kw
        )
