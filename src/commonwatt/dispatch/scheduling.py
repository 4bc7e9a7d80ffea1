"""Full schedules: the cheapest, then one chosen among equals by stated rules, then checked."""

import dataclasses
from contextlib import suppress

import numpy as np

from commonwatt.case.settings import SolverSettings
from commonwatt.dispatch.checks.bills import period_cost, require_bills_agree
from commonwatt.dispatch.checks.physics import PhysicsError
from commonwatt.dispatch.core.outcome import BillsError, Outcome
from commonwatt.dispatch.core.problem import Problem
from commonwatt.dispatch.core.schedule import Flows, Schedule, Sizes
from commonwatt.dispatch.failures import naming_failures
from commonwatt.dispatch.market.home import home_values
from commonwatt.dispatch.market.passive import flows_alone
from commonwatt.dispatch.market.readout import checked_schedule, read_party
from commonwatt.dispatch.market.registers import as_registers, with_metered_trades
from commonwatt.dispatch.path import Path, choose_path


def solve_alone(problem: Problem, settings: SolverSettings) -> Schedule:
    """Each party on its own. `settings` names a real solver and a path."""
    parties = range(len(problem.members))
    return Schedule.side_by_side([solve_schedule(problem.among([party]), settings) for party in parties])


def solve_together(problem: Problem, alone: Schedule, control: str, settings: SolverSettings) -> Schedule:
    if not problem.networks:
        return alone
    if control == "own":
        return with_metered_trades(alone, solve_schedule(as_registers(problem, alone), settings))
    together = solve_schedule(problem, settings)
    if (loss := period_cost(problem, together) - period_cost(problem, alone)) > 0:  # within a wide gap
        slack = np.maximum(together.slack - loss / len(together.slack), 0.0)
        return dataclasses.replace(alone, marginal_per_kwh=together.marginal_per_kwh, slack=slack)
    return together


def solve_schedule(problem: Problem, settings: SolverSettings) -> Schedule:
    """Under joint control. Solvers break ties each in its own way, so the schedule is always that of HiGHS.

    Off the fast path, the named solver finds the cost too, and the two must agree.
    """
    problem, order, keys = problem.sorted_by_content()
    proven = None if settings.fast_path else _solve_plainly(problem, settings)
    schedule = _solve(problem, settings, keys)
    if proven:
        with naming_failures(problem, list(range(len(problem.horizon.days)))):
            require_bills_agree(
                problem, schedule, Outcome(proven.objective + schedule.slack.sum(), proven.bound)
            )
    return schedule.among(np.argsort(order).tolist())


def least_cost(problem: Problem, settings: SolverSettings) -> Outcome:
    """Of all parties under joint control, on the fast path and with no schedule."""
    if (path := _fast_path(problem, settings)).name in ("merit order", "order book"):
        cost = period_cost(problem, _solve(problem, settings, []))
        return Outcome(cost, cost)
    from commonwatt.dispatch.fast import solver_for
    from commonwatt.dispatch.market.pools import Pooled
    from commonwatt.dispatch.matrix.by_day import Programs

    pooled, everyone = Pooled(problem, path.is_passive), np.ones(len(problem.members))
    programs, cost, slack = Programs(pooled, np.diag(everyone)), pooled.fixed_cost(), 0.0
    for days in pooled.problem.parts():
        with naming_failures(problem, days):
            found = solver_for(programs, days, path, settings).solve(everyone)
        cost, slack = cost + found.cost, slack + max(found.cost - found.bound, 0.0)
    return Outcome(cost, cost - slack)


def _fast_path(problem: Problem, settings: SolverSettings) -> Path:
    return choose_path(problem, dataclasses.replace(settings, fast_path=True))


def _solve_plainly(problem: Problem, settings: SolverSettings) -> Outcome:
    from commonwatt.dispatch.plain import solve_plainly

    outcomes = []
    for days in problem.parts():
        with naming_failures(problem, days):
            outcomes.append(solve_plainly(problem.during(days), settings)[0])
    return Outcome(sum(part.objective for part in outcomes), sum(part.bound for part in outcomes))


def _solve(problem: Problem, settings: SolverSettings, keys: list[str]) -> Schedule:
    path, every_day = _fast_path(problem, settings), list(range(len(problem.horizon.days)))
    is_passive = path.is_passive
    flows = [flows_alone(member) for member in problem.members]
    sizes: list[Sizes] = [{} for _ in flows]
    if home := path.name == "order book" and home_values(problem):
        flows[0] = read_party(problem.members[0], home)[0]
    if path.name == "merit order" or home:
        with naming_failures(problem, every_day):
            return checked_schedule(problem, flows, sizes, is_passive)
    from commonwatt.dispatch.market.pools import Pooled
    from commonwatt.dispatch.optimum import find_optimum  # with Pyomo and SciPy, which are slow to load

    pooled = Pooled(problem, is_passive)
    optimum = find_optimum(problem, pooled, path, path.for_a_schedule(settings))
    for party, values in zip(pooled.kept, optimum.values, strict=True):
        if not is_passive[party]:
            flows[party], sizes[party] = read_party(problem.members[party], values)
    fixed = pooled.fixed_cost()
    outcome = Outcome(optimum.outcome.objective + fixed, optimum.outcome.bound + fixed)

    def finished(flows: list[Flows], sizes: list[Sizes]) -> Schedule:
        schedule = checked_schedule(problem, flows, sizes, is_passive)
        slack = max(require_bills_agree(problem, schedule, outcome) - outcome.bound, 0.0)
        prices = optimum.marginal_per_kwh
        return dataclasses.replace(
            schedule, marginal_per_kwh=prices, slack=np.full(len(flows), slack / len(flows))
        )

    if len(set(keys)) < len(keys):
        with suppress(PhysicsError, BillsError):  # like parties may have to take turns
            return finished(*_evened_out(flows, sizes, keys))
    with naming_failures(problem, every_day):
        return finished(flows, sizes)


def _evened_out(flows: list[Flows], sizes: list[Sizes], keys: list[str]) -> tuple[list[Flows], list[Sizes]]:
    """Identical parties all run their mean."""
    mean_flows, mean_sizes = {}, {}
    for key in set(keys):
        alike = [party for party, own in enumerate(keys) if own == key]
        first = alike[0]
        mean_flows[key] = Flows(
            {name: np.mean([flows[party][name] for party in alike], axis=0) for name in flows[first]}
        )
        mean_sizes[key] = {
            name: float(np.mean([sizes[party][name] for party in alike])) for name in sizes[first]
        }
    return [mean_flows[key] for key in keys], [mean_sizes[key] for key in keys]
