"""Scenarios and departures. Electricity costs 0.3 and sells at 0.1, so a shared kWh saves 0.2."""

import json
from itertools import combinations

import numpy as np
import pandas as pd
import pytest
from pytest import approx
from scipy.optimize import linprog

from commonwatt.case.written.load import load_case
from commonwatt.errors import InputError
from commonwatt.storage.archive import digest
from tests.cases import built, hours, read_column, write_case, write_day
from tests.results.investing import accounts, new_pv, solved
from tests.workflow.in_process import write_tables

MEMBERS = {
    "A": {"pv": hours(10, 14, 3)},
    "B": {"electricity": 1},
    "C": {"electricity": hours(12, 24, 4)},
    "D": {"pv": hours(12, 16, 1), "electricity": hours(0, 11, 1)},
}


def scenarios_in(folder):
    dull = write_day(folder / "dull.csv", pv_kw=hours(10, 14, 1))
    return {
        "dear": {"tariffs": {"electricity_buy": 0.5}},
        "dull": {"members": {"A": {"equipment": {"pv": {"output": dull}}}}},
        "costly": {"sharing": {"running_costs": {"per_year": 365 * 3}}},
    }


def tables(folder, members, **settings):
    folder.mkdir(exist_ok=True)
    out = write_tables(write_case(folder, members, solver={"fast_path": True}, **settings), folder / "out")
    return {path.stem: pd.read_csv(path, dtype={"in_core": str}) for path in out.glob("*.csv")} | {"out": out}


def coalition_gains(table):
    costs = table.set_index("coalition")["cost"]
    return {
        frozenset(names.split("+")): costs[names.split("+")].sum() - cost for names, cost in costs.items()
    }


@pytest.fixture(scope="module")
def street(tmp_path_factory):
    """The case, and each scenario as a case of its own."""
    folder = tmp_path_factory.mktemp("street")
    scenarios = scenarios_in(folder)
    found, own = tables(folder, MEMBERS, scenarios=scenarios), {}
    for name, change in scenarios.items():
        (folder / "own.yaml").write_text(json.dumps({"extends": "case.yaml", "scenarios": None} | change))
        own[name] = coalition_gains(
            pd.read_csv(write_tables(folder / "own.yaml", folder / name) / "coalitions.csv")
        )
    return found, own


def test_a_scenario_is_the_case_that_extends_would_give(street):
    found, own = street
    rows, everybody = found["scenarios"].set_index("scenario"), frozenset(MEMBERS)
    gains = found["scenario_gains"].set_index(["scenario", "player"])["gain"]
    agreed = found["invoices"].set_index("player")["gain"]
    assert list(rows.index) == list(own)
    for name, values in own.items():
        assert rows.loc[name, "saving"] == approx(values[everybody])
        assert list(gains[name]) == approx(list(agreed / agreed.sum() * values[everybody]), abs=0.02)
        excess = max(
            gain - gains[name][list(group)].sum() for group, gain in values.items() if group != everybody
        )
        assert rows.loc[name, "max_excess"] == approx(excess)
        assert rows.loc[name, "in_core"] == str(excess < 1e-6).lower()
    assert rows["worse_off"].dropna().to_dict() == {"costly": "A+B+C+D"}


def test_the_safest_shares_solve_the_plain_linear_program(street):
    found, own = street
    games, names = [coalition_gains(found["coalitions"]), *own.values()], list(MEMBERS)
    groups = [frozenset(group) for size in (1, 2, 3) for group in combinations(names, size)]
    rows = np.array(
        [[game[frozenset(names)] * (name in group) for name in names] for game in games for group in groups]
    )
    gains = np.array([game[group] for game in games for group in groups])
    least = linprog(
        [0] * 4 + [1],
        -np.c_[rows, np.ones(len(rows))],
        -gains,
        [[1] * 4 + [0]],
        [1],
        [(0, 1)] * 4 + [(None, None)],
    ).fun
    facts, shares = json.loads((found["out"] / "risk.json").read_text()), found["safest_shares"]["share"]
    assert (gains - rows @ shares).max() == approx(least) == facts["safest_max_excess"]
    assert facts["exact"] and facts["agreed_max_excess"] > least + 0.01 and shares.sum() == approx(1)


def test_the_resolved_case_holds_the_same_scenarios(street):
    first, again = (
        built(street[0]["out"] / name).scenarios for name in ("../case.yaml", "case.resolved.yaml")
    )
    assert list(map(digest, (own.community for own in again.values()))) == [
        digest(own.community) for own in first.values()
    ]


