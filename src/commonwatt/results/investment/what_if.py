"""The community's cost with other sizes, or at other prices, than those it was optimised for."""

import math
from dataclasses import dataclass

from commonwatt.case.community import Series

LEAST_SIZE = 1e-6  # solvers leave noise below it


@dataclass(frozen=True, eq=False)
class Variant:
    """All other sizes stay as chosen. Costs are for the period, with annuities and before running costs.

    They are NaN where demand goes unmet.
    """

    device: str | None  # None: the prices vary
    parties: tuple[int, ...]  # whose device it is
    size: float  # new, of all those together
    price_factor: float  # on all energy bought and sold
    is_chosen: bool
    cost: float  # of everybody together
    slack: float  # how much lower `cost` may be; for the chosen sizes and prices, also with any other sizes
    unbuilt_cost: Series | None = None  # of each member alone with nothing new; given where the prices vary
    unbuilt_shared_cost: float = math.nan  # of everybody together with nothing new; likewise
    unbuilt_slack: float = 0.0  # of the sum of `unbuilt_cost`


@dataclass(frozen=True, eq=False)
class FirstYear:
    """Costs before any plant has aged, for the period. All other figures are those of the years' mean output."""

    unbuilt_cost: Series  # of each member alone with nothing new
    alone_cost: Series  # the same with its sizes
    cost: float  # of everybody together with the chosen sizes, before running costs
