"""Every rule of a generated game, each with what is proven about it."""

import dataclasses
import time
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from commonwatt.game import core
from commonwatt.game.generated import OraclePool, search_stability
from commonwatt.game.nucleolus import nucleolus
from commonwatt.game.oracle import Members, Oracle
from commonwatt.game.ranges import marginal_contributions, payoff_ranges
from commonwatt.game.solution import (
    EMPTY_CORE_NOTE,
    NEAREST_STABLE,
    Allocation,
    CoreRanges,
    Solution,
    Stability,
    with_agreed_rule,
)
from commonwatt.game.table import Vector

_GAME_RULES = ("shapley", "nucleolus", "nash_harsanyi", "equal_split", "least_variance", NEAREST_STABLE)
_RANGES_SHARE = 0.25  # of the time left; no rule depends on the ranges


@dataclass(frozen=True, eq=False)
class Point:
    gains: Vector  # by player
    is_proven: bool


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
        return Point(np.maximum(payoff, 0.0)[pool.kinds] * pool.scale, pool.is_proven)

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
    ) -> Solution:
        """`shapley` holds gains and half-widths; `solved`, coalitions and their gains, to be tried first."""
        surplus, (gains, widths) = self.oracle.surplus, shapley
        mean_gain = surplus / len(gains)
        note = f"Sampled: each gain is within ±{widths.max() / mean_gain:.2%} of the mean gain, with 95% confidence."
        if widths.max() > asked_half_width:
            note += " The budget ended before the precision that was asked for."
        allocations = {
            **{rule: Allocation(point.gains, exact=point.is_proven) for rule, point in points.items()},
            "shapley": Allocation(gains, exact=False, low=gains - widths, high=gains + widths, note=note),
            "equal_split": Allocation(np.full(len(gains), mean_gain)),
            **others,
        }
        splits = {rule: found.gains for rule, found in allocations.items() if found.gains is not None}
        tested = {}
        for index, (rule, split) in enumerate(splits.items()):
            excesses = np.where(
                solved[0].all(axis=1), -np.inf, solved[1] - solved[0] @ split[self.has_operator :]
            )
            self.oracle.gain(solved[0][excesses.argmax()])
            own_deadline = share_of_time(deadline, 1 / (len(splits) - index))
            tested[rule] = search_stability(self.oracle, split, self.tolerance, own_deadline)

        # The least core's excess lies between that of the known coalitions and that of any imputation.
        pool = self._pool(-np.inf)
        least_below = core.least_core(pool)[1] * pool.scale
        least_above = max(
            min(tested[rule].bound for rule, split in splits.items() if split.min() >= 0), least_below
        )
        for rule, stability in tested.items():
            found = dataclasses.replace(allocations[rule], stability=stability)
            if rule in points and not found.exact:
                found = self._with_limits(rule, found, stability, least_below, least_above)
            elif stability.bound > stability.max_excess + self.tolerance:
                note = f"{found.note} The budget ended the search for its worst group: {_at_most(stability, surplus)}."
                found = dataclasses.replace(found, note=note.strip())
            if rule in ("nash_harsanyi", NEAREST_STABLE) and least_below > self.tolerance:
                found = dataclasses.replace(found, note=f"{found.note} {EMPTY_CORE_NOTE}".strip())
            allocations[rule] = found
        if NEAREST_STABLE in points and tested[NEAREST_STABLE].in_core(self.tolerance) != "true":
            allocations[NEAREST_STABLE] = self._safest(allocations)
            least_above = max(
                min(found.stability.bound for found in allocations.values() if found.stability), least_below
            )
        if NEAREST_STABLE in points and allocations[NEAREST_STABLE].exact:
            found = allocations[NEAREST_STABLE]
            note = f"The nearest to the sampled Shapley value. {found.note}".strip()
            allocations[NEAREST_STABLE] = dataclasses.replace(found, exact=False, note=note)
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
        least, most, exact = self._limits(excess, share_of_time(deadline, _RANGES_SHARE))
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

    def _at_marginal_prices(self) -> Vector:
        """The lowest ceiling for everybody. Where that sums to the saving, it proves itself stable."""
        ceiling = np.maximum(self.oracle.ceilings[self.oracle.ceilings.sum(axis=1).argmin()], 0.0)
        ceiling = (np.bincount(self.oracle.kinds, ceiling) / np.bincount(self.oracle.kinds))[
            self.oracle.kinds
        ]
        return np.r_[[0.0] * self.has_operator, ceiling * self.oracle.surplus / ceiling.sum()]

    def _towards(
        self, safe: tuple[Vector, Stability], wanted: tuple[Vector, Stability]
    ) -> tuple[Vector, Stability]:
        """As far from a division with room to spare towards another as their bounds prove stable."""
        share = safe[1].bound / (safe[1].bound - wanted[1].bound)
        gains = safe[0] + share * (wanted[0] - safe[0])
        found = search_stability(self.oracle, gains, self.tolerance, -np.inf)
        return gains, dataclasses.replace(found, bound=max(min(found.bound, 0.0), found.max_excess))

    def _safest(self, allocations: Mapping[str, Allocation]) -> Allocation:
        """Of the divisions proven stable, the nearest to the Shapley value; without one, the nearest to stable."""
        priced, shapley = self._at_marginal_prices(), np.asarray(allocations["shapley"].gains)
        tested = [
            (found.gains, found.stability)
            for found in allocations.values()
            if found.gains is not None and found.stability
        ]
        tested.sort(key=lambda pair: pair[0] is not allocations[NEAREST_STABLE].gains)
        tested.append((priced, search_stability(self.oracle, priced, self.tolerance, -np.inf)))
        tested += [self._towards(safe, tested[0]) for safe in tested if safe[1].bound < 0]
        gains, stability = min(
            tested, key=lambda pair: (max(pair[1].bound, self.tolerance), np.linalg.norm(pair[0] - shapley))
        )
        if allocations[NEAREST_STABLE].exact and stability.bound > self.tolerance:
            return allocations[NEAREST_STABLE]  # the core is empty
        note = "The budget ended the search. Of the divisions proven stable, this is the nearest to the Shapley value."
        if stability.bound > self.tolerance:
            note = f"No division was proven stable within the budget: {_at_most(stability, self.oracle.surplus)}."
        return Allocation(gains, stability, exact=False, note=note)

    def _with_limits(
        self, rule: str, found: Allocation, stability: Stability, below: float, above: float
    ) -> Allocation:
        """The true point lies in the least core, or for Nash-Harsanyi in the core."""
        assert found.gains is not None
        surplus = self.oracle.surplus
        note = f"Cut short by the budget: {_at_most(stability, surplus)}"
        if rule in ("nash_harsanyi", NEAREST_STABLE):
            above = max(above, 0.0)
        else:
            distance = (stability.bound - below) / surplus
            note += f", and no split can lower its largest excess by more than {distance:.3%} of the saving"
        low, high, _ = self._limits(above, -np.inf)
        return dataclasses.replace(
            found, low=np.minimum(low, found.gains), high=np.maximum(high, found.gains), note=f"{note}."
        )

    def _limits(self, excess: float, deadline: float) -> tuple[Vector, Vector, bool]:
        return payoff_ranges(self.oracle, self.has_operator, self.tolerance, excess, deadline)

    def _pool(self, deadline: float) -> OraclePool:
        return OraclePool(self.oracle, self.oracle.kinds, self.has_operator, self.tolerance, deadline)


def without_surplus(
    players: int, tolerance: float, others: Mapping[str, Allocation], solved: int, asked_rule: str | None
) -> Solution:
    """No coalition gains anything, so those who lose by a split are its worst group."""
    nothing, allocations = np.zeros(players), {}
    for rule, found in {**dict.fromkeys(_GAME_RULES, Allocation(nothing)), **others}.items():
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


def _at_most(stability: Stability, surplus: float) -> str:
    return (
        f"no group gains more than {max(stability.bound, 0.0) / surplus + 0.0:.3%} of the saving by leaving"
    )
