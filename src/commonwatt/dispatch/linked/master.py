"""The small program that chooses sizes and monthly peaks under the days' cuts."""

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from commonwatt.case.community import Series
from commonwatt.dispatch.search.milp import require_optimal
from commonwatt.lp.highs import MILP_OPTIONS, add_binaries, add_rows, new_highs

Table = NDArray[np.float64]
_NOISE = 1e-7


class Master:
    """For one coalition: the links, then each day's cost. A cut is loaded only once it is broken."""

    def __init__(
        self, prices: Series, least: Series, most: Series, places: NDArray[np.intp], present: Series
    ) -> None:
        self._places, self._present, self._count = places, present, len(prices)
        free = np.full(len(places), np.inf)
        self._highs = new_highs(
            np.r_[prices, np.ones(len(places))], np.r_[least, -free], np.r_[most, free], presolve="off"
        )
        self._day_costs, self._loaded = -free, list[Table]()
        self._bound = -np.inf

    def keep_whole(self, links: NDArray[np.intp], most: Series) -> None:
        """Those links are nothing, or their most. There are no duals then."""
        choices = add_binaries(self._highs, np.zeros(len(links)))
        rows = np.zeros((len(links), choices[-1] + 1))
        rows[range(len(links)), links], rows[range(len(links)), choices] = 1.0, -most[links]
        add_rows(self._highs, rows, 0.0, 0.0)
        for name, value in (MILP_OPTIONS | {"mip_rel_gap": 0.0}).items():
            self._highs.setOptionValue(name, value)

    def solve(self, cuts: Table, links: Series, time_limit_s: float) -> tuple[float, Series]:
        """`links` are those of the last answer, or a first guess."""
        size, days = len(self._present), np.arange(len(cuts))
        constants, slopes = cuts[:, :, :size] @ self._present, cuts[:, :, size:]
        while True:
            costs = constants + np.einsum("dkl,dl->dk", slopes, links[self._places])
            highest = costs.argmax(axis=1)
            broken = np.flatnonzero(costs[days, highest] > self._day_costs + 2 * _NOISE)
            if not broken.size:
                return self._bound, links
            chosen = broken, highest[broken]
            columns = np.c_[self._places[broken], self._count + broken]
            factors = np.c_[-slopes[chosen], np.ones(len(broken))]
            starts = np.arange(len(broken) + 1) * columns.shape[1]
            shape = (len(broken), self._count + len(days))
            add_rows(
                self._highs,
                sparse.csr_array((factors.ravel(), columns.ravel(), starts), shape),
                constants[chosen],
                np.inf,
            )
            self._loaded.append(cuts[chosen][:, :size])
            self._highs.run()
            require_optimal(self._highs, time_limit_s)
            links, day_costs = np.split(
                np.array(self._highs.getSolution().col_value)[: shape[1]], [self._count]
            )
            # What the solver lets pass within its tolerance is not loaded again.
            day_costs[broken] = np.maximum(
                day_costs[broken],
                constants[chosen] + (slopes[chosen] * links[self._places[broken]]).sum(axis=1),
            )
            self._day_costs, self._bound = day_costs, self._highs.getObjectiveValue()

    def duals(self) -> tuple[Series, Series]:
        """What the cuts put on each member, and the reduced cost of each link."""
        solution = self._highs.getSolution()
        return np.array(solution.row_dual) @ np.vstack(self._loaded), np.array(
            solution.col_dual[: self._count]
        )
