"""An oracle for a few dozen members whose coalitions cost little to value, many at a time.

It decides on one member after another, and drops a branch once some ceiling shows that none of its coalitions
can answer. That takes far more nodes than a MILP, but a node is only a row of a matrix product.
"""

import time
from collections.abc import Callable, Iterator

import numpy as np
from numpy.typing import NDArray

from commonwatt.game.base.overhead import Overhead
from commonwatt.game.base.table import Counts, Matrix, Vector
from commonwatt.game.oracles.oracle import Appraisals, Members, Oracle, Query

Singles = NDArray[np.float32]

MOST_IN_TREE = 36
_NODES_AT_ONCE, _CUTS_AT_ONCE, _LEAVES_AT_ONCE = 2048, 128, 128
_FIRST_CUTS, _CUTS_PER_BATCH, _MOST_CUTS = 300, 8, 2000
_ANSWERS_AT_ONCE = 8
_ROUNDING = 1e-5  # of the saving; the nodes are tested in single precision


class TreeOracle(Oracle):
    def __init__(
        self,
        appraise: Callable[[Members], tuple[float, Vector]],
        kinds: Counts,
        known: Appraisals,
        overhead: Overhead,
        most_gains_of: Callable[[Members], Vector],
        ceilings_of: Callable[[Matrix], Matrix],
    ) -> None:
        """`most_gains_of` bounds many coalitions' gains closely.

        `ceilings_of` gives the lowest ceiling for each row of members' shares.
        """
        super().__init__(appraise, kinds, known, overhead)
        self._most_gains_of, self._ceilings_of = most_gains_of, ceilings_of
        self._leaves, self._leaf_gains = [self.rows[:0]], [self.gains[:0]]
        self._leaf_keys: set[bytes] = set()
        # Ceilings for groups that are half decided suit the inner nodes.
        random = np.random.default_rng(0)
        shares = random.random((_FIRST_CUTS, 1))
        is_decided, is_in = random.random((2, _FIRST_CUTS, self.size))
        self._cuts = ceilings_of(np.where(is_decided < 0.5, is_in < shares, shares))
        self._uses = np.zeros(_FIRST_CUTS)
        self._searched: Query | None = None  # all coalitions above its threshold are known

    def look_nearby(self, query: Query, deadline: float) -> bool:
        return time.monotonic() < deadline and self._look_among_leaves(query)

    def _look_among_leaves(self, query: Query) -> bool:
        """Appraise those that searches have met, until some answer the query or none can."""
        self._leaves, self._leaf_gains = [np.vstack(self._leaves)], [np.concatenate(self._leaf_gains)]
        rows, gains = self._leaves[0], self._leaf_gains[0]
        excesses = np.where(rows @ query.weights >= query.least, gains - rows @ query.payoff, -np.inf)
        promising, answers = np.flatnonzero(excesses > query.threshold), 0
        for leaf in promising[np.argsort(-excesses[promising])]:
            gains[leaf] = self.gain(rows[leaf])
            answers += gains[leaf] - rows[leaf] @ query.payoff > query.threshold
            if answers == _ANSWERS_AT_ONCE:
                break
        return answers > 0

    def most_dissatisfied(self, query: Query, deadline: float) -> float:
        done = self._searched
        if not (done and done.threshold <= query.threshold and np.array_equal(done.payoff, query.payoff)):
            answers = 0
            for rows in self._new_leaves(query, deadline):
                if (answers := answers + self._value(rows, query)) >= self.size:
                    break
            if self._searched is not query:
                self.look_nearby(query, deadline)
                return super().most_dissatisfied(query, -np.inf)
        self._look_among_leaves(query)
        return max(query.threshold, float(self.excesses(query).max()))

    def _new_leaves(self, query: Query, deadline: float) -> Iterator[Members]:
        """All that may be above the threshold, whatever their weights: the nucleolus asks with many."""
        spread = np.bincount(self.kinds, self._cuts.std(axis=0)) / np.bincount(self.kinds).clip(1)
        order = np.lexsort((query.payoff, self.kinds, -spread[self.kinds]))
        # Of like members, those who get least join first.
        follows_twin = np.r_[False, np.diff(self.kinds[order]) == 0]
        waiting, margins = [np.zeros((1, 0), np.float32)], None
        while waiting:
            if time.monotonic() > deadline:
                return
            if margins is None:
                margins, most_to_come = self._margins(query, order)
            nodes = waiting.pop()
            nodes, depth = self._surviving(nodes, margins, most_to_come), nodes.shape[1]
            if depth < self.size:
                nodes = _children(nodes, follows_twin[depth])
                waiting += [nodes[at : at + _NODES_AT_ONCE] for at in range(0, len(nodes), _NODES_AT_ONCE)]
                continue
            rows = nodes[:, np.argsort(order)] > 0
            is_new = np.array([row.tobytes() not in self._leaf_keys for row in rows], dtype=bool)
            new = np.flatnonzero(is_new & (rows.sum(axis=1) > 1) & ~rows.all(axis=1))
            if len(new):
                waiting.append(nodes[new[_LEAVES_AT_ONCE:]])
                yield rows[new[:_LEAVES_AT_ONCE]]
                margins = None
        self._searched = query

    def _margins(self, query: Query, order: Counts) -> tuple[Singles, Singles]:
        """By cut, the most useful first: what each member adds to an excess, and the most that the rest can."""
        ranked = np.argsort(-self._uses, kind="stable")[:_MOST_CUTS]
        self._cuts, self._uses = self._cuts[ranked], 0.99 * self._uses[ranked]
        margins = (self._cuts - query.payoff)[:, order]
        to_come = np.maximum(margins, 0.0)[:, ::-1].cumsum(axis=1)[:, ::-1]
        room = _ROUNDING * abs(self.surplus) - query.threshold
        return margins.astype(np.float32), (np.pad(to_come, ((0, 0), (0, 1))) + room).astype(np.float32)

    def _surviving(self, nodes: Singles, margins: Singles, most_to_come: Singles) -> Singles:
        depth = nodes.shape[1]
        for first in range(0, len(margins), _CUTS_AT_ONCE):
            if not len(nodes):
                break
            cuts = slice(first, first + _CUTS_AT_ONCE)
            bounds = nodes @ margins[cuts, :depth].T
            bounds += most_to_come[cuts, depth]
            lowest = bounds.argmin(axis=1)
            survives = bounds[np.arange(len(nodes)), lowest] > 0
            self._uses[cuts] += np.bincount(lowest[~survives], minlength=bounds.shape[1])
            nodes = nodes[survives]
        return nodes

    def _value(self, rows: Members, query: Query) -> int:
        """Returns how many may answer the query. The ceilings for the middle of each branch become cuts."""
        gains = self._most_gains_of(rows)
        self._leaves.append(rows)
        self._leaf_gains.append(gains)
        self._leaf_keys.update(row.tobytes() for row in rows)
        excesses = gains - rows @ query.payoff
        branches = np.array_split(rows, min(_CUTS_PER_BATCH, len(rows)))
        cuts = self._ceilings_of(np.array([branch.mean(axis=0) for branch in branches]))
        self._cuts = np.vstack((self._cuts, cuts))
        self._uses = np.r_[self._uses, np.full(len(cuts), np.median(self._uses))]
        return int(np.count_nonzero((excesses > query.threshold) & (rows @ query.weights >= query.least)))


def _children(nodes: Singles, follows_twin: bool) -> Singles:
    """Without the next member and with it, so that the nodes of a branch stay side by side."""
    children = np.pad(nodes.repeat(2, axis=0), ((0, 0), (0, 1)))
    children[1::2, -1] = 1.0
    return children[children[:, -1] <= children[:, -2]] if follows_twin else children
