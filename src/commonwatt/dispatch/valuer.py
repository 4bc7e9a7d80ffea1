"""What any coalition of two or more members saves, part by part of the period."""

import dataclasses
from typing import TYPE_CHECKING, cast

import numpy as np

from commonwatt.case.community import Series
from commonwatt.case.settings import SolverSettings
from commonwatt.dispatch.core.problem import Problem
from commonwatt.dispatch.core.savings import Members, Part, Parts, Table
from commonwatt.dispatch.core.schedule import Schedule
from commonwatt.dispatch.market.passive import flows_alone
from commonwatt.dispatch.market.registers import as_registers
from commonwatt.dispatch.path import Path, choose_path

if TYPE_CHECKING:
    from commonwatt.dispatch.market.merit import MeritPart

_MOST_BYTES_KEPT = 900e6


class Valuer:
    """`ownership` has each member's share of each party, and `alone` is the schedule of each party on its own."""

    def __init__(
        self,
        problem: Problem,
        ownership: Table,
        alone: Schedule,
        control: str,
        settings: SolverSettings,
        by_day: bool = False,
    ) -> None:
        """In closed form, parts hold several days unless `by_day`."""
        if control == "own":
            problem = as_registers(problem, alone)
            flows = tuple(dict(flows_alone(member)) for member in problem.members)
            alone = dataclasses.replace(alone, flows=flows, sizes=({},) * len(flows))
        problem, order, _ = problem.sorted_by_content()
        path = choose_path(problem, settings)
        self._source = _source(problem, path, ownership[:, order], alone.among(order), settings, by_day)
        self.part_count = len(self._source.days)
        self.is_closed_form = path.name == "merit order"
        self._kept: dict[int, Part] = {}
        self._kept_bytes = 0

    def part(self, index: int) -> Part:
        part = self._kept.get(index) or self._source.part(index)
        if index not in self._kept and self._kept_bytes + part.size_bytes < _MOST_BYTES_KEPT:
            self._kept[index] = part
            self._kept_bytes += part.size_bytes
        return part

    def savings(self, coalitions: Members) -> Table:
        return np.sum([self.part(index).savings(coalitions) for index in range(self.part_count)], axis=0)

    def ceilings(self, coalition: Members) -> Table:
        """By part."""
        return np.array([self.part(index).ceiling(coalition) for index in range(self.part_count)])

    def closed_form_ceilings(self, shares: Table) -> Table:
        """Of the whole period, for each row of members' shares."""
        return np.sum([part.ceilings(shares) for part in self._merit_parts()], axis=0)

    def closed_form_most_gains(self, coalitions: Members) -> Series:
        return np.sum([part.most_gains(coalitions) for part in self._merit_parts()], axis=0)

    def _merit_parts(self) -> "list[MeritPart]":
        return [cast("MeritPart", self.part(index)) for index in range(self.part_count)]


def _source(
    problem: Problem, path: Path, ownership: Table, alone: Schedule, settings: SolverSettings, by_day: bool
) -> Parts:
    """Imports only what the case needs: Pyomo and SciPy take much of a small job's time."""
    if path.name == "plain":
        from commonwatt.dispatch.plain import PlainParts

        return PlainParts(problem, ownership, alone, settings)
    if path.name == "merit order":
        from commonwatt.dispatch.market.merit import MeritOrder

        return MeritOrder(problem, ownership, by_day)
    from commonwatt.dispatch.fast import FastParts

    return FastParts(problem, path, ownership, alone, settings)
