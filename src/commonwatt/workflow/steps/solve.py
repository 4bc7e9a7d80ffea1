"""Runs one task."""

from functools import partial
from pathlib import Path

from commonwatt.storage import archive
from commonwatt.workflow.tasks.cache import Cache


def solve(cache_folder: str, key: str, parallel_jobs: str = "1") -> str:
    cache = Cache(Path(cache_folder), int(parallel_jobs))
    result = archive.load(cache.task(key)).run(cache, partial(cache.set_progress, key))
    archive.save(cache.result(key), result)
    return f"solved {result.solved} coalitions"
