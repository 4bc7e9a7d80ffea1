"""Solves a case without Snakemake."""

from pathlib import Path
from typing import Any

from commonwatt.case.written.load import load_case
from commonwatt.storage import archive
from commonwatt.workflow.steps.prepare import plan_case
from commonwatt.workflow.tasks.cache import Cache
from commonwatt.workflow.tasks.solved import Solved


def solve_here(case: Path, cache_folder: Path, overrides: dict[str, Any]) -> Solved:
    """The workflow's tasks, one after the other in this process."""
    _, plan, tasks = plan_case(load_case(case, overrides))
    cache = Cache(cache_folder)
    for key, task in tasks.items():
        if not cache.result(key).exists():
            archive.save(cache.result(key), task.run(cache, lambda _: None))
    return Solved(plan, cache)
