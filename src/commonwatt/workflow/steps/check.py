"""`commonwatt check`: everything that a run does before it solves."""

from collections.abc import Iterator, Sequence
from pathlib import Path

import numpy as np

from commonwatt.case.community import Community
from commonwatt.case.written.load import load_case
from commonwatt.workflow.steps.prepare import plan_case

_MOST_MEMBERS, _MOST_GAPS, _MOST_SENTENCES = 20, 10, 25


def check_case(path: Path) -> Iterator[str]:
    built, plan, _ = plan_case(load_case(path))
    info = built.info
    period = f"{info['first_day']} to {info['last_day']}" if info["first_day"] else "one undated day"
    typical = f", as {info['typical_days']} typical days" if info["typical_days"] else ""
    yield f"Period:   {period}{typical}, in steps of {info['step_minutes']} minutes"
    yield f"Shared:   {' and '.join(info['carriers']) or 'nothing'}; operator: {info['operator'] or 'none'}"
    yield f"Scheme:   {info['scheme']}, with {info['control']} control of the equipment"
    yield f"Method:   {plan.method}, with {plan.solver.name}"
    yield f"Path:     {plan.path}"
    yield from (f"Scenario: {name}" for name, own in built.scenarios.items())
    yield from _members(built.variants.get("every_day", built.community))
    gaps = [f"{gap.minutes:g} minutes from {gap.start} in {gap.file}, '{gap.column}'" for gap in built.gaps]
    yield from _listed("Filled", gaps, _MOST_GAPS, "gaps.csv")
    yield from _listed("Assumed", info["money_assumptions"], _MOST_SENTENCES, "case.json")
    # Doubts about the data come first, so that they are the last to be left out.
    notices = list(dict.fromkeys((*info["doubts"], *plan.notices, *info["notices"])))
    yield from _listed("Notice", notices, _MOST_SENTENCES, "case.json")
    yield f"{path} is valid."


def _members(community: Community) -> Iterator[str]:
    members, hours = community.members, community.horizon.step_hours()
    kwh = np.array(
        [[member.demand_kw[carrier] @ hours for carrier in community.carriers] for member in members]
    )

    def amounts(row: np.ndarray) -> str:
        return " and ".join(
            f"{part:,.3f} kWh of {carrier}" for part, carrier in zip(row, community.carriers, strict=True)
        )

    if len(members) <= _MOST_MEMBERS:
        yield from (f"Member:   {member.name} needs {amounts(kwh[at])}" for at, member in enumerate(members))
        return
    yield f"Members:  {len(members)} need {amounts(kwh.sum(axis=0))}"
    order = np.argsort(kwh.sum(axis=1), kind="stable")
    for title, at in (("Least:", order[0]), ("Median:", order[len(order) // 2]), ("Most:", order[-1])):
        yield f"{title:<10}{members[at].name} needs {amounts(kwh[at])}"


def _listed(title: str, lines: Sequence[str], most: int, result_file: str) -> Iterator[str]:
    heading = f"{title}:".ljust(10)
    yield from (heading + line for line in lines[:most])
    if len(lines) > most:
        yield f"{heading}and {len(lines) - most:,} more, which a run lists in {result_file}"
