"""The closed form, the pools and the cuts against the plain Pyomo model, on awkward communities."""

import dataclasses

import numpy as np
import pytest
from pytest import approx

from commonwatt.case.settings import Effort
from commonwatt.dispatch.market.merit import MeritPart
from tests.cases import PATHS, built, coalitions, solve_all, valuer_of
from tests.communities import random_case, saved

ROWS = coalitions(4)[coalitions(4).sum(axis=1) > 1]


def check_against_the_plain_model(folder, seed, **shape):
    community = built(saved(folder, random_case(folder, seed, **shape))).community
    valuer, alone = valuer_of(community, PATHS["fast"])
    gains = valuer.savings(ROWS)[:, 0]
    assert gains == approx(valuer_of(community, PATHS["highs"])[0].savings(ROWS)[:, 0], abs=2e-4)
    assert solve_all(community, PATHS["fast"]).total == approx(alone.sum() - gains[-1], abs=2e-4)
    above = np.array([ROWS @ valuer.ceilings(row).sum(axis=0) for row in ROWS]) - gains
    assert above.min() > -1e-5
    if valuer.is_closed_form:
        assert (valuer.closed_form_most_gains(ROWS) >= gains - 1e-9).all()
        ceilings = ROWS @ valuer.closed_form_ceilings(np.random.default_rng(0).random((9, 4))).T
        assert (ceilings >= gains[:, None] - 1e-6).all()
    parts = [valuer.part(index) for index in range(valuer.part_count)]
    ladder = np.sum([part.ladder(np.array([3, 2, 1, 0])) for part in parts], axis=0)
    assert ladder[:, 0] == approx([0, gains[0], gains[3], gains[-1]], abs=2e-4)
    return parts[0], above.diagonal()


@pytest.mark.parametrize("seed", range(12))
def test_without_batteries(tmp_path, seed):
    part, above_own_gain = check_against_the_plain_model(tmp_path, seed, days=1 + 2 * (seed % 4 == 0))
    assert not isinstance(part, MeritPart) or above_own_gain == approx(0, abs=1e-6)


@pytest.mark.parametrize("seed", range(100, 105))
def test_with_batteries(tmp_path, seed):
    check_against_the_plain_model(tmp_path, seed, batteries=0.3)


def test_unlike_contracts_need_no_solver(tmp_path):
    assert isinstance(check_against_the_plain_model(tmp_path, 0, awkward=False)[0], MeritPart)


def test_many_passive_members_add_nothing_to_a_battery_s_program(tmp_path):
    def columns(size):
        case = random_case(tmp_path, 0, size, awkward=False)
        case["members"]["M0"]["equipment"]["battery"] = {"kwh": 5}
        return len(
            valuer_of(built(saved(tmp_path, case)).community, PATHS["fast"])[0].part(0)._solver.program.cost
        )

    assert columns(80) == columns(40)


def test_without_a_search_the_bound_still_holds(tmp_path):
    community = built(saved(tmp_path, random_case(tmp_path, 3, batteries=1, awkward=False))).community
    true_gains = valuer_of(community, PATHS["fast"])[0].savings(ROWS)[:, 0]
    rounded = valuer_of(community, dataclasses.replace(PATHS["fast"], effort=Effort.ROUNDING))[0].savings(
        ROWS
    )
    assert (rounded[:, 0] <= true_gains + 1e-4).all() and (
        true_gains <= rounded[:, 0] + rounded[:, 2] + 1e-6
    ).all()
    assert rounded[:, 2].max() > 1e-4
