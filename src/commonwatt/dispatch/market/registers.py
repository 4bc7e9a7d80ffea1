"""Own control: parties run as they would alone, and only what crosses their meters is shared."""

import dataclasses

import numpy as np

from commonwatt.case.community import Member
from commonwatt.dispatch.core.problem import Problem
from commonwatt.dispatch.core.schedule import Flows, Schedule

_DECIMALS = 9
_TRADES = tuple(f"electricity_{way}_kw" for way in ("import", "export", "take", "give"))


def as_registers(problem: Problem, alone: Schedule) -> Problem:
    """On its own a party feeds only electricity, so nothing else is left to share."""

    def registers(member: Member, flows: Flows) -> Member:
        contract = member.connections["electricity"]
        offtake_kw, injection_kw = flows["electricity_import_kw"], flows["electricity_export_kw"]
        if member.injection_kw is None:  # solvers leave traces of both
            offtake_kw = (offtake_kw - injection_kw).round(_DECIMALS)
            injection_kw = -offtake_kw
        return dataclasses.replace(
            member,
            demand_kw=dict.fromkeys(member.demand_kw, nothing_kw)
            | {"electricity": np.clip(offtake_kw, 0.0, contract.import_limit_kw)},
            injection_kw=np.clip(injection_kw, 0.0, contract.export_limit_kw),
            devices={},
            shifting={},
        )

    nothing_kw = np.zeros(len(problem.horizon.times))
    return dataclasses.replace(
        problem,
        members=tuple(
            registers(member, alone.of_member(index)) for index, member in enumerate(problem.members)
        ),
        networks={
            carrier: network for carrier, network in problem.networks.items() if carrier == "electricity"
        },
    )


def metered_parts(problem: Problem) -> list[list[int]]:
    """`Problem.parts` of the registers."""
    return (
        problem.months() if problem.has_monthly_peaks else [[day] for day in range(len(problem.horizon.days))]
    )


def with_metered_trades(alone: Schedule, metered: Schedule) -> Schedule:
    """`metered` is the schedule of the registers. Both have passed the physics check."""
    flows = [
        Flows(own | {name: metered.of_member(index)[name] for name in _TRADES})
        for index, own in enumerate(alone.flows)
    ]
    return Schedule(
        tuple(own.running() for own in flows),
        alone.sizes,
        metered.marginal_per_kwh,
        metered.slack,
        max(alone.imbalance_kw, metered.imbalance_kw),
    )
