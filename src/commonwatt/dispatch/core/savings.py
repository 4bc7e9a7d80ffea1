"""What the three ways to value a coalition have in common."""

from collections.abc import Sequence
from typing import NamedTuple, Protocol

import numpy as np
from numpy.typing import NDArray

from commonwatt.case.community import Series
from commonwatt.dispatch.core.schedule import gap_scale

Table = NDArray[np.float64]
Members = NDArray[np.bool_]


class Saving(NamedTuple):
    """Over weighted days. A coalition's relative gap is `slack / gap_scale`."""

    gain: float
    saved_t: float
    slack: float  # how much more it may be able to gain
    gap_scale: float

    @classmethod
    def of(cls, alone: Series, cost: float, emissions_t: float, bound: float) -> "Saving":
        """`alone` holds cost and tonnes. Within a wide gap, carrying on alone may be the best that is known."""
        if cost > alone[0]:
            cost, emissions_t = alone
        return cls(alone[0] - cost, alone[1] - emissions_t, max(cost - bound, 0.0), gap_scale(cost))


GAIN, SAVED_T, SLACK, GAP_SCALE = range(len(Saving._fields))


class Part(Protocol):
    """Days that are solved together."""

    @property
    def size_bytes(self) -> int: ...

    def savings(self, coalitions: Members) -> Table:
        """A row of `Saving` for each. Neighbours should be alike, for warm starts."""

    def ladder(self, order: NDArray[np.intp]) -> Table:
        """The gain and the tonnes of the first one, two, ... members of an order."""

    def ceiling(self, coalition: Members) -> Series:
        """An amount per member whose sum no coalition gains more than, and that is lowest for this one."""


class Parts(Protocol):
    @property
    def days(self) -> Sequence[Sequence[int]]:
        """Of each part."""

    def part(self, index: int) -> Part: ...


def rungs(order: NDArray[np.intp]) -> Members:
    """The first two, three, ... members of an order."""
    return np.argsort(order) <= np.arange(1, len(order))[:, None]


def ladder_by_solving(part: Part, order: NDArray[np.intp]) -> Table:
    return np.vstack((np.zeros(2), part.savings(rungs(order))[:, :2]))
