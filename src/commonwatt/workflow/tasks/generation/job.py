"""What a task of a generated game works with."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from commonwatt.case.community import Billing, Community, SharedSite
from commonwatt.case.settings import GameSettings
from commonwatt.game.base.table import Counts
from commonwatt.workflow.tasks.cache import Cache
from commonwatt.workflow.tasks.generation.findings import Findings
from commonwatt.workflow.tasks.operations import Operations, Solves
from commonwatt.workflow.tasks.runs import Run
from commonwatt.workflow.tasks.task import Report

_LEAST_LEFT = 0.1  # of the saving; where running costs leave less, a sample could not be precise beside it


@dataclass(frozen=True, eq=False)
class Setup:
    days: Run
    kinds: Counts
    together_keys: tuple[str, ...]  # of the whole period
    billing: Billing
    game: GameSettings
    is_closed_form: bool
    day_count: int  # of the whole period
    running_costs: float  # of everybody, for the whole period
    searched: tuple[str, ...]  # the rules that get time


@dataclass(frozen=True, eq=False)
class Job:
    setup: Setup
    number: int
    cache: Cache
    earlier: list[Findings]
    deadline: float
    report: Report

    @property
    def has_operator(self) -> bool:
        return bool(self.setup.billing.operator)

    @cached_property
    def half_width(self) -> float:
        """Of the Shapley value's intervals, as asked for."""
        before = max(sum(self.cache.load(key, "gain") for key in self.setup.together_keys), 0.0)
        surplus = max(abs(before - self.setup.running_costs), _LEAST_LEFT * before)
        return self.setup.game.shapley_precision * surplus / (len(self.setup.kinds) + self.has_operator)

    @cached_property
    def operations(self) -> Operations:
        """For a job on the whole period."""
        setup, size = self.setup, len(self.setup.kinds)
        problem, shares = setup.days.problem, setup.days.shares
        sites = tuple(
            SharedSite(site, tuple(own)) for site, own in zip(problem.members[size:], shares.T, strict=True)
        )
        community = Community(
            problem.horizon, problem.members[:size], problem.carbon, problem.networks, setup.billing, sites
        )
        return Operations(
            community, Solves(setup.days.alone_keys, setup.together_keys), setup.is_closed_form, self.cache
        )

    def random(self, stream: int) -> np.random.Generator:
        return np.random.default_rng([self.setup.game.seed, stream, self.number])
