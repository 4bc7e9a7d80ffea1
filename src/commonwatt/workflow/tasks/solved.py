"""The characteristic function, gathered from the finished tasks."""

from dataclasses import dataclass
from functools import cached_property
from itertools import compress
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from commonwatt.case.community import Series
from commonwatt.dispatch.schedule import ROUNDING, Schedule, Totals
from commonwatt.game.table import TableGame, sums_over_coalitions
from commonwatt.results.operation import Operation
from commonwatt.storage import archive
from commonwatt.storage.csv_out import write_columns
from commonwatt.workflow.tasks.cache import Cache
from commonwatt.workflow.tasks.plan import Plan, representatives

_MOST_MEMBERS_SPELLED_OUT = 16  # beyond that, one coalition stands for all that differ only in like members
COST, EMISSIONS_T, SLACK, GAP_SCALE = range(len(Totals._fields))


@dataclass(frozen=True, eq=False)
class Solved:
    """A plan whose tasks have run."""

    plan: Plan
    cache: Cache

    @cached_property
    def _singles(self) -> list[Schedule]:
        return [self.plan.schedule((member,), self.cache) for member in range(len(self.plan.kinds))]

    @cached_property
    def alone(self) -> Operation:
        return Operation(self.plan.community, Schedule.side_by_side(self._singles))

    @cached_property
    def together(self) -> Operation:
        return Operation(
            self.plan.community, self.plan.schedule(tuple(range(len(self.plan.kinds))), self.cache)
        )

    @cached_property
    def single_totals(self) -> NDArray[np.float64]:
        return np.array([schedule.totals(self.plan.community.horizon) for schedule in self._singles])

    def tolerance(self, largest_slack: float) -> float:
        """How far a gain may be off: the gaps of a coalition and of its members, and the solvers' digits."""
        singles = self.single_totals.sum(axis=0)
        return float(2 * (largest_slack + singles[SLACK]) + 4 * ROUNDING * singles[GAP_SCALE])

    @cached_property
    def table(self) -> NDArray[np.float64]:
        """A row of `Totals` for every coalition of an enumerated game, indexed as in `TableGame`."""
        plan = self.plan
        shape = TableGame(np.bincount(plan.kinds), np.zeros(0))
        firsts = np.unique(plan.kinds, return_index=True)[1]
        table = np.column_stack([shape.totals(column) for column in self.single_totals[firsts].T])
        for _, places in plan.batches:
            table[places] = 0.0
        for key, places in plan.batches:
            table[places] += archive.load(self.cache.result(key)).totals
        for coalition, _ in plan.schedules:
            place = shape.strides[plan.kinds[list(coalition)]].sum()
            table[place] = plan.schedule(coalition, self.cache).totals(plan.community.horizon)
        return table

    def game(self, column: int = COST) -> TableGame:
        """What the members save together, without the operator."""
        tolerance = self.tolerance(self.table[:, SLACK].max()) if column == COST else 0.0
        return TableGame.from_values(np.bincount(self.plan.kinds), -self.table[:, column], tolerance)

    def listed(self) -> tuple[NDArray[np.bool_], NDArray[np.float64]]:
        """The coalitions of coalitions.csv for an enumerated game, and their totals."""
        kinds = self.plan.kinds
        shape = TableGame(np.bincount(kinds), np.zeros(0))
        if len(kinds) > _MOST_MEMBERS_SPELLED_OUT:
            return representatives(shape, kinds, np.arange(1, len(self.table))), self.table[1:]
        places = sums_over_coalitions(np.array([0, stride]) for stride in shape.strides[kinds])
        present = (np.arange(len(places))[:, None] >> np.arange(len(kinds)) & 1).astype(bool)
        return present[1:], self.table[places[1:]]


def write_coalitions(
    path: Path,
    names: list[str],
    standalone_cost: Series,
    present: NDArray[np.bool_],
    totals: NDArray[np.float64],
) -> None:
    sizes = present.sum(axis=1)
    order = np.lexsort((*~present.T[::-1], sizes))
    present, totals = present[order], totals[order]
    write_columns(
        path,
        {
            "coalition": ("+".join(compress(names, row)) for row in present),
            "cost": totals[:, COST],
            "emissions_t": totals[:, EMISSIONS_T],
            "gap": totals[:, SLACK] / totals[:, GAP_SCALE],
            "gain": (np.einsum("cm,m->c", present, standalone_cost) - totals[:, COST]).round(8),
            "size": sizes[order],
        },
    )
