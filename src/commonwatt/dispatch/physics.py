"""Checks one day's schedule against the physics, with no use of the model or a solver."""

from collections.abc import Iterator

import numpy as np

from commonwatt.case.community import CARRIERS, Carrier, Member, Series
from commonwatt.dispatch.problem import Problem
from commonwatt.dispatch.schedule import Flows
from commonwatt.errors import SolveError

# Of the largest flow. CBC writes 8 digits, and solvers accept binaries that are 1e-6 off.
_RELATIVE_TOLERANCE = 2e-6
_LEAST_TOLERANCE_KW = 1e-5

Breach = tuple[str, Series]  # a rule, and by how much each step breaks it


class PhysicsError(SolveError):
    """A schedule that cannot be run."""


def check_physics(problem: Problem, schedule: list[Flows], *, any_trades: bool = False) -> float:
    """Return the largest breach of any rule, in kW or kWh, or raise if it is more than rounding.

    `any_trades` lets members pass on bought energy where that cannot change the cost.
    """
    largest_kw = max(float(flow.max()) for flows in schedule for flow in flows.values())
    tolerance_kw = _LEAST_TOLERANCE_KW + _RELATIVE_TOLERANCE * largest_kw
    worst_kw = 0.0
    for rule, breach_kw in _breaches(problem, schedule, any_trades):
        step = int(np.argmax(breach_kw))
        if not breach_kw[step] <= tolerance_kw:
            raise PhysicsError(
                f"its schedule fails the check of {rule} at {problem.horizon.times[step]} by {breach_kw[step]:.6g}"
            )
        worst_kw = max(worst_kw, float(breach_kw[step]))
    return worst_kw


def _breaches(problem: Problem, schedule: list[Flows], any_trades: bool) -> Iterator[Breach]:
    excused = [f"{carrier} resale" for carrier in CARRIERS if any_trades and not problem.can_resell(carrier)]
    for member, flows in zip(problem.members, schedule, strict=True):
        breaches = [
            ("signs", -np.min(list(flows.values()), axis=0)),
            *_converters(member, flows, problem.horizon.step_h),
            *_stores(member, flows, problem.horizon.step_h),
            *(breach for carrier in CARRIERS for breach in _carrier(member, flows, carrier)),
        ]
        yield from (
            (f"{member.name}'s {rule}", breach_kw) for rule, breach_kw in breaches if rule not in excused
        )
    for carrier in CARRIERS:
        taken = np.sum([flows[f"{carrier}_take_kw"] for flows in schedule], axis=0)
        given = np.sum([flows[f"{carrier}_give_kw"] for flows in schedule], axis=0)
        network = problem.networks.get(carrier)
        yield f"{carrier} sharing", abs(taken - (1 - network.loss) * given) if network else taken + given


def _converters(member: Member, flows: Flows, step_h: float) -> Iterator[Breach]:
    for name, plant in (("pv", member.pv), ("wind", member.wind)):
        yield f"{name} output", flows[f"{name}_kw"] - (plant.available_kw if plant else 0)
    for name, device in (("chp", member.chp), ("boiler", member.boiler), ("heat_pump", member.heat_pump)):
        yield f"{name} size", flows[f"{name}_kw"] - (device.kw if device else 0)
    power = flows["chp_kw"]
    gas = recovered = pumping = np.zeros_like(power)
    if chp := member.chp:
        gas = power / chp.efficiency
        recovered = (gas - power) * chp.heat_recovery
        yield "chp minimum load", np.minimum(power, chp.min_load * chp.kw - power)
        yield "chp ramp", abs(np.diff(power, prepend=power[0])) - chp.ramp_per_hour * chp.kw * step_h
    if member.boiler:
        gas = gas + flows["boiler_kw"] / member.boiler.efficiency
    if member.heat_pump:
        pumping = flows["heat_pump_kw"] / member.heat_pump.cop
    yield "chp heat", abs(flows["chp_heat_kw"] - recovered)
    yield "gas balance", abs(flows["gas_kw"] - gas)
    yield "heat pump input", abs(flows["heat_pump_electricity_kw"] - pumping)


def _stores(member: Member, flows: Flows, step_h: float) -> Iterator[Breach]:
    for name, store in (("battery", member.battery), ("heat_store", member.heat_store)):
        charge, discharge, level = (flows[f"{name}_{part}"] for part in ("charge_kw", "discharge_kw", "kwh"))
        if store is None:
            yield f"absent {name}", charge + discharge + level
            continue
        stored_kwh = (charge * store.charge_efficiency - discharge / store.discharge_efficiency) * step_h
        yield f"{name} balance", abs(level - np.roll(level, 1) - stored_kwh)
        yield (
            f"{name} level",
            np.maximum(level - store.kwh, store.kwh * (1 - store.depth_of_discharge) - level),
        )
        yield f"{name} rate", np.maximum(charge, discharge) - store.c_rate * store.kwh
        yield f"{name} direction", np.minimum(charge, discharge)


def _carrier(member: Member, flows: Flows, carrier: Carrier) -> Iterator[Breach]:
    bought, taken, given, up, down = (
        flows[f"{carrier}_{part}_kw"] for part in ("import", "take", "give", "shift_up", "shift_down")
    )
    contract, demand = member.connections[carrier], member.demand_kw[carrier]
    if carrier == "electricity":
        own = flows["pv_kw"] + flows["wind_kw"] + flows["chp_kw"] + flows["battery_discharge_kw"]
        used = flows["battery_charge_kw"] + flows["heat_pump_electricity_kw"]
        spare = flows["electricity_export_kw"]
        yield "export limit", spare - contract.export_limit_kw
        yield "meter direction", np.minimum(bought, spare)
    else:
        own = (
            flows["chp_heat_kw"]
            + flows["boiler_kw"]
            + flows["heat_pump_kw"]
            + flows["heat_store_discharge_kw"]
        )
        used = flows["heat_store_charge_kw"]
        spare = flows["vented_kw"]
    share = member.shifting[carrier].max_share if carrier in member.shifting else 0.0
    yield f"{carrier} balance", abs(own + bought + taken + down - (demand + used + spare + given + up))
    yield f"{carrier} import limit", bought - contract.import_limit_kw
    yield f"{carrier} resale", given + spare - own
    yield f"{carrier} shifting limit", np.maximum(up, down) - share * demand
    yield f"{carrier} shifting direction", np.minimum(up, down)
    yield f"{carrier} shifting balance", np.full_like(up, abs(up.sum() - down.sum()))
