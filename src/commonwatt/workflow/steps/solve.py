"""Runs one task."""

from functools import partial
from pathlib import Path

from commonwatt.storage import archive
from commonwatt.workflow.tasks.cache import Cache


def solve(task_file: Path, result_file: Path) -> int:
    """Returns the number of coalitions that were not in the cache."""
    cache = Cache.holding(task_file).as_scheduled()
    result = archive.load(task_file).run(cache, partial(cache.set_progress, task_file.stem))
    archive.save(result_file, result)
    return result.solved
