import numpy as np
import pytest

from commonwatt.dispatch.fast import FastPath
from commonwatt.dispatch.solve import solve_schedule
from tests.cases import PATHS, problem_of, write_case


@pytest.fixture(params=PATHS)
def solve(request, tmp_path):
    """Returns the schedule of all members. On the fast path they are also switched on inside a larger community."""
    settings = PATHS[request.param]

    def solve_case(members, **case):
        outsider = {"electricity": 7, "pv": 11, "chp": {"kw": 9}, "battery": {"kwh": 5}}
        larger = problem_of(write_case(tmp_path, members | {"Outsider": outsider}, **case))
        schedule = solve_schedule(larger.among(range(len(members))), settings)
        if settings.fast_path:
            switched = FastPath(larger, settings).solve(np.arange(len(members) + 1) < len(members))
            assert switched.cost == pytest.approx(schedule.cost.sum(), abs=1e-4)
        return schedule

    return solve_case
