"""The task that tries the loss of a large member once the chosen plan is built."""

from dataclasses import dataclass

import numpy as np

from commonwatt.case.community import Community
from commonwatt.case.settings import SolverSettings
from commonwatt.dispatch.core.problem import Problem
from commonwatt.results.risk.departures import largest_members
from commonwatt.storage import archive
from commonwatt.storage.fingerprints import code_hash
from commonwatt.workflow.tasks.cache import Cache
from commonwatt.workflow.tasks.held import cost_together
from commonwatt.workflow.tasks.operations import Operations, Solves
from commonwatt.workflow.tasks.task import Report


@dataclass(frozen=True, eq=False)
class Departures:
    savings: tuple[float, ...]  # of the rest before running costs, for each of `largest_members`
    solved: int


@dataclass(frozen=True, eq=False)
class DeparturesTask:
    """Where nothing is to be built, the game knows these savings already."""

    community: Community
    solves: Solves
    settings: SolverSettings

    @property
    def needs(self) -> tuple[str, ...]:
        return self.solves.keys

    def key(self) -> str:
        code = code_hash(
            "workflow/tasks/departures.py", "workflow/tasks/held.py", "results/risk/departures.py"
        )
        return "departures-" + archive.digest(code, self.solves.together)

    def run(self, cache: Cache, report_progress: Report) -> Departures:
        community, savings = self.community, dict[int, float]()
        operations = Operations(community, self.solves, False, cache)
        leavers = [largest.member for largest in largest_members(operations.together)]
        for member in set(leavers):
            stays = np.arange(len(community.members)) != member
            shares = stays @ community.ownership
            sizes = [
                {name: share * size for name, size in own.items()}
                for share, own in zip(shares, operations.together.schedule.sizes, strict=True)
                if share
            ]
            rest = Problem.of(community).holding(shares)
            cost = cost_together(
                rest if stays.sum() > 1 else rest.apart(), sizes, community.control, self.settings
            )
            savings[member] = float(operations.alone.cost @ stays - cost.cost)
        return Departures(tuple(savings[member] for member in leavers), len(savings))
