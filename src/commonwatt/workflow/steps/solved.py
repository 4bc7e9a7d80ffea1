"""Opens a case whose tasks have run."""

from pathlib import Path

from commonwatt.results.names import Files
from commonwatt.storage import archive
from commonwatt.workflow.tasks.cache import Cache
from commonwatt.workflow.tasks.solved import Solved


def load_solved(plan_file: Path, results: Files) -> Solved:
    return Solved(archive.load(plan_file), Cache.holding(next(iter(results.values()))))
