"""Checks a schedule against the physics, with no use of the model or a solver."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from commonwatt.case.community import CARRIERS, Carrier, Horizon, Member, Series
from commonwatt.dispatch.core.problem import Problem
from commonwatt.dispatch.core.schedule import Flows, Sizes
from commonwatt.errors import SolveError

# Of the largest flow. CBC writes 8 digits, and solvers accept binaries that are 1e-6 off.
_RELATIVE_TOLERANCE = 2e-6
_LEAST_TOLERANCE_KW = 1e-5
_DEVICES = ("pv", "wind", "chp", "boiler", "heat_pump", "battery", "heat_store")

Breach = tuple[str, Series]  # a rule, and by how much each step breaks it


class PhysicsError(SolveError):
    """A schedule that cannot be run."""


def check_physics(problem: Problem, schedule: Sequence[Flows], sizes: Sequence[Sizes]) -> float:
    """Return the largest breach of any rule, in kW or kWh, or raise if it is more than rounding."""
    largest_kw = max(float(flow.max()) for flows in schedule for flow in flows.values())
    tolerance_kw = _LEAST_TOLERANCE_KW + _RELATIVE_TOLERANCE * largest_kw
    worst_kw = 0.0
    for rule, breach_kw in _breaches(problem, schedule, sizes):
        step = int(np.argmax(breach_kw))
        if not breach_kw[step] <= tolerance_kw:
            raise PhysicsError(
                f"its schedule fails the check of {rule} at {problem.horizon.times[step]} by {breach_kw[step]:.6g}"
            )
        worst_kw = max(worst_kw, float(breach_kw[step]))
    return worst_kw


def _breaches(problem: Problem, schedule: Sequence[Flows], sizes: Sequence[Sizes]) -> Iterator[Breach]:
    for member, flows, new in zip(problem.members, schedule, sizes, strict=True):
        breaches = [
            ("signs", -np.min(list(flows.values()), axis=0)),
            *_absent(member, flows),
            *_converters(member, flows, new, problem.horizon),
            *_stores(member, flows, new, problem.horizon),
            *(breach for carrier in CARRIERS for breach in _carrier(problem, member, flows, carrier)),
        ]
        yield from ((f"{member.name}'s {rule}", breach_kw) for rule, breach_kw in breaches)
    for carrier in CARRIERS:
        taken = sum(flows[f"{carrier}_take_kw"] for flows in schedule)
        given = sum(flows[f"{carrier}_give_kw"] for flows in schedule)
        if (network := problem.networks.get(carrier)) is None:
            yield f"{carrier} sharing", np.asarray(taken + given)
            continue
        if network.in_company is not None:
            yield f"{carrier} sharing among one", (taken + given) * (1 - network.in_company)
        starts = problem.horizon.window_starts(network.window_steps)
        yield f"{carrier} sharing", abs(_summed(np.asarray(taken - (1 - network.loss) * given), starts))
        for member, flows in zip(problem.members, schedule, strict=True):
            if network.scheme != "reward" and member.injection_kw is not None:
                traded = flows[f"{carrier}_take_kw"] + flows[f"{carrier}_give_kw"]
                yield f"{member.name}'s trade with itself", traded - given


def _summed(values: Series, starts: list[int]) -> Series:
    """Each run's sum, at its first step."""
    sums = np.zeros(len(values))
    sums[starts] = np.add.reduceat(values, starts)
    return sums


def _absent(member: Member, flows: Flows) -> Iterator[Breach]:
    """Devices that the party lacks, and days on which it is no member."""
    for name, flow in flows.items():
        device = next((kind for kind in _DEVICES if name.startswith(f"{kind}_")), None)
        if device and device not in member.devices:
            yield f"absent {device}", flow
        if member.present is not None and name.endswith("_kw"):
            yield "dates", flow * (1 - member.present)


