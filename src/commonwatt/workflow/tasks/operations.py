"""How the members run alone and together, from the finished schedules, and how exact that is."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from commonwatt.case.community import Community
from commonwatt.dispatch.core.savings import Saving
from commonwatt.dispatch.core.schedule import ROUNDING, Schedule
from commonwatt.game.base.overhead import Overhead
from commonwatt.results.operation import Operation
from commonwatt.results.running_costs import overhead_of
from commonwatt.workflow.tasks.cache import Cache
from commonwatt.workflow.tasks.runs import AloneKeys, load_alone

_FLOAT_NOISE = 1e-10  # of the bills


@dataclass(frozen=True)
class Solves:
    """The tasks that hold a community's schedules."""

    alone: AloneKeys
    together: tuple[str, ...]  # for each run of days

    @property
    def keys(self) -> tuple[str, ...]:
        return (*(key for run in self.alone for key in run), *self.together)


@dataclass(frozen=True, eq=False)
class Operations:
    community: Community
    solves: Solves
    is_closed_form: bool
    cache: Cache

    @cached_property
    def alone(self) -> Operation:
        return Operation(self.community, load_alone(self.solves.alone, self.cache))

    @cached_property
    def together(self) -> Operation:
        runs = [self.cache.load(key, "schedule") for key in self.solves.together]
        return Operation(self.community, Schedule.joined(runs), is_community=True)

    @cached_property
    def scale(self) -> float:
        """The size of the bills, as gaps see it."""
        return float((np.maximum(abs(self.alone.daily_cost), 1.0) @ self.alone.day_weights).sum())

    @cached_property
    def everyone(self) -> Saving:
        """Before running costs. Only the last digits of a float are taken for no saving, whatever the gap."""
        alone, together = self.alone, self.together
        gain = float((alone.cost - together.cost).sum()) + self.overhead.of_everyone
        return Saving(
            gain if gain > _FLOAT_NOISE * self.scale else 0.0,
            float((alone.emissions_t - together.emissions_t).sum()),
            float(together.schedule.slack.sum()),
            float(np.maximum(abs(together.daily_cost.sum(axis=0)), 1.0) @ together.day_weights),
        )

    @cached_property
    def overhead(self) -> Overhead:
        return overhead_of(self.community)

    @property
    def surplus(self) -> float:
        return self.everyone.gain - self.overhead.of_everyone

    @property
    def noise(self) -> float:
        """What solvers' digits can add to a gain."""
        return (_FLOAT_NOISE if self.is_closed_form else 4 * ROUNDING) * self.scale

    def tolerance(self, largest_slack: float) -> float:
        """How far a gain may be off: the gaps of a coalition and of its members, and the solvers' digits."""
        return 2 * (largest_slack + float(self.alone.schedule.slack.sum())) + self.noise
