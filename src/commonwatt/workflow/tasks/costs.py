"""The task that solves a batch of coalitions and keeps only what they save."""

import time
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from commonwatt.dispatch.core.savings import Saving
from commonwatt.storage.archive import digest
from commonwatt.workflow.tasks.cache import Cache
from commonwatt.workflow.tasks.runs import Run
from commonwatt.workflow.tasks.store import CostStore
from commonwatt.workflow.tasks.task import Report

_BUNCH_S = 0.5  # coalitions are solved in bunches that take about this long


@dataclass(frozen=True, eq=False)
class Costs:
    savings: NDArray[np.float64]  # a row of `Saving` per coalition
    solved: int


@dataclass(frozen=True, eq=False)
class CostsTask:
    days: Run
    coalitions: NDArray[np.bool_]  # coalition, member; neighbours are alike, for warm starts

    @property
    def needs(self) -> tuple[str, ...]:
        return self.days.needs

    def key(self) -> str:
        return "costs-" + digest(self.days.key(), self.coalitions)

    def run(self, cache: Cache, report_progress: Report) -> Costs:
        store = CostStore(cache.folder / "costs", self.days, len(Saving._fields))
        savings = store.find(self.coalitions)
        missing = waiting = np.flatnonzero(np.isnan(savings[:, 0]))
        if len(missing):
            valuer, count = self.days.valuer(self.days.alone(cache)), 1
            try:
                while len(waiting):
                    started, bunch, waiting = time.monotonic(), waiting[:count], waiting[count:]
                    savings[bunch] = valuer.savings(self.coalitions[bunch])
                    count *= 2 if time.monotonic() - started < _BUNCH_S else 1
                    if store.add(self.coalitions[bunch], savings[bunch]):
                        report_progress(1 - len(waiting) / len(savings))
            finally:
                store.save()
        return Costs(savings, len(missing))
