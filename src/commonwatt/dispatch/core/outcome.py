"""What any solver hands back."""

from dataclasses import dataclass

from commonwatt.errors import SolveError


@dataclass(frozen=True)
class Outcome:
    objective: float
    bound: float  # proven: no solution is below it


class InfeasibleError(SolveError):
    """The solver proved that there is no schedule."""


class UnmetDemandError(SolveError):
    """A party that cannot meet its demand alone. The text says where and by how much."""


class BillsError(SolveError):
    """A schedule whose bills are not what the solver says it costs."""


def timed_out(time_limit_s: float) -> SolveError:
    return SolveError(
        f"the solver reached its time limit of {time_limit_s:g} s; raise solver.time_limit_s or solver.gap"
    )
