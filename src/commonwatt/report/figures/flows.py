"""The flows of the mean day: the one place where figures name carriers and kinds of device."""

from collections.abc import Sequence
from typing import Literal, NamedTuple

import pandas as pd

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
_OTHER = "Other", "white", "....."
_STORED = "Stored energy, kWh (right axis)", style.INK
# A stack has the demand at the axis, then the devices, then these.
_OUTER_TITLES = [look[0] for look in (_SHIFTING, _STORAGE, _OUTSIDE, _COMMUNITY, _VENTED, _OTHER, _STORED)]

# In the order of the columns of the figure's CSV file, so new flows go last.
FLOWS = (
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
    """A case's flows by hour and party. An unlisted carrier is known by its demand, and every balance closes."""

    def __init__(self, results: CaseResults, known: Sequence[Flow] = FLOWS) -> None:
        self.table = results.table("mean_day").copy()
        self.flows = [flow for flow in known if flow.column in self.table]
        unlisted = self.table.columns.drop([flow.column for flow in self.flows])
        others = [column.removesuffix("_demand_kw") for column in unlisted if column.endswith("_demand_kw")]
        self.carriers = list(dict.fromkeys([*(flow.carrier for flow in self.flows), *others]))
        for carrier in self.carriers:
            self._add_as_for_electricity(carrier, known)
            self._add_what_is_missing(carrier)
        self.note = _day_note(results)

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

    def _add_as_for_electricity(self, carrier: str, known: Sequence[Flow]) -> None:
        """`cooling_take_kw` looks like `electricity_take_kw`, unless it has a row of its own."""
        unlisted = set(self.table) - {flow.column for flow in self.flows}
        for flow in known:
            column = flow.column.replace("electricity_", f"{carrier}_", 1)
            if flow.column.startswith("electricity_") and column in unlisted:
                self.flows.append(flow._replace(column=column, carrier=carrier))

    def _add_what_is_missing(self, carrier: str) -> None:
        """A name does not tell on which side an unlisted flow belongs, but the balance tells their sum."""
        sources_kw, uses_kw = (
            self.table[[f.column for f in self.flows if (f.carrier, f.role) == (carrier, role)]].sum(axis=1)
            for role in ("source", "use")
        )
        for flow, kw in (
            (Flow(f"{carrier}_other_source_kw", carrier, "source", *_OTHER), uses_kw - sources_kw),
            (Flow(f"{carrier}_other_use_kw", carrier, "use", *_OTHER), sources_kw - uses_kw),
        ):
            if kw.max() >= NOISE_KW * max(uses_kw.max(), 1):
                self.table[flow.column] = kw.clip(lower=0).round(6)
                self.flows.append(flow)


def _day_note(results: CaseResults) -> str:
    """Says what the day shown is; empty if the case is a single day."""
    case = results.info("case")
    if case["typical_days"]:
        return f"Weighted mean day of the typical days that stand for {case['days']:,.0f} days. "
    return f"Mean day of {case['days']:,.0f} days. " if case["days"] > 1 else ""
