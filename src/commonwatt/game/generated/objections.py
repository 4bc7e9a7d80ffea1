"""The core's rules and the stability of any split, with coalitions generated from an oracle."""

import time
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from commonwatt.game.base.overhead import Overhead
from commonwatt.game.base.solution import Stability
from commonwatt.game.base.table import Counts, Vector
from commonwatt.game.exact.pool import Level, Pool
from commonwatt.game.oracles.oracle import Appraisals, Oracle, Query

_LARGEST_WEIGHT = 10**5  # beyond it, a MILP cannot tell a sum of 1 from 0
_SEARCHES_PER_ROUND = 8  # that find something, before the nucleolus is solved anew


@dataclass(frozen=True, eq=False)
class Proof:
    """Under these gains, no coalition that could gain anything has a larger excess."""

    gains: Vector  # by player
    excess: float

    def bound_for(self, gains: Vector) -> float:
        return self.excess + float(np.maximum(self.gains - gains, 0.0).sum())


class OraclePool(Pool):
    """Players are the operator, if any, and then the members' `kinds`.

    Without the operator a group gains nothing, so of those groups only single members can matter.
    """

    def __init__(
        self, oracle: Oracle, kinds: Counts, has_operator: bool, tolerance: float, deadline: float
    ) -> None:
        self._oracle, self._member_kinds, self._operators = oracle, kinds, int(has_operator)
        self.kinds = np.r_[0, kinds + 1] if has_operator else kinds  # of each player
        super().__init__(np.bincount(self.kinds), oracle.net_surplus, oracle.surplus, tolerance)
        self._deadline, self._margin = deadline, tolerance / 4
        self.is_proven = True  # until a search is cut short
        self.last_in_least_core: Vector | None = None
        self.last_proof: Proof | None = None
        self.add(np.identity(len(self.counts), dtype=np.int64), np.zeros(len(self.counts)))
        self._add_known(np.flatnonzero(oracle.rows.sum(axis=1) == oracle.size - 1))

    def add_objections(self, payoff: Vector, excess: float) -> bool:
        query = self._query(payoff, excess)
        found = self._add_answers(query) or self._look_nearby(query) or self._search(query)
        if self.is_proven and not found:
            self.last_proof = Proof(payoff[self.kinds] * self.scale, excess * self.scale + self._margin)
        return found

    def add_level_objections(self, payoff: Vector, levels: list[Level]) -> bool:
        """A coalition outside a level's span has a non-zero sum along its direction or a later one."""
        if self.add_objections(payoff, levels[0].excess):
            return True
        if self.is_proven:
            self.last_in_least_core = payoff
        queries = list(self._level_queries(payoff, levels))
        if [query for query in queries if self._add_answers(query)]:
            return True
        for search in (self._look_nearby, self._search):
            found, was_proven = 0, self.is_proven
            for query in reversed(queries):  # a search at the lowest threshold may settle the others
                found += search(query)
                if found == _SEARCHES_PER_ROUND:
                    break
            if found:
                self.is_proven = was_proven  # the next round asks all of it again
                return True
        return False

    def _level_queries(self, payoff: Vector, levels: list[Level]) -> Iterator[Query]:
        for level in levels:
            if level.excess == levels[0].excess:
                continue  # no coalition at all has more
            if abs(level.direction).max() > _LARGEST_WEIGHT:
                self.is_proven = False
                return
            for direction in (level.direction.astype(float), -level.direction.astype(float)):
                weights = direction[self.kinds[self._operators :]]
                least = 1 - direction[: self._operators].sum()
                if np.maximum(weights, 0).sum() >= least:
                    yield replace(self._query(payoff, level.excess), weights=weights, least=least)

    def _query(self, payoff: Vector, excess: float) -> Query:
        return self._oracle.query(payoff[self.kinds] * self.scale, excess * self.scale + self._margin)

    def _look_nearby(self, query: Query) -> bool:
        return self._oracle.look_nearby(query, self._deadline) and self._add_answers(query)

    def _search(self, query: Query) -> bool:
        bound = self._oracle.most_dissatisfied(query, self._deadline)
        found = self._add_answers(query)
        self.is_proven &= found or bound <= query.threshold
        return found

    def _add_answers(self, query: Query) -> bool:
        excesses = self._oracle.excesses(query)
        answers = np.flatnonzero(excesses > query.threshold)
        return self._add_known(answers[np.argsort(-excesses[answers])[: len(self.counts)]])

    def _add_known(self, indices: np.ndarray) -> bool:
        members = self._oracle.rows[indices]
        held = (members @ np.identity(self._member_kinds.max() + 1)[self._member_kinds]).astype(np.int64)
        rows = np.c_[np.ones((len(indices), self._operators), dtype=np.int64), held]
        return self.add(rows, (self._oracle.gains[indices] - self._oracle.overhead.of(members)) / self.scale)


def search_stability(
    oracle: Oracle, gains: Vector, tolerance: float, deadline: float, proofs: Sequence[Proof] = ()
) -> Stability:
    """`gains` has the operator's first, if there is one."""
    operators = len(gains) - oracle.size
    # Within the search, an excess is larger by what the operator and the fixed overhead take.
    query = oracle.query(gains, 0.0)
    payoff, taken = gains[operators:], query.threshold
    # Groups that gain nothing: one player, all who lose, or the operator with one member.
    groups: list[tuple[int, ...]] = [(int(gains.argmin()),)]
    if operators:
        groups += [
            (0, int(payoff.argmin()) + 1),
            tuple((np.flatnonzero(payoff < 0) + 1).tolist()) or groups[0],
        ]
    idle = min(groups, key=lambda group: gains[list(group)].sum())
    idle_excess, bound = -float(gains[list(idle)].sum()), np.inf
    proven = min((proof.bound_for(gains) for proof in proofs), default=np.inf) + taken
    while True:
        excesses = oracle.excesses(query)
        threshold = max(float(excesses.max()), idle_excess + taken) + tolerance / 4
        is_late = time.monotonic() > deadline and bound < np.inf
        if bound <= threshold or proven <= threshold + tolerance / 4 or is_late:
            break
        query = replace(query, threshold=threshold)
        if not oracle.look_nearby(query, deadline):
            bound = min(bound, oracle.most_dissatisfied(query, deadline))
    excess = float(excesses.max()) - taken
    members = np.flatnonzero(oracle.rows[excesses.argmax()]) + operators
    worst = (*range(operators), *members.tolist()) if excess > idle_excess else idle
    excess = max(excess, idle_excess)
    return Stability(excess, worst, max(min(bound, proven) - taken, excess))


def known_stability(known: Appraisals, overhead: Overhead, gains: Vector) -> Stability:
    """From the coalitions and ceilings that are known, with no search."""

    def refuse(row: np.ndarray) -> tuple[float, Vector]:
        raise KeyError("a coalition that was not appraised")

    return search_stability(
        Oracle(refuse, np.arange(known.rows.shape[1]), known, overhead), gains, 0.0, -np.inf
    )
