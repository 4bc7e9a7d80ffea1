"""A run of days that is solved apart from the others, with all that a task needs to value coalitions on it."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from commonwatt.case.settings import SolverSettings
from commonwatt.dispatch.core.problem import Problem, member_key
from commonwatt.dispatch.core.schedule import Schedule
from commonwatt.dispatch.valuer import Valuer
from commonwatt.storage import archive
from commonwatt.storage.fingerprints import MODEL_CODE, code_hash
from commonwatt.workflow.tasks.cache import Cache

AloneKeys = tuple[tuple[str, ...], ...]  # for each run of days, the tasks that hold the parties in order


@dataclass(frozen=True)
class Cut:
    """Under own control, a run may be part of a longer period for which each party was dispatched."""

    first_step: int
    member_keys: tuple[str, ...]  # of that period


@dataclass(frozen=True, eq=False)
class Run:
    problem: Problem
    shares: NDArray[np.float64]  # member, shared site
    control: str
    settings: SolverSettings
    alone_keys: AloneKeys
    cut: Cut | None = None

    @property
    def ownership(self) -> NDArray[np.float64]:
        return np.hstack((np.identity(len(self.shares)), self.shares))

    @property
    def needs(self) -> tuple[str, ...]:
        return tuple(key for keys in self.alone_keys for key in keys)

    def alone(self, cache: Cache) -> Schedule:
        alone, first = load_alone(self.alone_keys, cache), self.cut.first_step if self.cut else 0
        return alone.during(slice(first, first + len(self.problem.horizon.times)))

    def valuer(self, alone: Schedule, by_day: bool = False) -> Valuer:
        return Valuer(self.problem, self.ownership, alone, self.control, self.settings, by_day)

    def context_key(self) -> str:
        return archive.digest(context_key(self.problem, self.settings), self.control)

    def member_keys(self) -> list[str]:
        return list(self.cut.member_keys) if self.cut else member_keys(self.problem, self.shares)

    def pieces(self, groups: Sequence[Sequence[int]]) -> "list[Run]":
        """For those runs of days."""
        keys = tuple(archive.digest(self.context_key(), key) for key in self.member_keys())
        starts = self.problem.horizon.day_starts()
        return [
            replace(self, problem=self.problem.during(days), cut=Cut(starts[days[0]], keys))
            for days in groups
        ]

    def key(self) -> str:
        return archive.digest(self.context_key(), self.member_keys())


def load_alone(keys: AloneKeys, cache: Cache) -> Schedule:
    return Schedule.joined(
        [Schedule.side_by_side([cache.load(key, "schedule") for key in run]) for run in keys]
    )


def member_keys(problem: Problem, shares: NDArray[np.float64]) -> list[str]:
    """Of all that each member brings. Names are not part of it, so like members and like cases share results."""
    keys = [member_key(party) for party in problem.members]
    return [
        archive.digest(key, sorted(zip(keys[len(shares) :], own.tolist(), strict=True)))
        for key, own in zip(keys, shares, strict=False)
    ]


def context_key(problem: Problem, settings: SolverSettings) -> str:
    """Everything but the parties."""
    solver = (settings.name, settings.gap, settings.fast_path, settings.effort)
    return archive.digest(code_hash(*MODEL_CODE), solver, problem.horizon, problem.carbon, problem.networks)


def problem_key(problem: Problem, settings: SolverSettings) -> str:
    return archive.digest(context_key(problem, settings), [member_key(party) for party in problem.members])
