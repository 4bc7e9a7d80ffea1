"""The cheapest way to fill one reservoir over a cycle, without a solver.

Each step offers kWh at some prices, and owes some. The book holds the offers that could still be carried into the
present. What is owed is taken from its cheap end, and what the reservoir has no room for is dropped from its dear end.
That is dynamic programming on a convex cost, whose slopes are the book. Once a cycle ends with the book that it began
with, its schedule is the best periodic one.
"""

from bisect import insort
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from commonwatt.case.community import Series

Table = NDArray[np.float64]  # step, kind of offer
_NO_KWH = 1e-11
_WARM_UP_STEPS = 1500
_MOST_STEPS, _LEAST_ROUNDS = 20_000, 4  # of the search for that book
_KWH, _PLACE, _TIME = 3, 4, 5  # in an entry of the book, after what it is sorted by


@dataclass(frozen=True, eq=False)
class Reservoir:
    """At equal prices, the kind with the lower rank is taken first. Within a rank, `urgency` 1 takes the earlier."""

    per_kwh: Table
    offered_kwh: Table
    ranks: tuple[int, ...]
    urgency: tuple[int, ...]
    owed_kwh: Series
    room_kwh: Series  # at the end of each step

    def fill(self, cycle: slice) -> tuple[Table, Series] | None:
        """What is taken of each offer, and the level after each step. None if the book does not come round."""
        count, kinds = cycle.stop - cycle.start, len(self.ranks)
        steps = list(
            zip(
                *(
                    part[cycle].tolist()
                    for part in (self.per_kwh, self.offered_kwh, self.owed_kwh, self.room_kwh)
                ),
                strict=True,
            )
        )
        book: list[list[Any]] = []
        self._go_through(steps, book, max(count - _WARM_UP_STEPS, 0), -count)
        for turn in range(max(_MOST_STEPS // count, _LEAST_ROUNDS)):
            before = [(entry[_PLACE], entry[_KWH]) for entry in book]
            taken, carried_kwh = self._go_through(steps, book, 0, turn * count)
            if len(before) == len(book) and all(
                place == entry[_PLACE] and abs(kwh - entry[_KWH]) < _NO_KWH * 100
                for (place, kwh), entry in zip(before, book, strict=True)
            ):
                taken_kwh = np.reshape(taken, (count, kinds))
                return taken_kwh, carried_kwh + np.cumsum(taken_kwh.sum(axis=1) - self.owed_kwh[cycle])
        return None

    def _go_through(
        self, steps: list[Any], book: list[list[Any]], first: int, clock: int
    ) -> tuple[list[float], float]:
        """Also how much was taken of the offers that were in the book before."""
        kinds, held = (
            list(enumerate(zip(self.ranks, self.urgency, strict=True))),
            sum(entry[_KWH] for entry in book),
        )
        taken, carried_kwh = [0.0] * (len(steps) * len(kinds)), 0.0
        for step in range(first, len(steps)):
            (prices, offers, owed, room), time = steps[step], clock + step
            for kind, (rank, urgency) in kinds:
                if offers[kind] > _NO_KWH:
                    insort(
                        book,
                        [prices[kind], rank, urgency * time, offers[kind], step * len(kinds) + kind, time],
                    )
                    held += offers[kind]
            while owed > _NO_KWH and book:
                entry = book[0]
                kwh = book.pop(0)[_KWH] if entry[_KWH] <= owed + _NO_KWH else owed
                entry[_KWH], owed, held = entry[_KWH] - kwh, owed - kwh, held - kwh
                taken[entry[_PLACE]] += kwh
                carried_kwh += kwh * (entry[_TIME] < clock)
            while held > room + _NO_KWH and book:
                entry = book[-1]
                kwh = book.pop()[_KWH] if entry[_KWH] <= held - room + _NO_KWH else held - room
                entry[_KWH], held = entry[_KWH] - kwh, held - kwh
        return taken, carried_kwh
