"""What a task of a generated game hands on."""

from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

from commonwatt.game.base.solution import Solution
from commonwatt.game.base.table import Vector
from commonwatt.game.generated.referee import Point
from commonwatt.game.oracles.oracle import Appraisals, Members
from commonwatt.game.sampling.orders import Estimate
from commonwatt.game.sampling.whole import Draws


@dataclass(frozen=True, eq=False)
class Ledger:
    """The coalitions that a task used."""

    present: Members
    savings: NDArray[np.float64]


@dataclass(frozen=True, eq=False)
class Days:
    """What a run of days has shown."""

    estimate: Estimate
    without_each: NDArray[np.float64]  # a row of `Saving` for everybody but each member
    ceiling: Vector  # that of everybody
    ceilings: tuple[NDArray[np.float64], ...]  # for each part; none where they come in closed form


@dataclass(frozen=True, eq=False)
class Findings:
    """Each stage fills its own part."""

    solved: int = 0
    busy_s: tuple[float, float] = (0.0, 0.0)  # from and until, by the system's clock
    ledger: Ledger | None = None
    appraisals: Appraisals | None = None
    ceilings: NDArray[np.float64] | None = None  # for the imitation of the game
    draws: Draws | None = None
    days: Days | None = None
    points: dict[str, Point] = field(default_factory=dict)
    solution: Solution | None = None
    saved_t: tuple[Vector, Vector] | None = None  # the Shapley value of emissions, and its half-widths


def joined_appraisals(parts: Sequence[Appraisals]) -> Appraisals:
    rows = np.vstack([part.rows for part in parts])
    kept, ceilings = _first_of_each(np.packbits(rows, axis=1)), np.vstack([part.ceilings for part in parts])
    gains = np.concatenate([part.gains for part in parts])
    return Appraisals(rows[kept], gains[kept], ceilings[_first_of_each(ceilings)])


def joined_ledger(ledgers: Sequence[Ledger]) -> Ledger:
    present = np.vstack([ledger.present for ledger in ledgers])
    kept = _first_of_each(np.packbits(present, axis=1))
    return Ledger(present[kept], np.vstack([ledger.savings for ledger in ledgers])[kept])


def _first_of_each(rows: np.ndarray) -> NDArray[np.intp]:
    return np.sort(np.unique(rows, axis=0, return_index=True)[1])
