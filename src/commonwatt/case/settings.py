"""How a case is to be solved, apart from what is in it."""

from dataclasses import dataclass
from enum import IntEnum
from typing import Literal


class Effort(IntEnum):
    """The nodes of a MILP, where meters' directions or sizes make the proof of the gap very slow."""

    ROUNDING = 1  # and only where the gap is wide
    SHORT = 100
    LONG = 1000
    PROOF = 2**31 - 1


@dataclass(frozen=True)
class SolverSettings:
    name: str = "auto"  # auto, cbc, highs or any other Pyomo solver
    gap: float = 1e-6
    time_limit_s: float = 600.0  # for one coalition on one day
    fast_path: bool | None = None  # None: by the size of the case
    insist_on_gap: bool = False  # also where meters' directions or sizes make its proof very slow
    effort: Effort = Effort.PROOF  # set by the size of the case


@dataclass(frozen=True)
class GameSettings:
    method: Literal["auto", "enumerate", "generate"] = "auto"
    seed: int = 0
    budget_minutes: float | None = None  # None: by the size of the case
    shapley_precision: float = 0.02  # half-width of the 95% interval, as a share of the mean gain
    rule: str | None = None  # None: the Shapley value if it is proven stable, else `nearest_stable`
    search: tuple[str, ...] = ()  # rules that get time even where that seldom ends in a proof
