"""Adds a case's scenarios to its plan."""

import dataclasses
from collections.abc import Mapping

from commonwatt.case.build import BuiltCase
from commonwatt.workflow.tasks.plan import Plan, PlannedScenario, make_plan
from commonwatt.workflow.tasks.scenario import ScenarioTask
from commonwatt.workflow.tasks.task import Task


def with_scenarios(plan: Plan, scenarios: Mapping[str, BuiltCase]) -> tuple[Plan, dict[str, Task]]:
    planned, tasks, work = [], dict[str, Task](), dict(plan.work)
    chosen = plan.variants.get("every_day", plan.solves) if plan.what_if else None
    parties = tuple(party.name for party in plan.community.parties)
    for name, built in scenarios.items():
        community, case, operator = built.community, built.case, built.community.billing.operator
        # Only newcomers, and shares that are fitted, need a division of the scenario's own.
        has_newcomers = operator != plan.community.billing.operator or not set(case.member_names) <= set(
            parties
        )
        game = (
            case.game
            if has_newcomers or community.key == "fitted"
            else dataclasses.replace(case.game, shapley_precision=1.0, rule=None, search=())
        )
        task = ScenarioTask(community, built.variants.get("every_day"), case.solver, game, parties, chosen)
        tasks[key := task.key()], work[key] = (
            task,
            sum(make_plan(community, case.solver, game)[0].work.values()),
        )
        planned.append(
            PlannedScenario(name, key, (*filter(None, [operator]), *case.member_names), built.info["hours"])
        )
    return dataclasses.replace(plan, scenarios=tuple(planned), work=work), tasks
