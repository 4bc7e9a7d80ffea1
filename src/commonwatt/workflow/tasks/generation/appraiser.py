"""A community as the game's oracle sees it: a gain and a ceiling for any coalition."""

from collections.abc import Sequence
from functools import cached_property
from typing import Self

import numpy as np

from commonwatt.dispatch.core.savings import GAIN, SAVED_T, Saving
from commonwatt.dispatch.valuer import Valuer
from commonwatt.game.base.table import Vector
from commonwatt.game.generated.referee import Referee
from commonwatt.game.oracles.listed import MOST_LISTED, ListedOracle
from commonwatt.game.oracles.oracle import Appraisals, Members, Oracle
from commonwatt.game.oracles.part_ceilings import PartCeilings
from commonwatt.game.oracles.tree import MOST_IN_TREE, TreeOracle
from commonwatt.workflow.tasks.choice import MANY_PARTS
from commonwatt.workflow.tasks.generation.findings import Days, Ledger, joined_appraisals
from commonwatt.workflow.tasks.generation.job import Job
from commonwatt.workflow.tasks.store import CostStore

_LEAST_TOLERANCE = 1e-6  # of the saving: the precision of the searches


class Appraiser:
    """Solved coalitions go through the store, which parallel jobs and later runs share. Leaving it saves them."""

    def __init__(self, job: Job) -> None:
        self._job, run, operations = job, job.setup.days, job.operations
        self.size, self.solve_count, self.surplus = len(job.setup.kinds), 0, operations.everyone.gain
        usual_slack = 0.0 if job.setup.is_closed_form else min(run.settings.gap, 1e-6) * operations.scale
        slack = max(operations.everyone.slack, usual_slack)
        self.tolerance = max(operations.tolerance(slack), _LEAST_TOLERANCE * self.surplus)
        self._savings = CostStore(job.cache.folder / "costs", run, len(Saving._fields))
        # A ceiling is by member, so it holds only for these members in this order.
        self._ceilings = CostStore(job.cache.folder / "ceilings" / run.key(), run, self.size)
        self._used = {
            row.tobytes(): np.zeros(len(Saving._fields)) for row in np.identity(self.size, dtype=bool)
        }
        self._used[np.ones(self.size, dtype=bool).tobytes()] = np.array(operations.everyone)
        self._by_part: PartCeilings | None = None
        self._known = [part.appraisals for part in job.earlier if part.appraisals]
        if days := [part.days for part in job.earlier if part.days]:
            self._take_in(days)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._savings.save()
        self._ceilings.save()

    @cached_property
    def _valuer(self) -> Valuer:
        return self._job.setup.days.valuer(self._job.operations.alone.schedule)

    def gains(self, row: Members) -> tuple[float, float]:
        """The money and the tonnes that a coalition saves."""
        if row.tobytes() not in self._used:
            saving = self._savings.find(row[None, :])
            if np.isnan(saving[0, 0]):
                saving = self._valuer.savings(row[None, :])
                self.solve_count += 1
                if self._savings.add(row[None, :], saving):
                    self._savings.refresh()
            self._used[row.tobytes()] = saving[0]
        return float(self._used[row.tobytes()][GAIN]), float(self._used[row.tobytes()][SAVED_T])

    def fresh_ceiling(self, row: Members) -> Vector:
        ceilings = self._valuer.ceilings(row)
        if self._by_part:
            self._by_part.add(ceilings)
        return ceilings.sum(axis=0)

    def appraise(self, row: Members) -> tuple[float, Vector]:
        ceiling = self._ceilings.find(row[None, :])[0]
        if np.isnan(ceiling[0]):
            ceiling = self.fresh_ceiling(row)
            self._ceilings.add(row[None, :], ceiling[None, :])
        return self.gains(row)[0], ceiling

    def appraise_all(self, rows: Members) -> Appraisals:
        gains, ceilings = zip(*map(self.appraise, rows), strict=True)
        return Appraisals(rows, np.array(gains), np.array(ceilings))

    def referee(self) -> Referee:
        return Referee(self._oracle(), self._job.has_operator, self.tolerance)

    def _oracle(self) -> Oracle:
        setup, known, overhead = (
            self._job.setup,
            joined_appraisals(self._known),
            self._job.operations.overhead,
        )
        # Over a few days there are few ceilings that matter, and a MILP is quicker.
        if setup.day_count >= MANY_PARTS and self.size <= MOST_IN_TREE and self._valuer.is_closed_form:
            valuer = self._valuer
            return TreeOracle(
                self.appraise,
                setup.kinds,
                known,
                overhead,
                valuer.closed_form_most_gains,
                valuer.closed_form_ceilings,
            )
        kind = ListedOracle if self.size <= MOST_LISTED else Oracle
        return kind(
            self.appraise, setup.kinds, known, overhead, self._by_part.lowest if self._by_part else None
        )

    def ledger(self) -> Ledger:
        present = np.frombuffer(b"".join(self._used), dtype=bool).reshape(-1, self.size)
        return Ledger(present, np.array(list(self._used.values())))

    def _take_in(self, runs: Sequence[Days]) -> None:
        rows, savings = (
            ~np.identity(self.size, dtype=bool),
            np.sum([run.without_each for run in runs], axis=0),
        )
        self._used |= {row.tobytes(): saving for row, saving in zip(rows, savings, strict=True)}
        ceiling, everyone = np.sum([run.ceiling for run in runs], axis=0), np.ones(self.size, dtype=bool)
        self._known.append(
            Appraisals(np.vstack((everyone, rows)), np.r_[self.surplus, savings[:, GAIN]], ceiling[None, :])
        )
        if all(run.ceilings for run in runs):
            self._by_part = PartCeilings([ceilings for run in runs for ceilings in run.ceilings])
