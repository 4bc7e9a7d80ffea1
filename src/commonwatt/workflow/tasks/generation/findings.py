"""What a task of a generated game hands on."""

from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

from commonwatt.game.oracle import Appraisals, Members
from commonwatt.game.sampling import Draws
from commonwatt.game.solution import Solution
from commonwatt.game.table import Vector
from commonwatt.game.verdict import Point
from commonwatt.workflow.tasks.generation.appraiser import Ledger


@dataclass(frozen=True, eq=False)
class Findings:
    """Each stage fills its own part."""

    solved: int
    busy_s: tuple[float, float]  # from and until, by the system's clock
    ledger: Ledger
    appraisals: Appraisals | None = None
    ceilings: NDArray[np.float64] | None = None  # for the imitation of the game
    draws: Draws | None = None
    points: dict[str, Point] = field(default_factory=dict)
    solution: Solution | None = None
    saved_t: tuple[Vector, Vector] | None = None  # the Shapley value of emissions, and its half-widths


def joined_appraisals(findings: Sequence[Findings]) -> Appraisals:
    parts = [part.appraisals for part in findings if part.appraisals]
    rows = np.vstack([part.rows for part in parts])
    kept = _first_of_each(rows)
    gains, ceilings = (
        np.concatenate([part.gains for part in parts]),
        np.vstack([part.ceilings for part in parts]),
    )
    return Appraisals(rows[kept], gains[kept], ceilings[kept])


def joined_ledger(ledgers: Sequence[Ledger]) -> Ledger:
    present = np.vstack([ledger.present for ledger in ledgers])
    kept = _first_of_each(present)
    return Ledger(present[kept], np.vstack([ledger.totals for ledger in ledgers])[kept])


def _first_of_each(rows: Members) -> NDArray[np.intp]:
    return np.sort(np.unique(np.packbits(rows, axis=1), axis=0, return_index=True)[1])
