"""The compiled program of each day, run of days or longer part of a problem."""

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
        self.runs = {run[0]: run for run in self.problem.runs()}  # by their first days
        self._alike: dict[tuple[int, ...], list[int]] = {}  # the same, by the lengths of their days
        for first, run in self.runs.items():
            self._alike.setdefault(self._shape(run), []).append(first)
        self._by_shape: dict[tuple[int, ...], Compiled] = {}

    def of_days(self, days: list[int]) -> tuple[Compiled, Program]:
        """Of a part of the problem, with the prices of its links."""
        if days == self.runs[days[0]] and not (self.problem.invests or self.problem.has_monthly_peaks):
            return self.of_run(days)
        compiled = Compiled(build_model(self.problem.during(days)))
        return compiled, compiled.program(0, self._shares(days))

    def of_run(self, run: list[int]) -> tuple[Compiled, Program]:
        compiled, place = self.compiled(run), self._alike[self._shape(run)].index(run[0])
        return compiled, compiled.program(place, self._shares(run))

    def compiled(self, run: list[int]) -> Compiled:
        """Runs of one shape share a model."""
        if (shape := self._shape(run)) not in self._by_shape:
            days = [day for first in self._alike[shape] for day in self.runs[first]]
            self._by_shape[shape] = Compiled(
                build_model(self.problem.during(days), runs=len(self._alike[shape]))
            )
        return self._by_shape[shape]

    def _shape(self, run: list[int]) -> tuple[int, ...]:
        return tuple(self._lengths[run].tolist())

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
