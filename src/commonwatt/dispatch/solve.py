"""A coalition's full schedule: the cheapest, then the one of those that trades least, then checked."""

import dataclasses
from contextlib import suppress
from typing import TYPE_CHECKING, Any

import numpy as np
import pyomo.core as pyo
from numpy.typing import NDArray

from commonwatt.case.community import CARRIERS, Member
from commonwatt.case.settings import SolverSettings
from commonwatt.dispatch.model import Model, build_model
from commonwatt.dispatch.outcome import InfeasibleError, Outcome
from commonwatt.dispatch.physics import PhysicsError, check_physics
from commonwatt.dispatch.problem import Problem
from commonwatt.dispatch.schedule import (
    FLOWS,
    ROUNDING,
    Flows,
    Schedule,
    bills_by_day,
    emissions_t_by_day,
    gap_scale,
)
from commonwatt.dispatch.site import Site
from commonwatt.dispatch.solvers import solve_with_pyomo
from commonwatt.errors import SolveError

if TYPE_CHECKING:
    from commonwatt.dispatch.compiled import Program


def solve_schedule(problem: Problem, settings: SolverSettings, *, cost_only: bool = False) -> Schedule:
    """`settings` names a real solver and a path. With `cost_only`, trades are arbitrary and have no prices."""
    return Schedule.joined([_solve_day(day, settings, cost_only) for day in problem.each_day()])


def named_failure(problem: Problem, error: SolveError) -> SolveError:
    """A solver's failure on a one-day problem, with its coalition, and its cause if demand cannot be met."""
    cause = _shortfall(problem) if isinstance(error, InfeasibleError) else None
    return SolveError(cause or f"Cannot solve {problem.describe()}: {str(error).removesuffix('.')}.")


def _solve_day(problem: Problem, settings: SolverSettings, cost_only: bool) -> Schedule:
    try:
        # The fast path brings back binaries by itself, where they are broken.
        if not settings.fast_path:
            with suppress(PhysicsError):
                return _optimise(build_model(problem, exclusive=False), settings, cost_only)
        return _optimise(build_model(problem, exclusive=True), settings, cost_only)
    except SolveError as error:
        raise named_failure(problem, error) from error


def _optimise(model: Model, settings: SolverSettings, cost_only: bool) -> Schedule:
    problem = model.problem
    has_trades = bool(problem.networks) and not cost_only
    compiled = _compile(model) if has_trades or settings.fast_path else None
    prices = _marginal_per_kwh(problem, compiled[0], settings) if has_trades and compiled else None
    cheapest = _solve(model, dataclasses.replace(settings, gap=settings.gap / 2), compiled)
    turnover = sum(abs(pyo.value(term)) for site in model.sites for term in site.costs)
    rounding = ROUNDING * max(turnover, float(gap_scale(cheapest.objective)))
    if has_trades:
        _trade_least(model, settings, cheapest.objective, rounding)

    flows = [_read_flows(site, member) for site, member in zip(model.sites, problem.members, strict=True)]
    imbalance_kw = check_physics(problem, flows, any_trades=cost_only)
    cost = np.sum(
        [
            bill
            for pair in zip(problem.members, flows, strict=True)
            for bill in bills_by_day(problem, *pair).values()
        ]
    )
    if (
        not cheapest.bound - 10 * rounding
        <= cost
        <= cheapest.bound + settings.gap * gap_scale(cost) + 2 * rounding
    ):
        raise SolveError(
            f"its bills add up to {cost:.10g}, which is not within the gap of the proven {cheapest.bound:.10g}"
        )
    return Schedule(
        flows=np.array([[member_flows[name] for name in FLOWS] for member_flows in flows]),
        marginal_per_kwh=np.zeros((len(CARRIERS), len(problem.horizon.times))) if prices is None else prices,
        cost=np.array([cost]),
        emissions_t=np.sum([emissions_t_by_day(problem, member_flows) for member_flows in flows], axis=0),
        cost_bound=np.array([min(cheapest.bound, cost)]),
        imbalance_kw=np.array([imbalance_kw]),
    )


def _compile(model: Model) -> tuple["Program", list[Any]]:
    from commonwatt.dispatch.compiled import compile_model  # with SciPy, which doubles a small job's time

    return compile_model(model)


