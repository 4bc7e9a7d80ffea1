"""Own control: parties run as they would alone, and only what crosses their meters is shared."""

import dataclasses

import numpy as np

from commonwatt.case.community import Member
from commonwatt.dispatch.physics import check_physics
from commonwatt.dispatch.problem import Problem
from commonwatt.dispatch.schedule import Flows, Schedule

_TRADES = tuple(f"electricity_{way}_kw" for way in ("import", "export", "take", "give"))


def as_registers(problem: Problem, alone: Schedule) -> Problem:
    """Nobody feeds heat on its own, so only electricity is left to share."""

    def registers(member: Member, flows: Flows) -> Member:
        contract = member.connections["electricity"]
        offtake_kw = np.clip(flows["electricity_import_kw"], 0.0, contract.import_limit_kw)
        return dataclasses.replace(
            member,
            demand_kw={"electricity": offtake_kw, "heat": nothing_kw},
            injection_kw=np.clip(flows["electricity_export_kw"], 0.0, contract.export_limit_kw),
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


def with_metered_trades(problem: Problem, alone: Schedule, metered: Schedule) -> Schedule:
    """`metered` is the schedule of the registers."""
    flows = [
        Flows(own | {name: metered.of_member(index)[name] for name in _TRADES})
        for index, own in enumerate(alone.flows)
    ]
    return Schedule(
        tuple(own.running() for own in flows),
        alone.sizes,
        metered.marginal_per_kwh,
        metered.slack,
        check_physics(problem, flows, alone.sizes),
    )
