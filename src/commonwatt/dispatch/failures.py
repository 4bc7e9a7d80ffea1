"""A solver's failure in the user's terms."""

import dataclasses
from collections.abc import Iterator
from contextlib import contextmanager

import numpy as np

from commonwatt.case.settings import SolverSettings
from commonwatt.dispatch.core.outcome import InfeasibleError, UnmetDemandError
from commonwatt.dispatch.core.problem import Problem
from commonwatt.errors import SolveError


def named_failure(problem: Problem, error: SolveError) -> SolveError:
    """With its coalition, and its cause if demand cannot be met."""
    cause = _shortfall(problem) if isinstance(error, InfeasibleError) else None
    return (
        UnmetDemandError(cause)
        if cause
        else SolveError(f"Cannot solve {problem.describe()}: {str(error).removesuffix('.')}.")
    )


@contextmanager
def naming_failures(problem: Problem, days: list[int]) -> Iterator[None]:
    try:
        yield
    except SolveError as error:
        raise named_failure(problem.during(days), error) from error


def _shortfall(problem: Problem) -> str | None:
    """If every party can meet its demand alone, so can every coalition."""
    for index, member in enumerate(problem.members):
        if member.injection_kw is not None:
            limit_kw, step = (
                member.connections["electricity"].export_limit_kw,
                int(member.injection_kw.argmax()),
            )
            if member.injection_kw[step] > limit_kw:
                return (
                    f"{member.name} injects {member.injection_kw[step]:.6g} kW at {problem.horizon.times[step]}, "
                    f"and its export limit is {limit_kw:g} kW."
                )
        for device in member.devices.values():
            if cause := device.shortfall():
                return f"{member.name}'s {device.name} {cause}."
        for run in (alone := problem.among([index])).runs():
            if cause := _shortfall_alone(alone.during(run)):
                return cause
    return None


def _shortfall_alone(problem: Problem) -> str | None:
    from commonwatt.dispatch.matrix.compiler import Compiled
    from commonwatt.dispatch.model.equations import build_model
    from commonwatt.dispatch.search.warm import WarmSolver

    compiled = Compiled(build_model(problem, allow_shortfall=True))
    program = compiled.program(0, compiled.whole_parties())
    columns = {
        carrier: compiled.columns.get((0, f"{carrier}_shortfall_kw"), slice(0))
        for carrier in problem.carriers
    }
    cost = np.zeros(len(program.cost))
    for part in columns.values():
        cost[part] = 1.0
    values = WarmSolver(dataclasses.replace(program, cost=cost), SolverSettings()).solve(np.ones(1)).values
    carrier = max(problem.carriers, key=lambda name: values[columns[name]].max(initial=0))
    short_kw = values[columns[carrier]]
    step = int(short_kw.argmax())
    if short_kw[step] <= 1e-6:
        return None
    return (
        f"{problem.name} cannot meet its {carrier} demand alone: it is {short_kw[step]:.6g} kW short at "
        f"{problem.horizon.times[step]}, and {short_kw.sum() * problem.horizon.step_h:.6g} kWh over that "
        f"{'day' if len(problem.horizon.days) == 1 else 'period'}. Raise its import limit or add equipment: "
        "every split starts from its cost alone."
    )
