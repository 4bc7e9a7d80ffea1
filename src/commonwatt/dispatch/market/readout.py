"""From a solver's values to flows that a meter would show, checked against the physics."""

from collections.abc import Mapping

import numpy as np
from numpy.typing import NDArray

from commonwatt.case.community import Member, Series
from commonwatt.devices.carriers import GAS
from commonwatt.dispatch.checks.physics import check_physics
from commonwatt.dispatch.core.problem import Problem
from commonwatt.dispatch.core.schedule import Flows, Schedule, Sizes, flow_names
from commonwatt.dispatch.market.clearing import share_out
from commonwatt.dispatch.market.spare import export_spare_output


def read_party(member: Member, values: Mapping[str, Series]) -> tuple[Flows, Sizes]:
    """`values` are those of the party's variables, by name."""
    sizes = {
        name: float(np.clip(values[f"{name}_link"].max(), 0.0, device.invest.up_to))
        for name, device in member.devices.items()
        if device.invest
    }
    flows = Flows({name: np.maximum(values[name], 0.0) for name in flow_names(member) if name in values})
    for carrier in member.demand_kw:
        flows[f"{carrier}_demand_kw"] = member.demand_kw[carrier]
    for carrier in member.shifting:
        both_kw = np.minimum(flows[f"{carrier}_shift_up_kw"], flows[f"{carrier}_shift_down_kw"])
        for name in (f"{carrier}_shift_up_kw", f"{carrier}_shift_down_kw"):
            flows[name] = flows[name] - both_kw
    if member.injection_kw is not None:
        flows["metered_injection_kw"] = member.injection_kw
    for name, device in member.devices.items():
        for derived, flow in device.with_new(sizes.get(name, 0.0)).derived_flows(values).items():
            flows[derived] = flows[derived] + flow
    for device in member.devices_that("takes", GAS):
        flows["gas_kw"] = flows["gas_kw"] + flows[f"{device.name}_gas_kw"]
    return flows, sizes


def checked_schedule(
    problem: Problem, flows: list[Flows], sizes: list[Sizes], is_passive: NDArray[np.bool_]
) -> Schedule:
    """With the trades shared out by the one rule, at the clearing prices, and no slack yet."""
    flows = [Flows(own) for own in flows]
    prices = np.array([share_out(problem, flows, is_passive, carrier) for carrier in problem.carriers])
    for party in zip(problem.members, flows, sizes, strict=True):
        export_spare_output(problem, *party)
    imbalance_kw = check_physics(problem, flows, sizes)
    return Schedule(
        tuple(own.running() for own in flows), tuple(sizes), prices, np.zeros(len(flows)), imbalance_kw
    )
