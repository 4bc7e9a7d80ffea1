import numpy as np
import pytest
from pytest import approx

from benchmarks.communities import write_community
from commonwatt.dispatch.market.pools import Pooled
from commonwatt.dispatch.matrix.by_day import Programs
from commonwatt.dispatch.matrix.reduction import reduce_program
from commonwatt.dispatch.search.cuts import Cutter
from commonwatt.dispatch.search.milp import solve_milp
from commonwatt.dispatch.search.warm import WarmSolver
from tests.cases import PATHS, coalitions, problem_of, write_case


def program_of(case):
    problem = problem_of(case)
    size = len(problem.members)
    return reduce_program(
        Programs(Pooled(problem, np.zeros(size, bool)), np.identity(size)).of_run(range(1))[1]
    )


def cuts_at(program, present, values):
    columns = np.array([program.column_lower.at(present), program.column_upper.at(present)])
    rows = np.array([program.row_lower.at(present), program.row_upper.at(present)])
    return Cutter(program).broken_by(values, columns, rows, program.switches.least_kw_at(present))


def test_a_unit_too_large_for_its_demand_needs_no_search(tmp_path):
    # A kWh from the unit costs 0.2 against 0.3, but at its least it makes 50 kW for a need of 10.
    chp = {"kw": 100, "efficiency": 0.25, "min_load": 0.5, "ramp_per_hour": 1}
    case = write_case(tmp_path, {"A": {"electricity": 10, "chp": chp}}, tariffs={"electricity_sell": 0})
    solver, alone = WarmSolver(program_of(case), PATHS["fast"]), np.ones(1)
    found = solver.solve_without_milp(alone)
    assert (found.cost, found.bound) == approx((24 * 10 * 0.3, 24 * 10 * 0.3))
    assert solver.relax(alone)[0] == approx(24 * 10 * 0.2)  # the cuts have gone again


@pytest.mark.parametrize("seed", [1, 8])
def test_cuts_part_the_relaxed_schedule_from_the_best_one(tmp_path, seed):
    program = program_of(write_community(tmp_path, 4, seed, technologies={"chp": {"min_load": 0.5}}))
    solver, every_switch, count = WarmSolver(program, PATHS["fast"]), program.switches.families >= 0, 0
    for present in coalitions(4)[::2].astype(float):
        relaxed = solver.relax(present)[1]
        if cuts := cuts_at(program, present, relaxed):
            best = solve_milp(program, present, every_switch, PATHS["fast"], None)[0]
            assert (cuts.matrix @ relaxed > cuts.upper).all() and (
                cuts.matrix @ best < cuts.upper + 1e-4
            ).all()
            assert solver.solve(present).cost == approx(program.cost @ best, rel=2e-6)
            count += 1
    assert count
