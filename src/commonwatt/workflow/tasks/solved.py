"""A plan whose tasks have run: its schedules, its characteristic function and its solution."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from commonwatt.dispatch.core.savings import GAIN, GAP_SCALE, SAVED_T, SLACK, Saving
from commonwatt.dispatch.core.schedule import Schedule, Sizes
from commonwatt.game.base.overhead import Overhead
from commonwatt.game.base.solution import NamedSolution, Solution, Stability
from commonwatt.game.base.table import Counts, TableGame, Vector, sums_over_coalitions
from commonwatt.game.oracles.oracle import Appraisals
from commonwatt.results.billing import billed_allocations
from commonwatt.results.investment.what_if import FirstYear, Variant
from commonwatt.results.operation import Operation
from commonwatt.storage import archive
from commonwatt.workflow.tasks.cache import Cache
from commonwatt.workflow.tasks.operations import Operations
from commonwatt.workflow.tasks.plan import Coalition, Plan, representatives
from commonwatt.workflow.tasks.task import Report, Task

_MOST_MEMBERS_SPELLED_OUT = 16  # beyond that, one coalition stands for all that differ only in like members


@dataclass(frozen=True, eq=False)
class KnownGame:
    """A whole table with each player's kind, or the coalitions and ceilings that generation found."""

    table: tuple[TableGame, Counts] | None = None
    generated: tuple[Appraisals, Overhead] | None = None

    def stability(self, gains: Vector) -> Stability:
        """Of any gains by player, also ones that sum to less than the saving. Nothing more is solved."""
        if self.generated:
            from commonwatt.game.generated.objections import known_stability

            return known_stability(*self.generated, gains)
        from commonwatt.game.exact.solve import stability

        assert self.table
        return stability(*self.table, gains)


def solve_all(plan: Plan, tasks: Mapping[str, Task], cache: Cache, report_progress: Report) -> "Solved":
    """One after the other, in this process."""
    for count, (key, task) in enumerate(tasks.items()):
        report_progress(count / len(tasks))
        if not cache.result(key).exists():
            archive.save(cache.result(key), task.run(cache, lambda _: None))
    return Solved(plan, cache)


