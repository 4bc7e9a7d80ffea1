"""The compiled program of each day, or of each longer part, of a problem."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from commonwatt.dispatch.market.pools import Pooled
from commonwatt.dispatch.matrix.compiler import Compiled
from commonwatt.dispatch.matrix.program import Indices, Program
from commonwatt.dispatch.model.equations import build_model


class Programs:
    """`ownership` has each member's share of each party.

    `gates` names, for each day, the row of `ownership` without which nothing is shared.
    """

    def __init__(self, pooled: Pooled, ownership: NDArray[np.float64], gates: Indices | None = None) -> None:
        self.pooled, self.problem = pooled, pooled.problem
        self._by_member = sparse.csr_array(ownership.T)
        self._lengths = np.array([day.stop - day.start for day in self.problem.horizon.days])
        self._gates = np.zeros(len(self._lengths), np.intp) if gates is None else gates
        self._by_length: dict[int, Compiled] = {}

    def of_days(self, days: Sequence[int]) -> tuple[Compiled, Program]:
        """Of a part of the problem, with the prices of its links."""
        if len(days) == 1 and not (self.problem.invests or self.problem.has_monthly_peaks):
            return self.of_day(days[0])
        compiled = Compiled(build_model(self.problem.during(days)))
        return compiled, compiled.program(0, self._shares(days))

    def of_day(self, day: int) -> tuple[Compiled, Program]:
        compiled, place = self.compiled(day), np.count_nonzero(self._lengths[:day] == self._lengths[day])
        return compiled, compiled.program(int(place), self._shares([day]))

    def compiled(self, day: int) -> Compiled:
        """Days of one length share a model."""
        if (length := int(self._lengths[day])) not in self._by_length:
            alike = np.flatnonzero(self._lengths == length).tolist()
            self._by_length[length] = Compiled(build_model(self.problem.during(alike), by_day=True))
        return self._by_length[length]

    def owners(self, party: int) -> NDArray[np.float64]:
        """Each member's share of one of the model's parties that is no pool."""
        return self._by_member[[self.pooled.kept[party]]].toarray()[0]

    def _shares(self, days: Sequence[int]) -> sparse.csr_array:
        horizon = self.problem.horizon
        of_parties = self.pooled.shares(slice(horizon.days[days[0]].start, horizon.days[days[-1]].stop))
        gates = np.repeat(self._gates[list(days)], self._lengths[list(days)])
        shape = (len(gates), self._by_member.shape[1])
        of_gates = sparse.csr_array((np.ones(len(gates)), gates, np.arange(len(gates) + 1)), shape)
        return sparse.vstack((of_parties @ self._by_member, of_gates), format="csr")
