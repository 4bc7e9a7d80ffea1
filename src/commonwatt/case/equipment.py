"""The equipment in a case file. A `...Terms` holds what `technologies` may set for all members."""

from typing import Annotated, Self

from pydantic import Field, model_validator

from commonwatt.case.fields import Amount, Efficiency, FileRef, Section, Share


class PvTerms(Section):
    efficiency: Efficiency = 0.9
    temperature_coefficient: Annotated[float, Field(ge=-0.02, le=0.02)] = -0.005
    om_per_kwh: Amount = 0.002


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


class ChpTerms(Section):
    efficiency: Efficiency = 0.38
    heat_recovery: Share = 0.8
    min_load: Share = 0.25
    ramp_per_hour: Annotated[float, Field(gt=0, le=4)] = 0.5
    om_per_kwh: Amount = 0.005


class BoilerTerms(Section):
    # The limit is that of a condensing boiler, by the lower heating value.
    efficiency: Annotated[float, Field(gt=0, le=1.11)] = 0.85
    om_per_kwh: Amount = 0.001


class HeatPumpTerms(Section):
    cop: Annotated[float, Field(gt=0, le=15)] = 3
    om_per_kwh: Amount = 0.001


class BatteryTerms(Section):
    charge_efficiency: Efficiency = 0.95
    discharge_efficiency: Efficiency = 0.95
    c_rate: Annotated[float, Field(gt=0, le=10)] = 0.5
    depth_of_discharge: Efficiency = 0.8
    om_per_kwh: Amount = 0.002


class HeatStoreTerms(BatteryTerms):
    c_rate: Annotated[float, Field(gt=0, le=10)] = 0.25
    depth_of_discharge: Efficiency = 0.9
    om_per_kwh: Amount = 0.001


class Technologies(Section):
    pv: PvTerms = PvTerms()
    wind: WindTerms = WindTerms()
    chp: ChpTerms = ChpTerms()
    boiler: BoilerTerms = BoilerTerms()
    heat_pump: HeatPumpTerms = HeatPumpTerms()
    battery: BatteryTerms = BatteryTerms()
    heat_store: HeatStoreTerms = HeatStoreTerms()


class Plant(Section):
    kw: Amount | None = None
    output: FileRef | None = None

    @model_validator(mode="after")
    def _has_a_size(self) -> Self:
        if self.kw is None and self.output is None:
            raise ValueError("it needs `kw`, or a file of measured `output`")
        return self

    @property
    def needs_weather(self) -> bool:
        return self.output is None and bool(self.kw)


class Pv(PvTerms, Plant):
    pass


class Wind(WindTerms, Plant):
    pass


class Chp(ChpTerms):
    kw: Amount


class Boiler(BoilerTerms):
    kw: Amount


class HeatPump(HeatPumpTerms):
    kw: Amount


class Battery(BatteryTerms):
    kwh: Amount


class HeatStore(HeatStoreTerms):
    kwh: Amount


class Equipment(Section):
    pv: Pv | None = None
    wind: Wind | None = None
    chp: Chp | None = None
    boiler: Boiler | None = None
    heat_pump: HeatPump | None = None
    battery: Battery | None = None
    heat_store: HeatStore | None = None

    def installed(self) -> dict[str, Section]:
        """A device of size zero is none, so that a sweep may start there."""
        return {
            name: device
            for name, device in self
            if device and 0 not in (vars(device).get(size) for size in ("kw", "kwh"))
        }
