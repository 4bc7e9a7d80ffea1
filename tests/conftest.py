import numpy as np
import pytest

from tests.cases import PATHS, built, costs_of, solve_all, write_case


@pytest.fixture(params=PATHS)
def solve(request, tmp_path):
    """Solves all members together. On the fast path they are also switched on inside a larger community."""
    settings = PATHS[request.param]

    def solve_case(members, **case):
        together = solve_all(built(write_case(tmp_path, members, **case)).community, settings)
        if settings.fast_path and len(members) > 1:
            outsider = {"electricity": 7, "pv": 11, "chp": {"kw": 9}, "battery": {"kwh": 5}}
            larger = built(write_case(tmp_path, members | {"Outsider": outsider}, **case)).community
            inside = np.arange(len(members) + 1) < len(members)
            assert costs_of(larger, inside[None, :], settings)[0] == pytest.approx(together.total, abs=1e-4)
        return together

    return solve_case