def _solve(
    model: Model, settings: SolverSettings, compiled: tuple["Program", list[Any]] | None = None
) -> Outcome:
    if not settings.fast_path:
        return solve_with_pyomo(model, settings)
    from commonwatt.dispatch.warm import WarmSolver

    program, variables = compiled or _compile(model)
    solution = WarmSolver(program, settings.gap, settings.time_limit_s).solve(np.ones(len(model.sites)))
    for variable, value in zip(variables, solution.values.tolist(), strict=True):
        variable.set_value(value, skip_validation=True)
    return Outcome(solution.cost, solution.bound)


def _trade_least(model: Model, settings: SolverSettings, cost: float, rounding: float) -> None:
    """Minimise the shared energy at that cost."""
    pyomo, problem = model.pyomo, model.problem
    dearest_per_kwh = max(
        float(abs(price).max())
        for member in problem.members
        for price in (member.gas_per_kwh, *(contract.buy_per_kwh for contract in member.connections.values()))
    )
    # The allowance for rounding has a price, or the solver would spend it on trading a trifle less.
    trifle_per_kwh = 1e-4 * (dearest_per_kwh or 1.0)
    pyomo.overspent = pyo.Var(bounds=(0, rounding))
    pyomo.still_cheapest = pyo.Constraint(expr=pyomo.cost - pyomo.overspent <= cost)
    pyomo.objective.set_value(model.total_kwh("_take_kw") + pyomo.overspent / trifle_per_kwh)
    _solve(model, settings)


def _marginal_per_kwh(problem: Problem, program: "Program", settings: SolverSettings) -> NDArray[np.float64]:
    """What one more shared kWh costs, with the binaries relaxed. Always HiGHS, as duals are not unique."""
    from commonwatt.dispatch.warm import WarmSolver

    solver = WarmSolver(program, settings.gap, settings.time_limit_s)
    solver.relax(np.ones(program.member_count))
    prices = np.zeros((len(CARRIERS), len(problem.horizon.times)))
    duals = solver.row_duals()[program.shared_rows].reshape(len(problem.networks), -1)
    prices[[CARRIERS.index(carrier) for carrier in problem.networks]] = duals / problem.horizon.step_h
    return prices


def _read_flows(site: Site, member: Member) -> Flows:
    def values(flow: list) -> NDArray[np.float64]:
        return np.array([part() for part in flow], dtype=float)

    flows = {name: np.zeros(len(site.steps)) for name in FLOWS}
    flows |= {name: values(flow) for name, flow in site.flows.items()}
    for gas in site.gas:
        flows["gas_kw"] += values(gas)
    for name, plant in (("pv_kw", member.pv), ("wind_kw", member.wind)):
        if plant:
            flows["curtailed_kw"] += plant.available_kw - flows[name]
    for carrier in CARRIERS:
        flows[f"{carrier}_demand_kw"] = member.demand_kw[carrier]
        up, down = flows[f"{carrier}_shift_up_kw"], flows[f"{carrier}_shift_down_kw"]
        both = np.minimum(up, down)
        up -= both
        down -= both
    return flows


def _shortfall(problem: Problem) -> str | None:
    """If every member can meet its demand alone, so can every coalition."""
    for index, member in enumerate(problem.members):
        model = build_model(problem.among([index]), exclusive=True, allow_shortfall=True)
        model.pyomo.objective.set_value(model.total_kwh("_shortfall_kw"))
        _solve(model, SolverSettings("highs", fast_path=True))
        flows = _read_flows(model.sites[0], member)
        carrier = max(CARRIERS, key=lambda name: flows[f"{name}_shortfall_kw"].max())
        short_kw = flows[f"{carrier}_shortfall_kw"]
        step = int(short_kw.argmax())
        if short_kw[step] > 1e-6:
            return (
                f"{member.name} cannot meet its {carrier} demand alone: it is {short_kw[step]:.6g} kW short at "
                f"{problem.horizon.times[step]}, and {short_kw.sum() * problem.horizon.step_h:.6g} kWh over that "
                "day. Raise its import limit or add equipment: every split starts from its cost alone."
            )
    return None
