"""Runs one task."""

import sys
from functools import partial
from pathlib import Path

from commonwatt.storage import archive
from commonwatt.workflow.tasks.cache import Cache


def solve(task_file: Path, result_file: Path) -> int:
    """Returns the number of coalitions that were not in the cache."""
    _load_pyomo_lightly()
    cache = Cache.holding(task_file).as_scheduled()
    result = archive.load(task_file).run(cache, partial(cache.set_progress, task_file.stem))
    archive.save(result_file, result)
    return result.solved


def _load_pyomo_lightly() -> None:
    """Once it sees SciPy imported, Pyomo imports `scipy.stats` too, which takes longer than many a task."""
    finders = list(sys.meta_path)
    import pyomo.core  # noqa: F401

    with_pyomo, sys.meta_path[:] = list(sys.meta_path), finders
    import scipy  # noqa: F401

    sys.meta_path[:] = with_pyomo
