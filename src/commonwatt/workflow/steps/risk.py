"""From the replays of a case's scenarios to the tables of its risk."""

from functools import partial

import numpy as np

from commonwatt.game.base.solution import HALF_CENT, NamedSolution, Stability
from commonwatt.game.base.table import Vector
from commonwatt.game.exact.robust import Version
from commonwatt.results.names import Files
from commonwatt.results.risk.write import Scenario, write_departures, write_scenarios
from commonwatt.workflow.tasks.plan import PlannedScenario
from commonwatt.workflow.tasks.scenario import Replayed
from commonwatt.workflow.tasks.solved import Solved


def write_risk(solved: Solved, named: NamedSolution, settled: NamedSolution, files: Files) -> None:
    """`settled` has the gains of every day, under the key in force."""
    plan, solution, size = solved.plan, named.solution, len(named.players)
    hours = float(plan.community.horizon.step_hours().sum())
    game = Version(
        np.arange(size),
        np.zeros(size),
        solution.surplus,
        solution.ranges.marginal_contributions,
        solved.stability,
    )
    scenarios = {own.name: _scenario(named, hours, own, solved.cache.load(own.key)) for own in plan.scenarios}
    write_scenarios(settled, game, scenarios, files)
    held = solved.cache.load(plan.departures, "savings") if plan.departures else ()
    write_departures(named, solved.together, settled, held, files)


def _scenario(named: NamedSolution, hours: float, planned: PlannedScenario, replayed: Replayed) -> Scenario:
    players, solution = planned.players, replayed.solution
    places = np.array([named.players.index(name) if name in named.players else -1 for name in players])
    shares, ahead = np.full(len(players), 1 / len(players)), np.zeros(len(players))
    surplus, marginal = 0.0, ahead
    if solution and replayed.head_starts is not None:
        ahead[-len(replayed.head_starts) :] = replayed.head_starts
        surplus, marginal = solution.surplus + ahead.sum(), solution.ranges.marginal_contributions + ahead
        gains = solution.allocations[solution.rule].gains
        shares = (gains + ahead) / surplus if gains is not None and surplus > HALF_CENT else shares
    game = Version(
        places,
        shares * (places < 0),
        surplus,
        marginal,
        partial(_stability, replayed, ahead),
        hours / planned.hours,
    )
    figures = replayed.saving, replayed.standalone_cost, replayed.net_present_value
    return Scenario(players, planned.hours, *figures, game, solution.tolerance if solution else None)


def _stability(replayed: Replayed, head_starts: Vector, gains: Vector) -> Stability:
    assert replayed.game
    return replayed.game.stability(gains - head_starts)
