"""What every task offers to the workflow."""

from collections.abc import Callable
from typing import Any, Protocol

from commonwatt.workflow.tasks.cache import Cache

Report = Callable[[float], None]  # takes the share that is done


class Task(Protocol):
    @property
    def needs(self) -> tuple[str, ...]:
        """The keys of the tasks whose results it reads."""

    def key(self) -> str:
        """`KIND-HASH`, of all that its result depends on."""

    def run(self, cache: Cache, report_progress: Report) -> Any:
        """A dataclass with `solved`, the number of coalitions that were not in the cache."""
