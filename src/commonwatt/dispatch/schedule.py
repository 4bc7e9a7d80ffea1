"""A coalition's schedule as arrays, and the bills and emissions that follow from it."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from commonwatt.case.community import CARRIERS, Horizon, Member, Series
from commonwatt.dispatch.problem import Problem

FLOWS = (
    *(
        f"{carrier}_{flow}_kw"
        for carrier in CARRIERS
        for flow in ("demand", "import", "take", "give", "shift_up", "shift_down")
    ),
    *("electricity_export_kw", "pv_kw", "wind_kw", "curtailed_kw", "chp_kw", "chp_heat_kw", "boiler_kw"),
    *("heat_pump_kw", "heat_pump_electricity_kw", "vented_kw", "gas_kw"),
    *(
        f"{store}_{flow}"
        for store in ("battery", "heat_store")
        for flow in ("charge_kw", "discharge_kw", "kwh")
    ),
)
Flows = dict[str, Series]
ROUNDING = 1e-7  # relative; CBC's solution files hold 8 digits


class Totals(NamedTuple):
    """A coalition's figures, summed over weighted days. Its relative gap is `slack / gap_scale`."""

    cost: float
    emissions_t: float
    slack: float  # the cost less its proven bound
    gap_scale: float


@dataclass(frozen=True, eq=False)
class Schedule:
    flows: NDArray[np.float64]  # member, FLOWS, step
    marginal_per_kwh: NDArray[np.float64]  # CARRIERS, step; zero where not shared
    cost: Series  # by day, unweighted, like the rest
    emissions_t: Series
    cost_bound: Series
    imbalance_kw: Series

    def of_member(self, index: int) -> Flows:
        return dict(zip(FLOWS, self.flows[index], strict=True))

    def totals(self, horizon: Horizon) -> Totals:
        weights = np.array([day.weight for day in horizon.days])
        by_day = (self.cost, self.emissions_t, self.cost - self.cost_bound, gap_scale(self.cost))
        return Totals(*(float(weights @ figure) for figure in by_day))

    @classmethod
    def joined(cls, parts: Sequence["Schedule"]) -> "Schedule":
        """Consecutive runs of days as one."""
        return cls(
            **{name: np.concatenate([vars(part)[name] for part in parts], -1) for name in vars(parts[0])}
        )

    @classmethod
    def side_by_side(cls, parts: Sequence["Schedule"]) -> "Schedule":
        """Members who share nothing as one coalition."""
        return cls(
            flows=np.concatenate([part.flows for part in parts]),
            marginal_per_kwh=parts[0].marginal_per_kwh,
            cost=np.sum([part.cost for part in parts], axis=0),
            emissions_t=np.sum([part.emissions_t for part in parts], axis=0),
            cost_bound=np.sum([part.cost_bound for part in parts], axis=0),
            imbalance_kw=np.max([part.imbalance_kw for part in parts], axis=0),
        )


def emissions_t_by_day(problem: Problem, flows: Flows) -> Series:
    kg_per_kwh = problem.carbon.kg_per_kwh
    kg_per_h = flows["gas_kw"] * kg_per_kwh["gas"]
    for carrier in CARRIERS:
        kg_per_h = kg_per_h + flows[f"{carrier}_import_kw"] * kg_per_kwh[carrier]
    return sum_by_day(problem, kg_per_h) / 1000


def bills_by_day(problem: Problem, member: Member, flows: Flows) -> dict[str, Series]:
    """Eq. 1 without its internal payments. Written apart from the objective, which it checks."""
    electricity, heat = member.connections["electricity"], member.connections["heat"]
    maintenance, shifting, network = np.zeros((3, len(problem.horizon.times)))
    for name in ("pv", "wind", "chp", "boiler", "heat_pump"):
        if device := getattr(member, name):
            maintenance += device.om_per_kwh * flows[f"{name}_kw"]
    for name in ("battery", "heat_store"):
        if store := getattr(member, name):
            maintenance += store.om_per_kwh * (flows[f"{name}_charge_kw"] + flows[f"{name}_discharge_kw"])
    for carrier, terms in member.shifting.items():
        shifting += terms.cost_per_kwh * (flows[f"{carrier}_shift_up_kw"] + flows[f"{carrier}_shift_down_kw"])
    for carrier, wires in problem.networks.items():
        network += wires.charge_per_kwh * flows[f"{carrier}_take_kw"]
    starts = [day.start for day in problem.horizon.days]
    return {
        "electricity": sum_by_day(problem, electricity.buy_per_kwh * flows["electricity_import_kw"]),
        "feed_in": -sum_by_day(problem, electricity.sell_per_kwh * flows["electricity_export_kw"]),
        "heat": sum_by_day(problem, heat.buy_per_kwh * flows["heat_import_kw"]),
        "gas": sum_by_day(problem, member.gas_per_kwh * flows["gas_kw"]),
        "carbon_tax": problem.carbon.tax_per_t * emissions_t_by_day(problem, flows),
        "maintenance": sum_by_day(problem, maintenance),
        "shifting": sum_by_day(problem, shifting),
        "peak_charge": electricity.peak_per_kw_day
        * np.maximum.reduceat(flows["electricity_import_kw"], starts)
        + heat.peak_per_kw_day * np.maximum.reduceat(flows["heat_import_kw"], starts),
        "network_charge": sum_by_day(problem, network),
    }


def sum_by_day(problem: Problem, per_hour: Series) -> Series:
    return np.add.reduceat(per_hour, [day.start for day in problem.horizon.days], -1) * problem.horizon.step_h


def gap_scale(cost: Series | float) -> Series:
    """What a day's gap is relative to. A cost near zero would ask for more digits than solvers have."""
    return np.maximum(np.abs(cost), 1.0)
