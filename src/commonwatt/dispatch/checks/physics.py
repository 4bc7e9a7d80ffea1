"""Checks a schedule against the physics, with no use of the model or a solver."""

from collections.abc import Iterator, Sequence

import numpy as np

from commonwatt.case.community import Horizon, Member, Series
from commonwatt.devices.base import Breach
from commonwatt.devices.carriers import CARRIERS, GAS, Carrier, outlet
from commonwatt.dispatch.core.problem import Problem
from commonwatt.dispatch.core.schedule import Flows, Sizes, flow_names
from commonwatt.errors import SolveError

# Of the largest flow. CBC writes 8 digits, and solvers accept binaries that are 1e-6 off.
_RELATIVE_TOLERANCE = 2e-6
_LEAST_TOLERANCE_KW = 1e-5


class PhysicsError(SolveError):
    """A schedule that cannot be run."""


def check_physics(problem: Problem, schedule: Sequence[Flows], sizes: Sequence[Sizes]) -> float:
    """Return the largest breach of any rule, in kW or kWh, or raise if it is more than rounding."""
    largest_kw = max(float(flow.max()) for flows in schedule for flow in flows.values())
    tolerance_kw = _LEAST_TOLERANCE_KW + _RELATIVE_TOLERANCE * largest_kw
    worst_kw = 0.0
    for rule, breach_kw in breaches_of(problem, schedule, sizes):
        step = int(np.argmax(breach_kw))
        if not breach_kw[step] <= tolerance_kw:
            raise PhysicsError(
                f"its schedule fails the check of {rule} at {problem.horizon.times[step]} by {breach_kw[step]:.6g}"
            )
        worst_kw = max(worst_kw, float(breach_kw[step]))
    return worst_kw


def breaches_of(problem: Problem, schedule: Sequence[Flows], sizes: Sequence[Sizes]) -> Iterator[Breach]:
    for member, flows, new in zip(problem.members, schedule, sizes, strict=True):
        breaches = [
            *_of_party(member, flows, new, problem.horizon),
            *(breach for carrier in problem.carriers for breach in _carrier(problem, member, flows, carrier)),
        ]
        yield from ((f"{member.name}'s {rule}", breach_kw) for rule, breach_kw in breaches)
    for carrier in problem.carriers:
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


def _of_party(member: Member, flows: Flows, new: Sizes, horizon: Horizon) -> Iterator[Breach]:
    known = flow_names(member)
    yield "signs", -np.min(list(flows.values()), axis=0)
    for name, flow in flows.items():
        if name not in known:
            yield "equipment", flow
        if member.present is not None and name.endswith("_kw"):
            yield "dates", flow * (1 - member.present)
    for name, device in member.devices.items():
        size = new.get(name, 0.0)
        lack = device.most_size - device.size - size
        is_quote = device.invest and device.invest.all_or_nothing
        yield f"{name} new size", np.array([max(-size, -lack, min(size, lack) if is_quote else 0.0)])
        yield from ((f"{name} {rule}", kw) for rule, kw in device.with_new(size).breaches(flows, horizon))
    yield "gas balance", abs(flows["gas_kw"] - _of_devices(member, flows, GAS, -1))


def _of_devices(member: Member, flows: Flows, carrier: Carrier, sign: int) -> Series | float:
    ports = (port for device in member.devices.values() for port in device.ports())
    return sum((flows[port.column] for port in ports if (port.carrier, port.sign) == (carrier, sign)), 0.0)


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
    own, used = (_of_devices(member, flows, carrier, sign) for sign in (1, -1))
    if CARRIERS[carrier].dump:
        yield f"{carrier} venting", flows[outlet(carrier)] + given - own
    yield (
        f"{carrier} balance",
        abs(own + bought + taken + down - (demand + used + flows[outlet(carrier)] + given + up)),
    )
    yield f"{carrier} meter direction", np.minimum(bought + taken, sold + given)
    if up.any() or down.any():
        share = member.shifting[carrier].max_share if carrier in member.shifting else 0.0
        yield f"{carrier} shifting limit", np.maximum(up, down) - share * demand
        yield f"{carrier} shifting direction", np.minimum(up, down)
        yield f"{carrier} shifting balance", abs(_summed(up - down, problem.horizon.day_starts()))
