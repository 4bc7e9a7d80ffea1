"""The flows of the mean day, and how each looks."""

from collections.abc import Iterator, Sequence
from itertools import cycle
from typing import Any, Literal, NamedTuple

import pandas as pd

from commonwatt.devices.carriers import CARRIERS, outlet
from commonwatt.report.figures import style
from commonwatt.report.tables import CaseResults

NOISE_KW = 1e-4  # below this a flow is the solver's rounding


class Flow(NamedTuple):
    """Flows with one title share an entry in the legend."""

    column: str  # of mean_day.csv
    carrier: str
    role: Literal["source", "use", "stored"]
    title: str
    colour: str
    hatch: str = ""


_DEMAND = "Demand", "#D4D4D4"
_SHIFTING = "Load shifting", style.INDIGO
_STORAGE = "Storage", style.PURPLE
_OUTSIDE = "Bought or sold outside", "#8C8C8C"
_COMMUNITY = "From or to the community", style.BLUE
_VENTED = "Vented", "white", "/////"
_STORED = "Stored energy, kWh (right axis)", style.INK
# A stack has the demand at the axis, then the devices, then these.
_OUTER_TITLES = [look[0] for look in (_SHIFTING, _STORAGE, _OUTSIDE, _COMMUNITY, _VENTED, _STORED)]

_FURTHER_COLOURS = ("#44AA99", "#882255", "#117733", "#AA4499", "#999933")
_HATCHES = ("\\\\\\", "...", "xxx", "---")

# The figure's CSV file has these columns in every case. All others follow from the case's carriers and devices.
_RELEASED = (
    Flow("electricity_demand_kw", "electricity", "use", *_DEMAND),
    Flow("pv_kw", "electricity", "source", "PV", style.YELLOW),
    Flow("wind_kw", "electricity", "source", "Wind", style.SKY),
    Flow("chp_kw", "electricity", "source", "CHP", style.RED),
    Flow("heat_pump_electricity_kw", "electricity", "use", "Heat pump", style.GREEN),
    Flow("electricity_shift_down_kw", "electricity", "source", *_SHIFTING),
    Flow("electricity_shift_up_kw", "electricity", "use", *_SHIFTING),
    Flow("battery_discharge_kw", "electricity", "source", *_STORAGE),
    Flow("battery_charge_kw", "electricity", "use", *_STORAGE),
    Flow("electricity_import_kw", "electricity", "source", *_OUTSIDE),
    Flow("electricity_export_kw", "electricity", "use", *_OUTSIDE),
    Flow("electricity_take_kw", "electricity", "source", *_COMMUNITY),
    Flow("electricity_give_kw", "electricity", "use", *_COMMUNITY),
    Flow("heat_demand_kw", "heat", "use", *_DEMAND),
    Flow("chp_heat_kw", "heat", "source", "CHP", style.RED),
    Flow("heat_pump_kw", "heat", "source", "Heat pump", style.GREEN),
    Flow("boiler_kw", "heat", "source", "Boiler", style.ORANGE),
    Flow("heat_shift_down_kw", "heat", "source", *_SHIFTING),
    Flow("heat_shift_up_kw", "heat", "use", *_SHIFTING),
    Flow("heat_store_discharge_kw", "heat", "source", *_STORAGE),
    Flow("heat_store_charge_kw", "heat", "use", *_STORAGE),
    Flow("heat_import_kw", "heat", "source", *_OUTSIDE),
    Flow("heat_take_kw", "heat", "source", *_COMMUNITY),
    Flow("heat_give_kw", "heat", "use", *_COMMUNITY),
    Flow("vented_kw", "heat", "use", *_VENTED),
    Flow("battery_kwh", "electricity", "stored", *_STORED),
    Flow("heat_store_kwh", "heat", "stored", *_STORED),
    Flow("metered_injection_kw", "electricity", "source", "Measured injection", "#B8A038"),
)


class MeanDay:
    """A case's flows by hour and party."""

    def __init__(self, results: CaseResults) -> None:
        self.table, self.note = results.table("mean_day"), _day_note(results)
        self.carriers = [carrier for carrier in CARRIERS if f"{carrier}_demand_kw" in self.table]
        flows = {flow.column: flow for flow in _RELEASED}
        for flow in (*_of_carriers(self.carriers), *_of_devices(results.info("case").get("devices", ()))):
            flows.setdefault(flow.column, flow)
        self.flows = [flow for flow in flows.values() if flow.column in self.table]

    def shown_carriers(self) -> list[str]:
        """Those that flow, and the first in any case."""
        flowing = {flow.carrier for flow in self.flows if self.table[flow.column].max() >= NOISE_KW}
        return [carrier for carrier in self.carriers if carrier in flowing or carrier == self.carriers[0]]

    def layers(self) -> list[Flow]:
        """From the axis outwards."""
        places = {title: place for place, title in enumerate(_OUTER_TITLES, 1)}
        return sorted(self.flows, key=lambda flow: places.get(flow.title, 0))

    def of(self, columns: Sequence[str]) -> pd.DataFrame:
        """A column that the case lacks is zero."""
        return self.table.reindex(columns=["hour", "member", *columns], fill_value=0.0)


def _of_carriers(carriers: Sequence[str]) -> Iterator[Flow]:
    """`heat_take_kw` looks like `electricity_take_kw`."""
    for carrier in carriers:
        for flow in _RELEASED:
            if flow.column.startswith("electricity_"):
                yield flow._replace(column=flow.column.replace("electricity", carrier), carrier=carrier)
        yield Flow(outlet(carrier), carrier, "use", *_VENTED)


def _of_devices(devices: Sequence[dict[str, Any]]) -> Iterator[Flow]:
    """Devices of one kind share a colour, and those with names of their own differ by their hatching."""
    colours, spare = {flow.title: flow.colour for flow in _RELEASED}, cycle(_FURTHER_COLOURS)
    hatches = {device["kind"]: cycle(_HATCHES) for device in devices}
    for device in devices:
        if device["title"] not in colours and not device["level"]:
            colours[device["title"]] = next(spare)
        look: tuple[str, ...] = _STORAGE if device["level"] else (device["title"], colours[device["title"]])
        if device["name"] != device["kind"] and not device["level"]:
            look = f"{look[0]}: {device['name']}", look[1], next(hatches[device["kind"]])
        for port in device["flows"]:
            yield Flow(port["column"], port["carrier"], "source" if port["sign"] > 0 else "use", *look)
        if device["level"]:
            yield Flow(device["level"], device["flows"][0]["carrier"], "stored", *_STORED)


def _day_note(results: CaseResults) -> str:
    """Says what the day shown is; empty if the case is a single day."""
    case = results.info("case")
    if case["typical_days"]:
        return f"Weighted mean day of the typical days that stand for {case['days']:,.0f} days. "
    return f"Mean day of {case['days']:,.0f} days. " if case["days"] > 1 else ""
