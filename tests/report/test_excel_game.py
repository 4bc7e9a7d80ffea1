import numpy as np
import pytest
from pytest import approx

from commonwatt.game.base.solution import NamedSolution
from commonwatt.game.base.table import TableGame
from commonwatt.game.exact.solve import solve_table
from commonwatt.report.excel.game import write_game_workbook
from commonwatt.results.game_tables import write_allocations, write_fairness
from commonwatt.results.names import ALLOCATE, files_in
from tests.report.workbooks import values_under, words, written


def game_book(tmp_path, gains, kind="cost"):
    """Players who each have 10 alone; `gains` is indexed by the coalition's bits."""
    players = ("A", "B", "C")[: len(gains).bit_length() - 1]
    game = TableGame(np.ones(len(players), int), np.array(gains, float), 1e-9)
    named = NamedSolution(players, np.full(len(players), 10.0), solve_table(game), kind)
    write_allocations(named, files_in(tmp_path, ALLOCATE))
    write_fairness(named, tmp_path / "fairness.csv")
    return written(write_game_workbook, tmp_path, tmp_path)


@pytest.mark.parametrize(("kind", "verb", "each"), [("cost", "pays", 7), ("profit", "earns", 13)])
def test_a_gain_lowers_a_cost_and_raises_a_profit(tmp_path, kind, verb, each):
    summary = game_book(tmp_path, [0, 0, 0, 6], kind)["Summary"]
    assert f"What each player {verb}" in words(summary)
    assert "6.00 by acting together" in words(summary)
    assert values_under(summary, "Player")["Nucleolus"] == approx([each, each])


def test_an_empty_core_is_said_and_ranges_are_of_the_least_core(tmp_path):
    book = game_book(tmp_path, [0, 0, 0, 3, 0, 3, 3, 3])
    assert "No division is stable" in words(book["Summary"])
    assert "would gain 1.00 by leaving" in words(book["Summary"])
    assert values_under(book["Gains"], "Player")["Most gain in the least core"] == approx([1, 1, 1], abs=1e-6)


def test_a_loss_leaves_some_rules_without_an_answer(tmp_path):
    book = game_book(tmp_path, [0, 0, 0, -4])
    assert "pay 4.00 more together than alone" in words(book["Summary"])
    assert values_under(book["Fairness"], "Rule")["A: cost"][:2] == [12, "n/a"]


def test_one_player_keeps_its_own_cost(tmp_path):
    summary = game_book(tmp_path, [0, 0])["Summary"]
    assert "only one player" in words(summary)
    assert values_under(summary, "Player")["Shapley value"] == [10]
