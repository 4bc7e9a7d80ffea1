"""The folder in which tasks and their results are kept under a hash of their content."""

import json
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, Self

from commonwatt.storage.atomic import write_text

FOLDER_NAME = "_cache"


@dataclass(frozen=True)
class Cache:
    """A key is `KIND-HASH`, such as `costs-0f3a...`."""

    folder: Path
    parallel_jobs: int = 1  # how many jobs work on it at once, for sharing out a time budget

    @classmethod
    def holding(cls, path: Path) -> Self:
        """The cache of a task, a result or a list of tasks."""
        return cls(next(folder for folder in path.parents if folder.name == FOLDER_NAME))

    def task(self, key: str) -> Path:
        return self.folder / "tasks" / f"{key}.npz"

    def result(self, key: str) -> Path:
        return self.folder / "solved" / f"{key}.npz"

    def load(self, key: str, field: str | None = None) -> Any:
        """A task's result, or one field of it."""
        from commonwatt.storage import archive  # with NumPy, which the scheduler does not need

        return archive.load(self.result(key), field)

    def demands(self, key: str) -> dict[str, Any]:
        """What a scheduler must know without loading a task: `needs` (keys), `budget_minutes`, `memory_mb`."""
        return json.loads(self.task(key).with_suffix(".json").read_text())

    def set_demands(self, key: str, demands: dict[str, Any]) -> None:
        write_text(self.task(key).with_suffix(".json"), json.dumps(demands))

    def set_parallel_jobs(self, count: int) -> None:
        """Only the scheduler knows it: a job on a cluster sees the cores of its own node."""
        write_text(self._progress_file("parallel_jobs"), str(count))

    def as_scheduled(self) -> Self:
        """With the number that the scheduler has set."""
        path = self._progress_file("parallel_jobs")
        return replace(self, parallel_jobs=int(path.read_text())) if path.exists() else self

    def forget_deadlines(self) -> None:
        """Those of a killed run no longer hold."""
        for path in self._progress_file("*").parent.glob("*.deadline"):
            path.unlink(missing_ok=True)

    def progress(self, key: str) -> float:
        """The share of the task that is done."""
        if self.result(key).exists():
            return 1.0
        try:
            return float(self._progress_file(key).read_text())
        except FileNotFoundError:
            return 0.0

    def set_progress(self, key: str, share: float) -> None:
        write_text(self._progress_file(key), str(share))

    def deadline(self, key: str) -> float | None:
        """When a task of unknown length will stop at the latest, by the system's clock."""
        try:
            return float(self._progress_file(f"{key}.deadline").read_text())
        except FileNotFoundError:
            return None

    def set_deadline(self, key: str, time_s: float) -> None:
        write_text(self._progress_file(f"{key}.deadline"), str(time_s))

    def _progress_file(self, key: str) -> Path:
        return self.folder / "progress" / key
