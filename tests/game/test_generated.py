"""Generation and sampling against enumeration, on games that have nothing to do with energy."""

import numpy as np
import pytest
from pytest import approx

from commonwatt.game.base.table import TableGame
from commonwatt.game.exact.solve import solve_table
from commonwatt.game.generated.referee import Referee
from commonwatt.game.oracles.listed import ListedOracle
from commonwatt.game.oracles.oracle import Appraisals, Oracle
from commonwatt.game.oracles.tree import TreeOracle
from commonwatt.game.sampling.whole import Sampler, shapley_estimate

RULES = ("nucleolus", "nash_harsanyi", "least_variance")


class Market:
    """Members pool goods for several products. With `friction`, gains fall short of their ceilings."""

    def __init__(self, seed, kinds, friction=0.0):
        self.kinds, self.size, self.friction = np.array(kinds), len(kinds), friction
        self.holdings = (np.random.default_rng(seed).random((self.size, 6, 2)) ** 2 * 100)[self.kinds]
        self.alone = self.holdings.min(axis=2).sum(axis=1)
        self.rows = (np.arange(2**self.size)[:, None] >> np.arange(self.size) & 1).astype(bool)

    def ceilings(self, shares):
        scarce = np.tensordot(shares, self.holdings, 1).argmin(axis=2)
        return self.holdings[:, range(6), scarce].sum(axis=2).T - self.alone

    def most_gains(self, rows):
        return (self.ceilings(rows) * rows).sum(axis=1)

    def appraise(self, row):
        ceiling = self.ceilings(row[None, :])[0]
        return max(ceiling @ row - self.friction * (row.sum() % 3), 0.0), ceiling

    def table(self, operator):
        game = TableGame.from_values([1] * self.size, np.array([self.appraise(row)[0] for row in self.rows]))
        return game.with_operator() if operator else game

    def judge(self, operator, deadline, oracle=Oracle, last_deadline=None):
        starts = self.rows[self.rows.sum(axis=1) >= self.size - 1]
        known = Appraisals(starts, *map(np.array, zip(*map(self.appraise, starts), strict=True)))
        in_bulk = (self.most_gains, self.ceilings) if oracle is TreeOracle else ()
        referee = Referee(oracle(self.appraise, self.kinds, known, *in_bulk), operator, 1e-3)
        shapley = self.table(operator).shapley()
        points = {rule: referee.find(rule, deadline, shapley) for rule in (*RULES, "nearest_stable")}
        return referee.judge(
            (shapley, 0 * shapley), 1.0, points, {}, (starts, known.gains), last_deadline or deadline
        )


@pytest.mark.parametrize("operator", [True, False])
@pytest.mark.parametrize(
    ("seed", "kinds", "friction"),
    [(0, range(8), 0), (1, range(9), 0), (2, range(8), 6), (3, [0, 1, 1, 2, 3, 3, 3, 4], 3)],
)
@pytest.mark.parametrize("oracle", [Oracle, ListedOracle, TreeOracle])
def test_generation_matches_enumeration(seed, kinds, friction, operator, oracle):
    market = Market(seed, kinds, friction)
    exact, found = solve_table(market.table(operator)), market.judge(operator, np.inf, oracle)
    assert (found.core, found.least_core_excess) == (exact.core, approx(exact.least_core_excess, abs=1e-3))
    assert found.ranges.exact and found.rule == exact.rule
    assert np.r_[found.ranges.least, found.ranges.most] == approx(
        np.r_[exact.ranges.least, exact.ranges.most], abs=0.01
    )
    for rule, true in exact.allocations.items():
        allocation = found.allocations[rule]
        assert allocation.exact == (rule not in ("shapley", "nearest_stable"))
        assert allocation.gains == approx(true.gains, abs=0.01)
        assert allocation.stability.max_excess == approx(true.stability.max_excess, abs=0.01)


@pytest.mark.parametrize("operator", [True, False])
@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("oracle", [Oracle, ListedOracle, TreeOracle])
def test_without_time_the_bounds_still_hold(seed, operator, oracle):
    market = Market(seed, range(9), friction=2)
    game, found = market.table(operator), market.judge(operator, -np.inf, oracle)
    exact = solve_table(game)
    assert (found.ranges.least <= exact.ranges.least + 0.01).all() and (
        found.ranges.most >= exact.ranges.most - 0.01
    ).all()
    assert not found.allocations["nash_harsanyi"].exact or not found.allocations["nucleolus"].exact
    for rule, allocation in found.allocations.items():
        true_excess = (game.gains - game.totals(allocation.gains))[1:-1].max()
        assert allocation.stability.max_excess - 1e-9 <= true_excess <= allocation.stability.bound + 1e-9
        assert allocation.stability.in_core(1e-3) in ("unknown", str(true_excess <= 1e-3).lower())
        if rule in RULES and not allocation.exact:
            assert any(note.code.endswith("cut_short") for note in allocation.notes)
            true_gains = exact.allocations[rule].gains
            assert (allocation.low - 0.01 <= true_gains).all() and (
                true_gains <= allocation.high + 0.01
            ).all()


@pytest.mark.parametrize("operator", [True, False])
@pytest.mark.parametrize("oracle", [Oracle, TreeOracle])
def test_a_rule_once_proven_stays_so_when_time_runs_out(operator, oracle):
    market = Market(1, range(9))
    game, found = market.table(operator), market.judge(operator, np.inf, oracle, last_deadline=-np.inf)
    for rule, allocation in found.allocations.items():
        assert (game.gains - game.totals(allocation.gains))[1:-1].max() <= allocation.stability.bound + 1e-9
        assert rule not in (*RULES, found.rule) or allocation.stability.in_core(1e-3) == "true"


@pytest.mark.parametrize("operator", [True, False])
def test_shapley_intervals_hold_about_95_in_100(operator):
    market = Market(5, [0, 1, 2, 3, 4, 5, 6, 6], friction=2)
    game, plain = market.table(operator), market.table(False).gains
    ceilings = np.array([market.appraise(row)[1] for row in market.rows[7::31]])
    sampler = Sampler(
        lambda row: (plain[row @ 2 ** np.arange(8)], 0.0), ceilings, market.kinds, operator, game.surplus
    )
    asked, held = 0.05 * game.surplus / 9, []
    for seed in range(40):
        gains, widths = shapley_estimate([sampler.draw([seed], asked, np.inf, 2)])
        assert gains.sum() == approx(game.surplus, rel=1e-12) and gains[-1] == approx(gains[-2])
        assert widths.max() <= asked
        held += list(abs(gains - game.shapley()) <= widths)
    assert 0.9 <= np.mean(held) <= 0.99
