"""Solves a case without Snakemake."""

from pathlib import Path
from typing import Any

from commonwatt.case.written.load import load_case
from commonwatt.workflow.steps.prepare import plan_case
from commonwatt.workflow.tasks.cache import Cache
from commonwatt.workflow.tasks.solved import Solved, solve_all


def solve_here(case: Path, cache_folder: Path, overrides: dict[str, Any]) -> Solved:
    """The workflow's tasks, one after the other in this process."""
    _, plan, tasks = plan_case(load_case(case, overrides))
    return solve_all(plan, tasks, Cache(cache_folder), lambda _: None)
