"""Whole games: cases that once tempted a wrong figure, and properties of random ones."""

import copy
import dataclasses

import numpy as np
import pytest
from pytest import approx

from commonwatt.errors import SolveError
from commonwatt.game.base.solution import Allocation, NamedSolution
from commonwatt.results.books import require_closed_books
from tests.cases import hours, write_case
from tests.communities import gains_by_rule, random_case, saved, solve_game

ROOF = {"Roof": {"pv": 10}}
TRAPS = {
    "a cheap contract": (
        {"A": {"electricity": 10, "pv": 4, "tariffs": {"electricity_buy": 0.12}}, "B": {"electricity": 10}},
        {},
        0,
    ),
    "a better feed-in": (
        {"A": {"electricity": 10, "pv": 10, "tariffs": {"electricity_sell": 0.25}}} | ROOF,
        {},
        0,
    ),
    "twins": (
        {name: {"electricity": 10, "pv": 8} for name in "AB"},
        {"tariffs": {"electricity_sell": 0.4}},
        0,
    ),
    "a wide gap": (
        {f"H{kw}": {"electricity": kw} for kw in (100, 107, 114)} | {"Roof": {"pv": hours(9, 15, 35)}},
        {"solver": {"gap": 0.01}},
        42,
    ),
    "a tiny saving": (
        {"Works": {"electricity": 1e5}, "Lamp": {"electricity": 1}, "Roof": {"pv": hours(9, 10, 0.5)}},
        {},
        0.1,
    ),
    "like members": (ROOF | {name: {"electricity": 10} for name in "XY"}, {}, 48),
}


def named(solved):
    names = tuple(member.name for member in solved.plan.community.members)
    return NamedSolution(names, solved.alone.cost, solved.solution())


@pytest.mark.parametrize("how", [{}, {"solver__name": "highs"}, {"game__method": "generate"}])
@pytest.mark.parametrize("trap", TRAPS)
def test_only_real_sharing_saves_and_every_rule_divides_it(tmp_path, trap, how):
    members, settings, saving = TRAPS[trap]
    solved = solve_game(write_case(tmp_path, members, **settings), **how)
    solution = solved.solution()
    assert solution.surplus == approx(saving, abs=1e-6)
    assert [found.gains.sum() for found in solution.allocations.values()] == approx(
        [saving] * len(solution.allocations), abs=1e-6
    )
    require_closed_books(named(solved), solved.together)


def test_a_tie_is_shared_pro_rata_to_need(tmp_path):
    solved = solve_game(write_case(tmp_path, ROOF | {"X": {"electricity": 5}, "Y": {"electricity": 15}}))
    assert solved.together.energy_kwh("electricity_take") == approx([0, 60, 180])


def test_open_books_stop_the_run(tmp_path):
    solved = solve_game(write_case(tmp_path, TRAPS["like members"][0]))
    game = named(solved)
    wrong = dataclasses.replace(game.solution, surplus=0.0, allocations={"shapley": Allocation(np.zeros(3))})
    with pytest.raises(SolveError, match=r"do not close under shapley.*transfers to 48\.0"):
        require_closed_books(dataclasses.replace(game, solution=wrong), solved.together)


@pytest.mark.parametrize("seed", range(5))
def test_no_surplus_and_no_flexibility_save_nothing(tmp_path, seed):
    solved = solve_game(saved(tmp_path, random_case(tmp_path, seed, awkward=False, sunny=0)))
    assert solved.solution().surplus == 0 and not solved.listed()[1][:, 0].any()


@pytest.mark.parametrize("seed", range(6))
def test_twins_pay_the_same_and_names_and_order_change_nothing(tmp_path, seed):
    case = random_case(tmp_path, seed, size=3, batteries=0.4)
    case.pop("shared_sites", None)
    case["members"]["Twin"] = copy.deepcopy(case["members"]["M0"])
    solved = solve_game(saved(tmp_path, case), solver__fast_path=True)
    gains = gains_by_rule(solved)
    require_closed_books(named(solved), solved.together)
    assert {rule: gains[rule, "Twin"] for rule, _ in gains} == approx(
        {rule: gains[rule, "M0"] for rule, _ in gains}
    )
    case["members"] = {f"x{name}": member for name, member in reversed(case["members"].items())}
    (tmp_path / "cache").rename(tmp_path / "first cache")
    again = gains_by_rule(solve_game(saved(tmp_path, case), solver__fast_path=True))
    assert {(rule, name[1:]): gain for (rule, name), gain in again.items()} == approx(gains, abs=1e-6)


@pytest.mark.parametrize(("batteries", "seed"), [(0, 0), (0, 4), (0.3, 2)])
def test_a_long_period_generated_day_by_day_matches_enumeration(tmp_path, batteries, seed):
    case = random_case(tmp_path, seed, size=5, days=8, batteries=batteries, awkward=False)
    if batteries:
        for member in case["members"].values():
            del member["tariffs"]
    exact = solve_game(saved(tmp_path, case), game__method="enumerate").solution()
    solved = solve_game(saved(tmp_path, case), game__method="generate")
    found = solved.solution()
    assert any(key.startswith("days-") for key in solved.plan.work) and solved.plan.size.is_closed_form == (
        not batteries
    )
    for rule in ("nucleolus", "nash_harsanyi", "least_variance", "dual_prices"):
        assert found.allocations[rule].exact
        assert found.allocations[rule].gains == approx(exact.allocations[rule].gains, abs=1e-3)
    shapley = found.allocations["shapley"]
    assert (shapley.high - shapley.gains <= 0.021 * found.surplus / 5).all()
    assert (
        abs(shapley.gains - exact.allocations["shapley"].gains) <= 2 * (shapley.high - shapley.gains) + 1e-6
    ).all()
    assert found.allocations[found.rule].stability.in_core(found.tolerance) == "true"


def test_typical_days_come_with_the_saving_of_every_day(tmp_path):
    path = saved(tmp_path, random_case(tmp_path, 1, size=5, days=12, awkward=False))
    every_day, typical = solve_game(path), solve_game(path, period__typical_days=3)
    assert typical.other_surpluses()["surplus_every_day"] == approx(every_day.solution().surplus)
    assert typical.solution().surplus != approx(every_day.solution().surplus, rel=1e-9)


def test_the_agreed_rule_is_stable_unless_another_is_asked_for(tmp_path):
    path = write_case(tmp_path, TRAPS["like members"][0])
    solution = solve_game(path).solution()
    assert solution.rule == "nearest_stable"  # under Shapley's 32, 8 and 8, the roof would leave with X
    assert solution.allocations["nearest_stable"].gains == approx([48, 0, 0], abs=1e-5)
    asked = solve_game(path, game__rule="equal_split").solution()
    assert asked.rule == "equal_split" and "nearest_stable" not in asked.allocations