def test_what_the_loss_of_the_largest_members_costs_the_rest(street):
    found = street[0]
    rows, values = found["departures"].set_index("role"), coalition_gains(found["coalitions"])
    assert rows[["member", "kwh"]].to_numpy().tolist() == [["A", 12], ["C", 48]]
    assert list(rows["rest_saving"]) == approx([values[frozenset("BCD")], values[frozenset("ABD")]])
    invoiced = found["invoices"].set_index("player")["gain"]
    assert rows.loc["producer", "loss"] == approx(
        invoiced[list("BCD")].sum() - values[frozenset("BCD")], abs=0.02
    )


@pytest.mark.parametrize("method", ["enumerate", "generate"])
def test_members_leave_and_join(tmp_path, method):
    newcomer = {"demand": write_day(tmp_path / "e.csv", electricity_kw=2)}
    scenarios = {"smaller": {"members": {"B": None}}, "larger": {"members": {"E": newcomer}}}
    found = tables(
        tmp_path,
        MEMBERS,
        scenarios=scenarios,
        game={"method": method, "shapley_precision": 0.3},
        sharing={"operator": "Op"},
    )
    shares = found["scenario_gains"].set_index(["scenario", "player"])["share"]
    agreed = found["safest_shares"].set_index("player")["agreed_share"]
    assert shares["smaller"].to_dict() == approx((agreed.drop("B") / (1 - agreed["B"])).to_dict())
    assert shares["larger"].drop("E").to_dict() == approx((agreed * (1 - shares["larger", "E"])).to_dict())
    assert shares["larger", "E"] > 0
    facts = json.loads((found["out"] / "risk.json").read_text())
    assert (
        found["scenarios"]["safest_max_excess"].max() - 1e-9
        <= facts["safest_max_excess"]
        <= facts["agreed_max_excess"]
    )


@pytest.mark.parametrize("key", ["static", "fitted"])
def test_a_scenario_follows_the_key_in_force(tmp_path, key):
    found = tables(tmp_path, MEMBERS, scenarios={"same": {}}, sharing={"scheme": "netted", "key": key})
    game = json.loads((found["out"] / "game.json").read_text())
    assert found["scenarios"]["saving"][0] == approx(game["saving"]) and game["saving"] < game["surplus"]


def test_sizes_stay_as_chosen(tmp_path):
    """Alone, A builds 1 kW, and together 3. Each gives 4 kWh a day. See `tests.results.investing`."""
    members = {"A": {"electricity": 1, "pv": new_pv(tmp_path)}, "B": {"electricity": 2}}
    results = solved(
        tmp_path, members, scenarios={"same": {}, "cheap": {"tariffs": {"electricity_buy": 0.01}}}
    )
    rows, per_day = results.table("scenarios").set_index("scenario"), (125 + 38) / 365
    assert list(rows["saving"]) == approx([results.info("game")["surplus"], 2 * (0.04 - per_day)])
    assert list(rows["net_present_value"]) == approx(
        [accounts(results).loc["all", "net_present_value"], 3650 * 3 * (0.04 - per_day)]
    )
    assert rows.loc["cheap", "worse_off"] == "A+B" and rows.loc["same", "max_excess"] < 0
    assert "The scenario same changes nothing that is solved." in results.case["notices"]
    assert read_column(tmp_path / "out/departures.csv", "rest_saving", "role") == approx(
        {"producer": 0, "consumer": -2 * per_day}
    )


def test_a_plan_that_fails_in_a_scenario_is_reported_and_stops_nothing(tmp_path):
    boiler = {"efficiency": 1, "invest": {"up_to": 5, "cost": 100, "life_years": 5}}
    members = {"A": {"heat": 2, "boiler": boiler}, "B": {"heat": 1, "boiler": {"kw": 2, "efficiency": 1}}}
    cold = {"members": {"A": {"demand": write_day(tmp_path / "cold.csv", electricity_kw=0, heat_kw=4)}}}
    results = solved(
        tmp_path, members, connection={"district_heat": False}, scenarios={"cold": cold, "same": {}}
    )
    rows = results.table("scenarios")
    assert list(rows["note_code"]) == ["demand_unmet", "groups_untried"]
    assert list(rows["saving"]) == approx([np.nan, results.info("game")["surplus"]], nan_ok=True)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"tarifs": {}}, r"In the scenario wet: .*case\.yaml, line \d+: tarifs: .*tariffs"),
        ({"weather": "wet.csv"}, r"In the scenario wet: .*wet\.csv"),
        ({"currency": "USD"}, r"scenarios\.wet\.currency: a scenario cannot change this key"),
    ],
)
def test_bad_input_names_its_scenario(tmp_path, change, message):
    with pytest.raises(InputError, match=message):
        load_case(write_case(tmp_path, MEMBERS, scenarios={"wet": change}))
