"""What is known of a game once it is solved, exactly or within bounds. Vectors have an entry per player."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from typing import Any

from commonwatt.game.base.table import Vector

NEAREST_STABLE = "nearest_stable"
RULES = (
    *("shapley", "nucleolus", "nash_harsanyi"),
    *("equal_split", "pro_rata", "internal_prices", "dual_prices", "least_variance", NEAREST_STABLE),
)
CORE_RULES = (NEAREST_STABLE, "least_variance", "nash_harsanyi", "nucleolus")  # the quickest to find first
_BLIND_TO_GROUPS = ("shapley", "equal_split", "pro_rata", "internal_prices")
_NOTABLE_SHARE = 1e-4
HALF_CENT = 0.005  # less than this shows as no money


@dataclass(frozen=True)
class Note:
    """A remark on a result. `results.notes` has each code's sentence, which the values fill in."""

    code: str
    values: dict[str, Any] = field(default_factory=dict)


@dataclass(frozen=True)
class Stability:
    max_excess: float
    worst_coalition: tuple[int, ...]  # players
    bound: float  # proven: no coalition has a larger excess
    notable_excess: float = math.inf  # one that was found counts from here on, even within the tolerance

    def in_core(self, tolerance: float) -> str:
        if self.max_excess > min(tolerance, self.notable_excess):
            return "false"
        return "true" if self.bound <= tolerance else "unknown"


@dataclass(frozen=True, eq=False)
class Allocation:
    gains: Vector | None  # None: the rule does not exist for this game, and a note says why
    stability: Stability | None = None
    exact: bool = True
    low: Vector | None = None
    high: Vector | None = None
    notes: tuple[Note, ...] = ()


@dataclass(frozen=True, eq=False)
class CoreRanges:
    marginal_contributions: Vector
    least: Vector  # NaN if the game has no imputation
    most: Vector
    exact: bool


@dataclass(frozen=True, eq=False)
class Solution:
    method: str
    surplus: float
    tolerance: float
    allocations: dict[str, Allocation]
    ranges: CoreRanges
    core: str  # nonempty, empty or unknown
    least_core_excess: float | None
    coalitions_solved: int
    rule: str  # the agreed one

    def in_core(self, stability: Stability) -> str:
        """Of a division that is none of the rules, judged as the Shapley value is."""
        shapley = self.allocations["shapley"].stability
        notable = shapley.notable_excess if shapley else math.inf
        return replace(stability, notable_excess=notable).in_core(self.tolerance)


@dataclass(frozen=True, eq=False)
class NamedSolution:
    players: tuple[str, ...]
    standalone: Vector
    solution: Solution
    kind: str = "cost"
    operator: str | None = None

    def allocations(self) -> Iterator[tuple[str, Allocation]]:
        return (
            (rule, self.solution.allocations[rule]) for rule in RULES if rule in self.solution.allocations
        )

    def agreed_gains(self) -> Vector:
        gains = self.solution.allocations[self.solution.rule].gains
        assert gains is not None
        return gains

    def bills(self, gains: Vector) -> Vector:
        """Costs, or profits in a profit game."""
        return self.standalone - gains if self.kind == "cost" else self.standalone + gains


def _with_notable_excess(allocations: dict[str, Allocation], tolerance: float) -> dict[str, Allocation]:
    """An excess that was found rests on a real schedule. Solvers' gaps excuse only what no division avoids."""
    stable = allocations.get(NEAREST_STABLE)
    if not (stable and stable.gains is not None and stable.stability):
        return allocations
    notable = max(stable.stability.max_excess, 0.0) + max(
        _NOTABLE_SHARE * float(stable.gains.sum()), HALF_CENT
    )
    return {
        rule: replace(found, stability=replace(found.stability, notable_excess=notable))
        if rule in _BLIND_TO_GROUPS and found.stability and notable < tolerance
        else found
        for rule, found in allocations.items()
    }


def with_agreed_rule(
    allocations: dict[str, Allocation], asked: str | None, tolerance: float
) -> tuple[dict[str, Allocation], str]:
    """The nearest stable division is listed only where it is the agreed rule."""
    allocations = _with_notable_excess(allocations, tolerance)
    exist = [name for name, found in allocations.items() if found.gains is not None]
    shapley, rule = allocations["shapley"].stability, "shapley"
    if asked and asked in exist:
        rule = asked
    elif shapley and shapley.in_core(tolerance) != "true" and NEAREST_STABLE in exist:
        rule = NEAREST_STABLE
    return {
        name: found for name, found in allocations.items() if name != NEAREST_STABLE or name == rule
    }, rule
