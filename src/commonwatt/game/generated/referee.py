"""Every rule of a generated game, each with what is proven about it."""

import dataclasses
import time
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from commonwatt.game.base.solution import (
    CORE_RULES,
    NEAREST_STABLE,
    Allocation,
    CoreRanges,
    Note,
    Solution,
    Stability,
    with_agreed_rule,
)
from commonwatt.game.base.table import Vector
from commonwatt.game.exact import core
from commonwatt.game.exact.nucleolus import nucleolus
from commonwatt.game.generated.fallback import (
    Split,
    at_marginal_prices,
    moved_into_core,
    nearest_certified,
    safest,
)
from commonwatt.game.generated.objections import OraclePool, Proof, search_stability
from commonwatt.game.generated.ranges import marginal_contributions, payoff_ranges
from commonwatt.game.oracles.oracle import Members, Oracle

_RANGES_SHARE = 0.25  # of the time left; no rule depends on the ranges


@dataclass(frozen=True, eq=False)
class Point:
    gains: Vector  # by player
    is_proven: bool
    proof: Proof | None = None  # so that the test of its stability need not search again
    was_searched: bool = True


@dataclass(frozen=True, eq=False)
class Referee:
    oracle: Oracle
    has_operator: bool
    tolerance: float

    def find(self, rule: str, deadline: float, shapley: Vector | None = None) -> Point:
        """At the deadline, the rule's point for the coalitions known by then."""
        pool = self._pool(deadline)
        if rule == "nucleolus":
            core.least_core(pool)  # its rounds are cheaper, and find most of what the first level needs
            payoff = nucleolus(pool)[0]
            if not pool.is_proven and pool.last_in_least_core is not None:
                payoff = pool.last_in_least_core
        elif rule == NEAREST_STABLE:
            assert shapley is not None
            payoff = core.nearest_stable(pool, np.bincount(pool.kinds, shapley) / pool.counts / pool.scale)
        else:
            payoff = core.nash_harsanyi(pool) if rule == "nash_harsanyi" else core.least_variance(pool)
        return Point(np.maximum(payoff, 0.0)[pool.kinds] * pool.scale, pool.is_proven, pool.last_proof)

    def guess(self, rule: str, shapley: Vector) -> Point:
        """Without any search: what `nearest_certified` vouches for, as near to the rule's aim as that allows."""
        aims = {NEAREST_STABLE: shapley, "nucleolus": at_marginal_prices(self.oracle, self.has_operator)}
        gains = nearest_certified(self.oracle, aims.get(rule, 0 * shapley))
        is_there = rule == NEAREST_STABLE and self._untested(shapley).bound <= self.tolerance / 4
        return Point(shapley if is_there else gains, is_there, was_searched=False)

    def find_each(
        self, rules: Sequence[str], deadline: float, shapley: Vector | None = None
    ) -> dict[str, Point]:
        """Each gets an equal part of the time that is left."""
        return {
            rule: self.find(rule, share_of_time(deadline, 1 / (len(rules) - index)), shapley)
            for index, rule in enumerate(rules)
        }

    def judge(
        self,
        shapley: tuple[Vector, Vector],
        asked_half_width: float,
        points: Mapping[str, Point],
        others: Mapping[str, Allocation],
        solved: tuple[Members, Vector],
        deadline: float,
        asked_rule: str | None = None,
        is_thorough: bool = True,
    ) -> Solution:
        """`shapley` holds gains and half-widths; `solved`, coalitions and their gains, to be tried first.

        Unless `is_thorough`, only the asked rule's worst group is searched for, and only if it has no verdict yet.
        """
        surplus, (gains, widths) = self.oracle.net_surplus, shapley
        mean_gain = surplus / len(gains)
        notes: tuple[Note, ...] = (Note("sampled", {"margin": widths.max() / (abs(mean_gain) or 1.0)}),)
        if widths.max() > asked_half_width:
            notes += (Note("sample_cut_short"),)
        allocations = {
            **{rule: Allocation(point.gains, exact=point.is_proven) for rule, point in points.items()},
            "shapley": Allocation(gains, exact=False, low=gains - widths, high=gains + widths, notes=notes),
            "equal_split": Allocation(np.full(len(gains), mean_gain)),
            **others,
        }
        proofs = [point.proof for point in points.values() if point.proof]
        tested = self._test(allocations, solved, proofs, None if is_thorough else asked_rule or "", deadline)
        if surplus < 0:
            return self._at_a_loss(allocations, tested, asked_rule)
        splits = [*tested.values(), self._certified(gains)]

        # The least core's excess lies between that of the known coalitions and that of any imputation.
        pool = self._pool(-np.inf)
        least_below = core.least_core(pool)[1] * pool.scale
        least_above = max(
            min(split.stability.bound for split in splits if split.gains.min() >= 0), least_below
        )
        for rule, split in tested.items():
            is_cut_short = rule in points and not points[rule].is_proven
            if is_cut_short and split.stability.bound > self.tolerance:
                wanted, moved = split.gains, moved_into_core(self.oracle, split, splits, self.tolerance)
                options = [
                    moved or split,
                    self._certified(wanted),
                    *(splits if rule == NEAREST_STABLE else ()),
                ]
                split = safest(options, gains if rule == NEAREST_STABLE else wanted, self.tolerance)
            found = dataclasses.replace(allocations[rule], gains=split.gains, stability=split.stability)
            if is_cut_short:
                found = self._with_limits(rule, found, split.stability, least_below, least_above)
                if not points[rule].was_searched:
                    found = dataclasses.replace(found, notes=(Note("not_searched"),))
            elif (
                is_thorough and split.stability.bound > max(split.stability.max_excess, 0.0) + self.tolerance
            ):
                found = _noting(found, Note("search_cut_short", {"gain": self._share(split.stability)}))
            if rule in ("nash_harsanyi", NEAREST_STABLE) and least_below > self.tolerance:
                found = _noting(found, Note("empty_core"))
            if rule == NEAREST_STABLE:
                found = _noting(dataclasses.replace(found, exact=False), Note("nearest_to_sample"))
            allocations[rule] = found
        allocations, agreed = with_agreed_rule(allocations, asked_rule, self.tolerance)
        is_settled = least_above <= max(least_below, 0.0) + self.tolerance
        state = (
            "nonempty"
            if least_above <= self.tolerance
            else "empty"
            if least_below > self.tolerance
            else "unknown"
        )
        excess = max(least_below if is_settled else least_above, 0.0)
        least, most, exact = self._limits(
            excess, share_of_time(deadline, _RANGES_SHARE) if is_thorough else -np.inf
        )
        marginal = marginal_contributions(self.oracle, self.has_operator)
        return Solution(
            method="generate",
            surplus=surplus,
            tolerance=self.tolerance,
            allocations=allocations,
            ranges=CoreRanges(marginal, least, most, exact and is_settled),
            core=state,
            least_core_excess=least_below if least_above <= least_below + self.tolerance else None,
            coalitions_solved=len(self.oracle.gains),
            rule=agreed,
        )

    def _untested(self, gains: Vector, proofs: Sequence[Proof] = ()) -> Stability:
        """By what is known already."""
        return search_stability(self.oracle, gains, self.tolerance, -np.inf, proofs)

    def _certified(self, target: Vector) -> Split:
        gains = nearest_certified(self.oracle, target)
        return Split(gains, self._untested(gains))

    def _at_a_loss(
        self, allocations: Mapping[str, Allocation], tested: Mapping[str, Split], asked: str | None
    ) -> Solution:
        found = {
            rule: dataclasses.replace(allocations[rule], stability=own.stability)
            for rule, own in tested.items()
        }
        lacking = dict.fromkeys(CORE_RULES, Allocation(None, notes=(Note("worse_together"),)))
        found, agreed = with_agreed_rule({**allocations, **found, **lacking}, asked, self.tolerance)
        marginal, solved = marginal_contributions(self.oracle, self.has_operator), len(self.oracle.gains)
        ranges = CoreRanges(marginal, marginal * np.nan, marginal * np.nan, exact=True)
        return Solution(
            "generate", self.oracle.net_surplus, self.tolerance, found, ranges, "empty", None, solved, agreed
        )

    def _test(
        self,
        allocations: Mapping[str, Allocation],
        solved: tuple[Members, Vector],
        proofs: Sequence[Proof],
        only: str | None,
        deadline: float,
    ) -> dict[str, Split]:
        splits = {rule: found.gains for rule, found in allocations.items() if found.gains is not None}
        (rows, gains), tested = solved, {}
        is_group, members = (rows.sum(axis=1) > 1) & ~rows.all(axis=1), rows.astype(float)
        for index, (rule, split) in enumerate(splits.items()):
            excesses = gains - members @ self.oracle.query(split, 0.0).payoff
            self.oracle.gain(rows[np.where(is_group, excesses, -np.inf).argmax()])
            stability = self._untested(split, proofs)
            if only is None or (rule == only and stability.in_core(self.tolerance) == "unknown"):
                own_deadline = deadline if only else share_of_time(deadline, 1 / (len(splits) - index))
                stability = search_stability(self.oracle, split, self.tolerance, own_deadline, proofs)
            tested[rule] = Split(split, stability)
        return tested

    def _with_limits(
        self, rule: str, found: Allocation, stability: Stability, below: float, above: float
    ) -> Allocation:
        """The true point lies in the least core, or for Nash-Harsanyi in the core."""
        assert found.gains is not None
        if rule in ("nash_harsanyi", NEAREST_STABLE):
            above, note = max(above, 0.0), Note("rule_cut_short", {"gain": self._share(stability)})
        else:
            distance = (stability.bound - below) / self.oracle.surplus
            note = Note("least_core_cut_short", {"gain": self._share(stability), "distance": distance})
        note = Note("stable_but_cut_short") if stability.bound <= self.tolerance else note
        low, high, _ = self._limits(above, -np.inf)
        return dataclasses.replace(
            found, low=np.minimum(low, found.gains), high=np.maximum(high, found.gains), notes=(note,)
        )

    def _share(self, stability: Stability) -> float:
        """Of the saving, that a group may gain by leaving."""
        return max(stability.bound, 0.0) / self.oracle.surplus

    def _limits(self, excess: float, deadline: float) -> tuple[Vector, Vector, bool]:
        return payoff_ranges(self.oracle, self.has_operator, self.tolerance, excess, deadline)

    def _pool(self, deadline: float) -> OraclePool:
        return OraclePool(self.oracle, self.oracle.kinds, self.has_operator, self.tolerance, deadline)


