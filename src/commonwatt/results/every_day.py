"""A division that was found on typical days, carried over to every day."""

from dataclasses import replace

import numpy as np

from commonwatt.game.base.solution import Allocation, NamedSolution
from commonwatt.results.keys.in_force import in_same_parts, priced_gains
from commonwatt.results.operation import Operation


def on_every_day(named: NamedSolution, alone: Operation, together: Operation) -> NamedSolution:
    """Each player keeps its part of the saving. Internal prices need no estimate: they bill every day's kWh."""
    saving = float((alone.cost - together.cost).sum())

    def carried(rule: str, found: Allocation) -> Allocation:
        if found.gains is None:
            return found
        if rule == "internal_prices":
            return replace(found, gains=priced_gains(alone, together))
        gains = in_same_parts(found.gains, saving, together)
        low, high = (None if end is None else end + gains - found.gains for end in (found.low, found.high))
        return replace(found, gains=gains, low=low, high=high)

    allocations = {rule: carried(rule, found) for rule, found in named.allocations()}
    return replace(
        named,
        standalone=np.r_[0.0, alone.cost] if named.operator else alone.cost,
        solution=replace(named.solution, surplus=saving, allocations=allocations),
    )
