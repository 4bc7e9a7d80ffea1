"""A game too large for a table: the gain of any coalition on request, and the most dissatisfied one.

Each appraised coalition comes with a ceiling: an amount per member whose sum no coalition's gain exceeds.
The search is a MILP with a binary per member under those ceilings (Benders decomposition).
"""

import time
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from commonwatt.errors import SolveError
from commonwatt.game.base.overhead import Overhead
from commonwatt.game.base.table import Counts, Vector
from commonwatt.lp.highs import MILP_OPTIONS, Status, add_binaries, add_rows, new_highs

Members = NDArray[np.bool_]

_STARTS = 6
_APPRAISALS_PER_START = 6
_CEILINGS_LOADED = 150
_CEILINGS_CLIMBED = 600
_SOLUTIONS_PER_MILP = 6


@dataclass(frozen=True, eq=False)
class Appraisals:
    rows: Members  # coalition, member
    gains: Vector
    ceilings: NDArray[np.float64]  # any number of them


@dataclass(frozen=True, eq=False)
class Query:
    """Asks for a coalition S with `gain(S) - payoff(S) > threshold` and `weights(S) >= least`."""

    payoff: Vector
    threshold: float
    weights: Vector
    least: float = 0.0


class Oracle:
    """Knows the members alone. `known` must hold everyone, and everyone but one for each member.

    Gains, ceilings and `surplus` are those before the `overhead`.
    """

    def __init__(
        self,
        appraise: Callable[[Members], tuple[float, Vector]],
        kinds: Counts,
        known: Appraisals,
        overhead: Overhead,
        free_ceiling: Callable[[Members], Vector] | None = None,
    ) -> None:
        """`free_ceiling` gives a low ceiling for a coalition without solving it."""
        self._appraise, self._free_ceiling, self.kinds, self.size = appraise, free_ceiling, kinds, len(kinds)
        self.overhead = overhead
        self.rows, self.gains, self.ceilings = known.rows, known.gains, known.ceilings
        self._index = {row.tobytes(): index for index, row in enumerate(self.rows)}
        self.surplus = self.gain(np.ones(self.size, dtype=bool))

    @property
    def net_surplus(self) -> float:
        return self.surplus - self.overhead.of_everyone

    def query(self, gains: Vector, excess: float) -> Query:
        """For a coalition with more than that excess. `gains` has the operator's first, if there is one."""
        payoff, to_operator = gains[-self.size :], float(gains[: -self.size].sum())
        return Query(
            payoff + self.overhead.per_member, excess + to_operator + self.overhead.fixed, np.zeros(self.size)
        )

    def promise(self, row: Members) -> float:
        """The most that a coalition may gain, by all that can be known without solving it."""
        most = float((self.ceilings @ row).min())
        if self._free_ceiling and (ceiling := self._free_ceiling(row)) @ row < most - 1e-9 * self.surplus:
            self.ceilings, most = np.vstack((self.ceilings, ceiling)), float(ceiling @ row)
        return most

    def appraisals(self) -> Appraisals:
        return Appraisals(self.rows, self.gains, self.ceilings)

    def gain(self, row: Members) -> float:
        if row.tobytes() not in self._index:
            gain, ceiling = self._appraise(row)
            self._index[row.tobytes()] = len(self.gains)
            self.rows, self.ceilings = np.vstack((self.rows, row)), np.vstack((self.ceilings, ceiling))
            self.gains = np.r_[self.gains, gain]
        return float(self.gains[self._index[row.tobytes()]])

    def excesses(self, query: Query) -> Vector:
        """Of the known coalitions; minus infinity for everyone, and for those that the query rules out."""
        allowed = (self.rows @ query.weights >= query.least) & ~self.rows.all(axis=1)
        return np.where(allowed, self.gains - self.rows @ query.payoff, -np.inf)

    def look_nearby(self, query: Query, deadline: float) -> bool:
        """Local search from the most dissatisfied known coalitions. Returns whether it found an answer."""
        excesses, found = self.excesses(query), False
        for start in np.argsort(-excesses)[: min(_STARTS, np.isfinite(excesses).sum())]:
            row = self.rows[start]
            for _ in range(_APPRAISALS_PER_START if time.monotonic() < deadline else 0):
                row, promise = self._climb(query, row)
                if promise <= query.threshold or row.tobytes() in self._index or time.monotonic() > deadline:
                    break
                if self.promise(row) - query.payoff @ row <= query.threshold:
                    continue
                if self.gain(row) - query.payoff @ row > query.threshold:
                    found = True
                    break
        return found

    def most_dissatisfied(self, query: Query, deadline: float) -> float:
        """Appraise candidates until one answers the query, none can, or time is up.

        Returns a proven bound on the excess of all coalitions of two or more that the query allows.
        """
        bound = float(np.maximum(self.ceilings - query.payoff, 0.0).sum(axis=1).min())
        excesses = self.excesses(query)
        nearest = np.vstack(
            (self.rows[np.argsort(-excesses)[:_CEILINGS_LOADED]], np.ones(self.size, dtype=bool))
        )
        loaded = set((nearest @ self.ceilings.T).argmin(axis=1).tolist())
        while bound > query.threshold and excesses.max() <= query.threshold and time.monotonic() < deadline:
            candidates, proven = self._solve_milp(query, sorted(loaded), deadline)
            bound = min(bound, proven)
            for row in candidates:
                for trial in (row, self._climb(query, row)[0]):
                    if (
                        self.promise(trial) - query.payoff @ trial > query.threshold
                        and time.monotonic() < deadline
                    ):
                        self.gain(trial)
                    loaded |= set(np.argsort(self.ceilings @ trial)[:3].tolist())
            excesses = self.excesses(query)
            if not candidates:
                break
        return max(bound, float(excesses.max()))

    def _climb(self, query: Query, row: Members) -> tuple[Members, float]:
        """Add or drop one member at a time while the excess under the ceilings grows."""
        lowest = np.argsort(self.ceilings @ row)[:_CEILINGS_CLIMBED]
        margins = self.ceilings[lowest] - query.payoff
        totals = margins @ row
        while True:
            signs = np.where(row, -1.0, 1.0)
            after = (totals[:, None] + margins * signs).min(axis=0)
            sizes = row.sum() + signs
            after[
                (sizes < 2)
                | (sizes == self.size)
                | (query.weights @ row + signs * query.weights < query.least)
            ] = -np.inf
            best = int(after.argmax())
            if after[best] <= totals.min() + 1e-12 * abs(self.surplus):
                return row, float(totals.min())
            row, totals = row ^ (np.arange(self.size) == best), totals + margins[:, best] * signs[best]

    def _solve_milp(self, query: Query, loaded: list[int], deadline: float) -> tuple[list[Members], float]:
        """Return coalitions that may answer the query, and a bound on all that are not yet appraised."""
        unit, size = abs(self.surplus) / 1000 or 1.0, self.size
        highs = new_highs(
            [-1.0],  # the excess
            [query.threshold / unit],
            [np.inf],
            time_limit=max(deadline - time.monotonic(), 0.0),
            mip_improving_solution_save=True,
            mip_max_improving_sols=_SOLUTIONS_PER_MILP,
            **MILP_OPTIONS,
        )
        add_binaries(highs, np.zeros(size))

        def require(
            rows: np.ndarray, lower: float | Vector, upper: float = np.inf, excess: float = 0.0
        ) -> None:
            add_rows(highs, np.c_[np.full(len(rows), excess), rows], lower, upper)

        require((self.ceilings[loaded] - query.payoff) / unit, 0.0, excess=-1.0)
        require(np.ones((1, size)), 2, size - 2)
        require(query.weights[None, :], query.least)
        # A ceiling may stay above its own coalition's gain, so those are ruled out one by one.
        rows = self.rows[self.rows.sum(axis=1) < size - 1]
        above = (self.ceilings[loaded] @ rows.T).min(
            axis=0
        ) - rows @ query.payoff > query.threshold - 1e-5 * unit
        require(np.where(rows[above], -1.0, 1.0), 1.0 - rows[above].sum(axis=1))
        # Of like members, those who get least join first.
        order = np.lexsort((query.payoff, self.kinds))
        ranked = np.identity(size)[order]
        require((ranked[:-1] - ranked[1:])[np.diff(self.kinds[order]) == 0], 0.0)
        highs.run()
        status = highs.getModelStatus()
        if status == Status.kInfeasible:
            return [], query.threshold
        if status not in (Status.kOptimal, Status.kSolutionLimit, Status.kTimeLimit):
            raise SolveError(
                f"The search for a dissatisfied coalition ended with: {highs.modelStatusToString(status)}."
            )
        solutions = [saved.col_value for saved in highs.getSavedMipSolutions()]
        solutions += [highs.getSolution().col_value] if status == Status.kOptimal else []
        candidates = [np.array(values[1:]) > 0.5 for values in solutions]
        proven = (
            -highs.getInfo().mip_dual_bound * unit
            if status != Status.kTimeLimit or highs.getInfo().mip_node_count > 0
            else np.inf
        )
        # One that only touches the threshold is settled by its own gain.
        for row in candidates:
            if (self.ceilings[loaded] @ row).min() - query.payoff @ row <= query.threshold:
                self.gain(row)
        return candidates, max(proven, query.threshold)
