"""Better sizes where meters' directions bind.

A member feeds only what its plant makes beyond its own need, so the true cost is not convex in the plant's size, and
the relaxed days can favour a poor one. Here the true days give the cuts. They hold only nearby, so each is lowered
until it agrees with the best point so far (a bundle method). The result is a local optimum, and proves nothing.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from commonwatt.case.community import Series
from commonwatt.dispatch.linked.master import Master, Table
from commonwatt.dispatch.matrix.program import Indices

_MOST_TRIALS = 10


class Trial(NamedTuple):
    cost: float
    links: Series
    day_costs: Series  # without the links' prices
    slopes: Table  # of those, by day and link of the day


class Descent(NamedTuple):
    trial: Callable[[Series], Trial | None]  # None: those links cannot be run
    valid_cuts: Table  # by day and cut: a constant, then the slopes
    prices: Series
    places: Indices
    least: Series
    most: Series
    is_size: np.ndarray
    time_limit_s: float

    def lowest_from(self, start: Series, margin: float) -> Trial | None:
        """Ends once the cuts promise less than the margin."""
        if (best := self.trial(start)) is None:
            return None
        tried, reach = [best], np.full(len(start), np.inf)
        for _ in range(_MOST_TRIALS):
            least, most = (
                np.maximum(self.least, best.links - reach),
                np.minimum(self.most, best.links + reach),
            )
            cuts = np.concatenate((self.valid_cuts, np.stack([self._cut(own, best) for own in tried], 1)), 1)
            master = Master(self.prices, least, most, self.places, np.ones(1))
            promise, links = master.solve(cuts, best.links, self.time_limit_s)
            if best.cost - promise <= margin or (found := self.trial(links)) is None:
                break
            tried.append(found)
            if found.cost < best.cost:
                best = found
            else:
                ranges = (self.most - self.least).clip(1e-9)
                went = (abs(links - best.links) / ranges)[self.is_size].max()
                reach = np.where(self.is_size, ranges * went / 2, np.inf)
        return best

    def _cut(self, trial: Trial, best: Trial) -> Table:
        at_trial, at_best = ((trial.slopes * own.links[self.places]).sum(axis=1) for own in (trial, best))
        return np.c_[np.minimum(trial.day_costs - at_trial, best.day_costs - at_best), trial.slopes]
