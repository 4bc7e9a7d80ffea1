import json
from itertools import permutations

import numpy as np
import pytest
from pytest import approx

from commonwatt.cli import main
from commonwatt.game.base.table import TableGame
from commonwatt.game.exact.nucleolus import satisfies_kohlberg
from commonwatt.game.exact.solve import solve_table
from tests.cases import REFERENCE, ROOT, read_column, read_rows

PUBLISHED = json.loads((REFERENCE / "published_games.json").read_text(encoding="utf-8"))


def game_of(size, gain):
    rows = np.arange(2**size)[:, None] >> np.arange(size) & 1
    return TableGame.from_values([1] * size, np.array([gain(row) for row in rows], dtype=float))


def market(seed, size):
    """Goods that are worth something only in full sets: its core is never empty."""
    holdings = np.random.default_rng(seed).integers(0, 9, (size, 3))
    return lambda row: (row @ holdings).min()


def gains(solution):
    return {rule: found.gains for rule, found in solution.allocations.items()}


@pytest.mark.parametrize("game", PUBLISHED, ids=lambda game: game["name"])
def test_published_solutions(game, tmp_path):
    lines = [f"coalition,{game['kind']}", *(f"{name},{value}" for name, value in game["values"].items())]
    (tmp_path / "game.csv").write_text("\n".join(lines))
    assert main(["allocate", str(tmp_path / "game.csv"), "--out", str(tmp_path / "out")]) == 0
    found = read_column(tmp_path / "out/allocations.csv", game["kind"], "method", "player")
    for rule, expected in game["expected"].items():
        assert [found[rule, player] for player in game["players"]] == approx(expected, abs=game["tolerance"])


def test_the_papers_table_4(tmp_path):
    assert main(["allocate", str(ROOT / "data/games/table4.csv"), "--out", str(tmp_path)]) == 0
    found = read_column(tmp_path / "allocations.csv", "cost", "method", "player")
    for key, cost in read_column(REFERENCE / "table4.allocations.csv", "cost", "method", "player").items():
        assert found[key] == approx(cost, abs=0.001)
    rows = {row["method"]: row for row in read_rows(tmp_path / "fairness.csv")}
    for rule, printed in {"shapley": (0.495, 0.803, 0), "nash_harsanyi": (0.301, 0.917, 0.039)}.items():
        assert [float(rows[rule][index]) for index in ("power_fi", "jain", "f_index")] == approx(
            printed, abs=0.001
        )


@pytest.mark.parametrize("seed", range(8))
def test_rules_are_efficient_stable_and_free_of_scale(seed):
    game = game_of(5, market(seed, 5))
    solution = solve_table(game)
    by_orders = np.zeros(5)
    for order in permutations(range(5)):
        by_orders[list(order)] += np.diff(game.gains[np.cumsum(2 ** np.array(order))], prepend=0) / 120
    assert gains(solution)["shapley"] == approx(by_orders)
    for rule, found in solution.allocations.items():
        assert found.gains.sum() == approx(game.surplus)
        assert found.stability.max_excess == approx(
            (game.gains - game.totals(found.gains))[1:-1].max(), abs=1e-9
        )
        assert rule in ("shapley", "equal_split") or found.stability.in_core(solution.tolerance) == "true"
    for scale in (1e-3, 1e7):
        for rule, scaled in gains(solve_table(TableGame(game.counts, game.gains * scale))).items():
            assert scaled / scale == approx(gains(solution)[rule], abs=1e-5)


@pytest.mark.parametrize("seed", range(4))
def test_like_members_as_one_kind_give_the_same(seed):
    gain, kinds = market(seed, 3), np.array([0, 0, 0, 1, 2, 2])
    shape = TableGame(np.bincount(kinds), np.zeros(24))
    compact = TableGame.from_values(
        shape.counts, np.array([gain(row) for row in shape.rows(np.arange(24))], dtype=float)
    )
    full, short = (
        solve_table(game_of(6, lambda row: gain(np.bincount(kinds, row)))),
        solve_table(compact, kinds),
    )
    for rule, found in gains(short).items():
        assert found == approx(gains(full)[rule], abs=1e-5)
    assert np.r_[short.ranges.least, short.ranges.most] == approx(
        np.r_[full.ranges.least, full.ranges.most], abs=1e-5
    )


def test_an_empty_core_is_said_and_the_least_core_used():
    solution = solve_table(game_of(3, lambda row: 6 * (row.sum() >= 2)))
    found = solution.allocations["nash_harsanyi"]
    assert (solution.core, solution.least_core_excess) == ("empty", approx(2))
    assert found.gains == approx([2, 2, 2]) and [note.code for note in found.notes] == ["empty_core"]


def test_a_member_who_adds_nothing_gets_nothing():
    found = gains(solve_table(game_of(3, lambda row: 8 * row[0] * row[1])))
    for rule in ("shapley", "nucleolus", "nash_harsanyi", "least_variance"):
        assert found[rule] == approx([4, 4, 0], abs=1e-6)


@pytest.mark.parametrize("size", [1, 3])
def test_no_surplus_gives_no_gains(size):
    assert not np.any(list(gains(solve_table(game_of(size, lambda row: 5 * row.sum()))).values()))


def test_kohlberg_refuses_a_corner_of_the_least_core():
    pairs = {(1, 1, 0): 1101.83, (1, 0, 1): 927.83, (0, 1, 1): 200.6, (1, 1, 1): 1257.53}
    game = game_of(3, lambda row: pairs.get(tuple(row), 0)).with_operator()
    assert satisfies_kohlberg(game, np.array([507.415, 507.415, 164.85, 77.85]))
    assert not satisfies_kohlberg(game, np.array([1023.98, 77.85, 77.85, 77.85]))


def test_a_wide_tolerance_does_not_hide_a_group_that_was_found_to_gain():
    """One seller and two buyers: the Shapley value leaves a pair 100 / 6 short."""
    game = game_of(3, lambda row: 100 * bool(row[0] and row[1:].any()))
    solution = solve_table(game, tolerance=40)
    verdicts = {rule: found.stability.in_core(40) for rule, found in solution.allocations.items()}
    assert (verdicts["shapley"], verdicts["equal_split"], verdicts["nucleolus"]) == ("false", "false", "true")
    assert solution.allocations[solution.rule].gains == approx([100, 0, 0], abs=1e-4)


def test_a_wide_tolerance_excuses_what_no_division_avoids():
    solution = solve_table(game_of(3, lambda row: (0, 0, 70, 100)[row.sum()]), tolerance=5)
    assert (solution.core, solution.rule) == ("nonempty", "shapley")
    assert solution.allocations["shapley"].stability.max_excess == approx(10 / 3)