def _converters(member: Member, flows: Flows, new: Sizes, horizon: Horizon) -> Iterator[Breach]:
    devices: dict[str, Any] = member.devices
    size = {name: device.size + new.get(name, 0.0) for name, device in devices.items()}
    for name, device in devices.items():
        if name in new:
            yield (
                f"new {name}",
                np.array([max(-new[name], new[name] - (device.invest.up_to if device.invest else 0))]),
            )
        if name in ("pv", "wind"):
            added_kw = new[name] * device.new_per_kw if name in new else 0.0
            yield f"{name} output", flows[f"{name}_kw"] - device.available_kw - added_kw
        elif name in ("chp", "boiler", "heat_pump"):
            yield f"{name} size", flows[f"{name}_kw"] - size[name]
    power = flows["chp_kw"]
    gas = np.zeros(len(power))
    if chp := devices.get("chp"):
        gas = power / chp.efficiency
        change = abs(np.diff(power, prepend=0.0))
        change[horizon.day_starts()] = 0.0
        yield "chp minimum load", np.minimum(power, chp.min_load * size["chp"] - power)
        yield "chp ramp", change - chp.ramp_per_hour * size["chp"] * horizon.step_h
        yield "chp heat", abs(flows["chp_heat_kw"] - (gas - power) * chp.heat_recovery)
    if boiler := devices.get("boiler"):
        gas = gas + flows["boiler_kw"] / boiler.efficiency
    if pump := devices.get("heat_pump"):
        yield "heat pump input", abs(flows["heat_pump_electricity_kw"] - flows["heat_pump_kw"] / pump.cop)
    yield "gas balance", abs(flows["gas_kw"] - gas)


def _stores(member: Member, flows: Flows, new: Sizes, horizon: Horizon) -> Iterator[Breach]:
    for name in sorted({"battery", "heat_store"} & member.devices.keys()):
        store: Any = member.devices[name]
        size_kwh = store.size + new.get(name, 0.0)
        charge, discharge, level = (flows[f"{name}_{part}"] for part in ("charge_kw", "discharge_kw", "kwh"))
        stored_kwh = (
            charge * store.charge_efficiency - discharge / store.discharge_efficiency
        ) * horizon.step_h
        before = np.roll(level, 1)
        if store.cycle == "day":
            before[horizon.day_starts()] = level[[day.stop - 1 for day in horizon.days]]
        yield f"{name} balance", abs(level - before - stored_kwh)
        yield f"{name} level", np.maximum(level - size_kwh, size_kwh * (1 - store.depth_of_discharge) - level)
        yield f"{name} rate", np.maximum(charge, discharge) - store.c_rate * size_kwh
        yield f"{name} direction", np.minimum(charge, discharge)


def _carrier(problem: Problem, member: Member, flows: Flows, carrier: Carrier) -> Iterator[Breach]:
    bought, taken, given, up, down = (
        flows[f"{carrier}_{part}_kw"] for part in ("import", "take", "give", "shift_up", "shift_down")
    )
    contract, demand = member.connections[carrier], member.demand_kw[carrier]
    sold, is_public = flows[f"{carrier}_export_kw"], problem.scheme(carrier) != "private"
    yield f"{carrier} import limit", bought + is_public * taken - contract.import_limit_kw
    if carrier == "electricity":
        yield "export limit", sold + is_public * given - contract.export_limit_kw
        if member.injection_kw is not None:
            yield "offtake register", abs(bought + taken - demand)
            yield "injection register", abs(sold + given - member.injection_kw)
            return
        own = flows["pv_kw"] + flows["wind_kw"] + flows["chp_kw"] + flows["battery_discharge_kw"]
        used = flows["battery_charge_kw"] + flows["heat_pump_electricity_kw"] + sold
    else:
        own = (
            flows["chp_heat_kw"]
            + flows["boiler_kw"]
            + flows["heat_pump_kw"]
            + flows["heat_store_discharge_kw"]
        )
        used = flows["heat_store_charge_kw"] + flows["vented_kw"]
        yield "venting", flows["vented_kw"] + given - own
    yield f"{carrier} balance", abs(own + bought + taken + down - (demand + used + given + up))
    yield f"{carrier} meter direction", np.minimum(bought + taken, sold + given)
    if up.any() or down.any():
        share = member.shifting[carrier].max_share if carrier in member.shifting else 0.0
        yield f"{carrier} shifting limit", np.maximum(up, down) - share * demand
        yield f"{carrier} shifting direction", np.minimum(up, down)
        yield f"{carrier} shifting balance", abs(_summed(up - down, problem.horizon.day_starts()))
