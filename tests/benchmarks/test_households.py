from pytest import approx

from benchmarks.households import write_households
from tests.communities import solve_game


def test_many_households_get_a_shapley_value_and_a_rule_proven_stable(tmp_path):
    solved = solve_game(write_households(tmp_path, 24, days=10), game__budget_minutes=0.25)
    solution = solved.solution()
    assert solved.plan.size.is_closed_form and solution.method == "generate"
    shapley = solution.allocations["shapley"]
    assert shapley.gains.sum() == approx(solution.surplus) and (shapley.low < shapley.high).all()
    assert solution.allocations[solution.rule].stability.in_core(solution.tolerance) == "true"
