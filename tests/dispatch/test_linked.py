"""Days joined by cuts against one program for all of them."""

import numpy as np
import pytest
from pytest import approx

from commonwatt.dispatch.linked import LinkedSolver
from tests.cases import PATHS, built, coalitions, solve_all, valuer_of
from tests.communities import random_case, saved

ROWS = coalitions(3)[coalitions(3).sum(axis=1) > 1]


@pytest.mark.parametrize("scheme", ["private", "netted"])
def test_sizes_and_monthly_peaks(tmp_path, scheme):
    case = random_case(tmp_path, 0, size=3, days=5, awkward=False)
    for member in case["members"].values():
        del member["tariffs"]
    case["members"]["M2"]["from"] = "2025-02-01"
    pv = {"output": {"file": "M0.csv", "column": "pv_kw"}, "output_of_kw": 6}
    roof = {
        "pv": pv | {"invest": {"up_to": 30, "cost": 1500, "life_years": 25}},
        "battery": {"invest": {"up_to": 40, "cost": 650, "life_years": 12}},
    }
    case["shared_sites"] = {"Roof": {"owners": {"M0": 1, "M1": 2, "M2": 1}, "equipment": roof}}
    case["investment"] = {"years": 20, "discount_rate": 0.04}
    case["sharing"]["scheme"] = scheme
    if scheme == "netted":
        case["tariffs"] |= {"electricity_peak_per_kw_month": 3, "electricity_peak_floor_kw": 1}
    community = built(saved(tmp_path, case)).community
    valuer, alone = valuer_of(community, PATHS["fast"])
    assert isinstance(valuer.part(0)._solver, LinkedSolver)
    gains = valuer.savings(ROWS)[:, 0]
    assert gains == approx(valuer_of(community, PATHS["highs"])[0].savings(ROWS)[:, 0], abs=2e-4)
    above = np.array([ROWS @ valuer.ceilings(row)[0] for row in ROWS]) - gains
    assert above.min() > -1e-5 and above.diagonal() == approx(0, abs=2e-3)
    together = solve_all(community, PATHS["fast"])
    assert together.total == approx(alone.sum() - gains[-1], abs=2e-4)
    assert 0 < together.sizes[-1]["pv"] < 30 and 0 < together.sizes[-1]["battery"] < 40
