"""What is known of a game once it is solved, exactly or within bounds. Vectors have an entry per player."""

from dataclasses import dataclass

from commonwatt.game.table import Vector

RULES = (
    *("shapley", "nucleolus", "nash_harsanyi"),
    *("equal_split", "pro_rata", "internal_prices", "dual_prices", "least_variance"),
)
EMPTY_CORE_NOTE = "The core is empty, so this is chosen from the least core."


@dataclass(frozen=True)
class Stability:
    max_excess: float
    worst_coalition: tuple[int, ...]  # players
    bound: float  # proven: no coalition has a larger excess

    def in_core(self, tolerance: float) -> str:
        if self.max_excess > tolerance:
            return "false"
        return "true" if self.bound <= tolerance else "unknown"


@dataclass(frozen=True, eq=False)
class Allocation:
    gains: Vector | None  # None: the rule does not exist for this game, and the note says why
    stability: Stability | None = None
    exact: bool = True
    low: Vector | None = None
    high: Vector | None = None
    note: str = ""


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