@dataclass(frozen=True, eq=False)
class Solved:
    plan: Plan
    cache: Cache

    @cached_property
    def operations(self) -> Operations:
        plan = self.plan
        is_exact = plan.size.is_closed_form and bool(plan.solver.fast_path)
        return Operations(plan.community, plan.solves, is_exact, self.cache)

    @cached_property
    def every_day(self) -> Operations:
        """`operations`, unless those are of typical days."""
        if not self.plan.every_day:
            return self.operations
        return Operations(self.plan.every_day, self.plan.variants["every_day"], False, self.cache)

    @property
    def alone(self) -> Operation:
        return self.operations.alone

    @property
    def together(self) -> Operation:
        return self.operations.together

    def requested(self) -> dict[Coalition, Schedule]:
        """By their parties: the members, then the shared sites of which they own a part."""
        ownership = self.plan.community.ownership
        runs = [self.cache.load(key, "requested") for key in self.plan.solves.together]
        return {
            tuple(np.flatnonzero(ownership[list(members)].any(axis=0)).tolist()): Schedule.joined(parts)
            for members, *parts in zip(self.plan.requested, *runs, strict=True)
        }

    def variants(self) -> list[Variant]:
        """Empty unless the case invests."""
        return [variant for key in self.plan.what_if for variant in self.cache.load(key, "variants")]

    def first_year(self) -> FirstYear | None:
        """None unless the case invests and some plant ages."""
        return self.cache.load(self.plan.what_if[0], "first_year") if self.plan.what_if else None

    def baseline_every_day(self) -> tuple[list[Variant], FirstYear | None]:
        """As `variants` and `first_year`, at today's prices only."""
        if not (key := self.plan.baseline_every_day):
            return [], None
        return list(self.cache.load(key, "variants")), self.cache.load(key, "first_year")

    def sizes_every_day(self) -> tuple[Sizes, ...]:
        """By party, for everybody together. Empty unless the case has typical days."""
        return self.every_day.together.schedule.sizes if self.plan.every_day and self.plan.what_if else ()

    def other_surpluses(self) -> dict[str, float | None]:
        """For game.json: what everybody saves on every day, under either control, and before running costs."""
        before, overhead = self.operations.everyone.gain, self.operations.overhead

        def summed(variant: str, figure: str) -> float:
            return sum(self.cache.load(key, figure) for key in self.plan.variants[variant].together)

        def of(variant: str) -> float:
            gain = summed(variant, "gain") if variant in self.plan.variants else before
            return (
                before if abs(gain - before) <= self.operations.noise else max(gain, 0.0)
            ) - overhead.of_everyone

        found: dict[str, float | None] = {
            "surplus_every_day": of("every_day"),
            "surplus_own_control": of("own"),
            "surplus_joint_control": of("joint") if self.plan.knows_joint_control else None,
        }
        if self.plan.every_day:
            found["standalone_cost_every_day"] = summed("every_day", "cost") + summed("every_day", "gain")
        if "at_once" in self.plan.variants:
            smart_cost = self.together.cost.sum() - overhead.of_everyone
            found["smart_charging_saving"] = max(summed("at_once", "cost") - smart_cost, 0.0)
        if overhead.of_everyone:
            found["running_costs"] = overhead.of_everyone
        return found

    @cached_property
    def _table(self) -> NDArray[np.float64]:
        """An enumerated game's rows of `Saving` before running costs, indexed as in `TableGame`."""
        table = np.zeros((np.prod(np.bincount(self.plan.kinds) + 1), len(Saving._fields)))
        for key, places in self.plan.batches:
            table[places] += self.cache.load(key, "savings")
        table[table[:, GAIN] <= self.operations.noise, GAIN] = 0.0
        table[-1] = self.operations.everyone
        return table

    @cached_property
    def _game(self) -> TableGame:
        overhead, counts = self.operations.overhead, np.bincount(self.plan.kinds)
        shape = TableGame(counts, np.zeros(0))
        running = overhead.fixed + shape.totals(np.bincount(self.plan.kinds, overhead.per_member) / counts)
        gains = self._table[:, GAIN] - running * (shape.totals(np.ones_like(counts)) > 1)
        game = TableGame(counts, gains, self.operations.noise)
        return game.with_operator() if self.plan.community.billing.operator else game

    @property
    def _player_kinds(self) -> NDArray[np.int64]:
        return np.r_[0, self.plan.kinds + 1] if self.plan.community.billing.operator else self.plan.kinds

    def solution(self) -> Solution:
        plan = self.plan
        if plan.verdict:
            return self.cache.load(plan.verdict, "solution")
        from commonwatt.game.exact.solve import solve_table

        billed = billed_allocations(self.alone, self.together, self._game.surplus, plan.kinds)
        tolerance, count = self.operations.tolerance(self._table[:, SLACK].max()), len(self._table) - 1
        return solve_table(self._game, self._player_kinds, billed, count, plan.game.rule, tolerance)

    @cached_property
    def known_game(self) -> KnownGame:
        if self.plan.verdict:
            return KnownGame(
                generated=(self.cache.load(self.plan.verdict, "appraisals"), self.operations.overhead)
            )
        return KnownGame(table=(self._game, self._player_kinds))

    def stability(self, gains: Vector) -> Stability:
        return self.known_game.stability(gains)

    def named(self) -> NamedSolution:
        community, standalone = self.plan.community, self.alone.cost
        names = tuple(member.name for member in community.members)
        if operator := community.billing.operator:
            names, standalone = (operator, *names), np.r_[0.0, standalone]
        return NamedSolution(names, standalone, self.solution(), operator=operator)

    def saved_t(self) -> tuple[Vector, Vector]:
        """The Shapley value of the tonnes saved, by member, and the half-widths of its intervals."""
        kinds = self.plan.kinds
        if self.plan.verdict:
            return self.cache.load(self.plan.verdict, "saved_t")
        return TableGame(np.bincount(kinds), self._table[:, SAVED_T]).shapley()[kinds], np.zeros(len(kinds))

    def listed(self) -> tuple[NDArray[np.bool_], NDArray[np.float64]]:
        """The coalitions of coalitions.csv, and a row of `Saving` for each."""
        kinds = self.plan.kinds
        shape = TableGame(np.bincount(kinds), np.zeros(0))
        if self.plan.verdict:
            ledger = self.cache.load(self.plan.verdict, "ledger")
            present, savings = ledger.present, ledger.savings.copy()
        elif len(kinds) > _MOST_MEMBERS_SPELLED_OUT:
            present, savings = (
                representatives(shape, kinds, np.arange(1, len(self._table))),
                self._table[1:].copy(),
            )
        else:
            places = sums_over_coalitions(np.array([0, stride]) for stride in shape.strides[kinds])[1:]
            present = (np.arange(1, len(places) + 1)[:, None] >> np.arange(len(kinds)) & 1).astype(bool)
            savings = self._table[places]
        alone, apart = self.alone, (present.sum(axis=1) == 1) | (savings[:, GAP_SCALE] == 0)
        savings[apart, SLACK] = present[apart] @ alone.by_member(alone.schedule.slack)
        savings[apart, GAP_SCALE] = (
            present[apart] @ np.maximum(abs(alone.daily_cost), 1.0) @ alone.day_weights
        )
        savings[:, GAIN] -= self.operations.overhead.of(present)
        return present, savings
