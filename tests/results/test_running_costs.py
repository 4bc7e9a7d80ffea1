"""Running costs in the game and in every table. A shares 4 kWh a day with each of B and C, which saves 0.8 each."""

import json

import pandas as pd
import pytest
from pytest import approx

from tests.cases import hours, read_column, write_case
from tests.workflow.in_process import write_tables

MEMBERS = {"A": {"pv": hours(10, 14, 2)}, "B": {"electricity": 1}, "C": {"electricity": 1}}


def solved(folder, per_day, method, members=MEMBERS, **sharing):
    costs = {"per_year": 365 * per_day, "per_member_per_year": 36.5}
    case = write_case(
        folder,
        members,
        sharing={"running_costs": costs} | sharing,
        game={"method": method, "shapley_precision": 0.2},
    )
    out = write_tables(case, folder / "out")
    return out, json.loads((out / "game.json").read_text())


@pytest.mark.parametrize("method", ["enumerate", "generate"])
def test_every_group_pays_them_and_nobody_alone(tmp_path, method):
    """The pairs gain -0.1, -0.1 and -0.9, and all three 0.6."""
    out, game = solved(tmp_path, 0.7, method, scheme="netted")
    gains = read_column(out / "allocations.csv", "gain", "method", "player")
    assert (game["surplus"], game["running_costs"]) == approx((0.6, 1.0))
    assert [gains["shapley", name] for name in "ABC"] == approx([7 / 15, 1 / 15, 1 / 15], abs=0.05)
    assert [gains["nucleolus", name] for name in "ABC"] == approx([0.2] * 3, abs=1e-4)
    for rule in ("pro_rata", "internal_prices", "dual_prices"):
        assert sum(gains[rule, name] for name in "ABC") == approx(0.6)
    invoices, keys = (pd.read_csv(out / f"{name}.csv") for name in ("invoices", "key_transfers"))
    assert list(invoices[["running_costs", "due", "transfer", "gain"]].sum()) == approx([1, 1, 0, 0.6])
    assert list(keys.query("key == 'pro_rata'")[["running_costs", "gain"]].sum()) == approx([1, 0.6])
    assert read_column(out / "key_summary.csv", "saving", "key")["pro_rata"] == approx(0.6)


@pytest.mark.parametrize("operator", [None, "Op"])
@pytest.mark.parametrize("method", ["enumerate", "generate"])
@pytest.mark.parametrize(("pv_kw", "surplus", "break_even"), [(2, -0.7, 5), (0, -2.3, None)])
def test_a_community_that_loses_has_no_stable_division(
    tmp_path, method, operator, pv_kw, surplus, break_even
):
    out, game = solved(tmp_path, 2, method, MEMBERS | {"A": {"pv": hours(10, 14, pv_kw)}}, operator=operator)
    assert (game["surplus"], game["break_even_members"], game["core"]) == (
        approx(surplus),
        break_even,
        "empty",
    )
    assert "true" not in set(pd.read_csv(out / "fairness.csv", dtype=str)["in_core"])
    assert pd.read_csv(out / "invoices.csv")["gain"].sum() == approx(surplus)