def without_surplus(
    players: int, tolerance: float, others: Mapping[str, Allocation], solved: int, asked_rule: str | None
) -> Solution:
    """No coalition gains anything, so those who lose by a split are its worst group."""
    nothing, allocations = np.zeros(players), {}
    for rule, found in {
        **dict.fromkeys(("shapley", "equal_split", *CORE_RULES), Allocation(nothing)),
        **others,
    }.items():
        if found.gains is not None:
            worst = np.flatnonzero(found.gains < -tolerance / players).tolist() or [int(found.gains.argmin())]
            excess = -float(found.gains[worst].sum())
            found = dataclasses.replace(found, stability=Stability(excess, tuple(worst), excess))
        allocations[rule] = found
    ranges = CoreRanges(nothing, nothing, nothing, exact=True)
    allocations, agreed = with_agreed_rule(allocations, asked_rule, tolerance)
    return Solution("generate", 0.0, tolerance, allocations, ranges, "nonempty", 0.0, solved, agreed)


def share_of_time(deadline: float, share: float) -> float:
    """The deadline for that share of the time that is left."""
    now = time.monotonic()
    return now + share * (deadline - now)


def _noting(found: Allocation, note: Note) -> Allocation:
    return dataclasses.replace(found, notes=(*found.notes, note))
