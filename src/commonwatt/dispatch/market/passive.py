"""Parties with nothing to dispatch: demand, PV, wind, cars that charge at once, and measured registers."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from commonwatt.case.community import Member, Series
from commonwatt.devices.converter import Converter
from commonwatt.dispatch.core.problem import Problem
from commonwatt.dispatch.core.schedule import Flows


@dataclass(frozen=True, eq=False)
class Surplus:
    """What one plant has beyond its owner's need, or a register's injection."""

    kw: Series
    plant: str | None = None
    om_per_kwh: float = 0.0
    is_within_limit: bool = True  # of export

    def is_sold(self, sell_per_kwh: Series) -> NDArray[np.bool_]:
        """Where nobody takes it."""
        return self.is_within_limit & ((self.plant is None) | (sell_per_kwh >= self.om_per_kwh))


def passive_parties(problem: Problem) -> NDArray[np.bool_]:
    """Those for which using their own output first is best in every coalition, whatever the others do."""
    network = problem.networks.get("electricity")
    cheapest_shared: float | Series = math.inf
    if network and network.reward_per_kwh is None:
        cheapest_shared = network.charge_per_kwh + _lowest_ask_per_kwh(problem)
    return np.array([_is_passive(problem, member, cheapest_shared) for member in problem.members])


def _is_passive(problem: Problem, member: Member, cheapest_shared: float | Series) -> bool:
    if any(
        device.invest or not (name in member.plants or device.fixed_flows())
        for name, device in member.devices.items()
    ):
        return False
    if any(shifting.max_share for shifting in member.shifting.values()):
        return False
    contract, demand_kw = member.connections["electricity"], member.usual_use_kw()
    needs_kw = member.demand_kw | {"electricity": own_use(member)[0]}
    for carrier, terms in member.connections.items():
        lowers_peak = carrier in problem.networks and problem.scheme(carrier) == "private"
        if needs_kw[carrier].max() > terms.import_limit_kw or (
            terms.has_peak_charge and lowers_peak and (needs_kw[carrier].any() or terms.peak_counts_export)
        ):
            return False
    if member.injection_kw is not None:
        return bool(member.injection_kw.max() <= contract.export_limit_kw)
    drawn_per_kwh = np.minimum(problem.taxed_buy_per_kwh(member, "electricity"), cheapest_shared)
    if (network := problem.networks.get("electricity")) and network.reward_per_kwh is not None:
        drawn_per_kwh = drawn_per_kwh - np.maximum(network.reward_per_kwh, 0.0)
    return not any(
        (contract.has_peak_charge and contract.peak_counts_export)
        or ((plant.om_per_kwh > drawn_per_kwh) & (plant.available_kw > 0) & (demand_kw > 0)).any()
        for plant in member.plants.values()
    )


def _lowest_ask_per_kwh(problem: Problem) -> Series:
    """No party would rather give a kWh at less than keep it."""
    lowest = np.full(len(problem.horizon.times), math.inf)
    for member in problem.members:
        contract, devices = member.connections["electricity"], member.devices
        givers = member.devices_that("gives", "electricity")
        if member.injection_kw is None and not givers:
            continue
        is_free = contract.export_limit_kw == math.inf and not (
            contract.has_peak_charge and contract.peak_counts_export
        )
        ask = contract.sell_per_kwh if is_free else -math.inf
        if devices and len(member.plants) == len(givers):
            ask = np.maximum(ask, min(plant.om_per_kwh for plant in member.plants.values()))
        elif (
            devices
            and not any(isinstance(device, Converter) for device in givers)
            and contract.buy_per_kwh.min() >= 0
        ):
            ask = np.maximum(ask, 0.0)
        lowest = np.minimum(lowest, ask)
    return lowest


def own_use(member: Member) -> tuple[Series, list[Surplus]]:
    """The electricity that a passive party still needs, and what it has left. Its cheapest plant runs first."""
    need_kw = member.usual_use_kw()
    if member.injection_kw is not None:
        return need_kw, [Surplus(member.injection_kw)]
    room_kw: float | Series = member.connections["electricity"].export_limit_kw
    surpluses = []
    for name, plant in sorted(member.plants.items(), key=lambda pair: pair[1].om_per_kwh):
        used_kw = np.minimum(need_kw, plant.available_kw)
        left_kw = plant.available_kw - used_kw
        within_kw = np.minimum(left_kw, room_kw)
        need_kw, room_kw = need_kw - used_kw, room_kw - within_kw
        surpluses += [
            Surplus(within_kw, name, plant.om_per_kwh),
            Surplus(left_kw - within_kw, name, plant.om_per_kwh, is_within_limit=False),
        ]
    return need_kw, [surplus for surplus in surpluses if surplus.kw.any()]


def flows_alone(member: Member) -> Flows:
    """Of a passive party, or of any that is given by its registers."""
    need_kw, surpluses = own_use(member)
    flows = Flows(
        {
            f"{carrier}_{way}_kw": kw
            for carrier, kw in member.demand_kw.items()
            for way in ("demand", "import")
        }
    )
    flows["electricity_import_kw"] = need_kw
    flows |= {f"{name}_kw": plant.available_kw for name, plant in member.plants.items()}
    for device in member.devices.values():
        flows |= device.fixed_flows()
    for surplus in surpluses:
        sold_kw = surplus.kw * surplus.is_sold(member.connections["electricity"].sell_per_kwh)
        flows["electricity_export_kw"] = flows["electricity_export_kw"] + sold_kw
        if surplus.plant is None:
            flows["metered_injection_kw"] = surplus.kw
        else:
            flows[f"{surplus.plant}_kw"] = flows[f"{surplus.plant}_kw"] - (surplus.kw - sold_kw)
            flows["curtailed_kw"] = flows["curtailed_kw"] + (surplus.kw - sold_kw)
    return flows
