"""`commonwatt check`: everything that a run does before it solves."""

from collections.abc import Iterator
from pathlib import Path

from commonwatt.case.community import CARRIERS
from commonwatt.case.load import load_case
from commonwatt.workflow.steps.prepare import plan_case


def check_case(path: Path) -> Iterator[str]:
    built, plan, _ = plan_case(load_case(path))
    info, community = built.info, built.community
    period = f"{info['first_day']} to {info['last_day']}" if info["first_day"] else "one undated day"
    typical = f", as {info['typical_days']} typical days" if info["typical_days"] else ""
    yield f"Period:   {period}{typical}, in steps of {info['step_minutes']} minutes"
    yield f"Shared:   {' and '.join(info['carriers']) or 'nothing'}; operator: {info['operator'] or 'none'}"
    yield f"Method:   {plan.method}, with {plan.solver.name}{' on the fast path' if plan.solver.fast_path else ''}"
    for member in community.members:
        needs = (
            f"{member.demand_kw[carrier] @ community.horizon.step_hours():,.3f} kWh of {carrier}"
            for carrier in CARRIERS
        )
        yield f"Member:   {member.name} needs {' and '.join(needs)}"
    for gap in built.gaps:
        yield f"Filled:   {gap.minutes:g} minutes from {gap.start} in {gap.file}, '{gap.column}'"
    for notice in (*info["notices"], *plan.notices):
        yield f"Notice:   {notice}"
    yield f"{path} is valid."
