"""Random tiny cases on every path, against the literal MILP. `SEEDS=0:3000 pytest tests/literal` is the long run."""

import os

import numpy as np
import pytest
from pytest import approx

from commonwatt.dispatch.core.savings import GAIN, SLACK
from commonwatt.errors import SolveError
from tests.communities import solve_game
from tests.literal.draw import draw, write_case
from tests.literal.milp import home_battery_kw, least_cost, running_costs

SEEDS = range(*map(int, os.environ.get("SEEDS", "0:24").split(":")))
PATHS = {
    "fast": {"solver__fast_path": True},
    "plain": {"solver__name": "highs", "solver__fast_path": False, "solver__time_limit_s": 10},
    "generated": {"game__method": "generate", "game__shapley_precision": 1, "game__budget_minutes": 0.1},
}
CENT = 1e-3


def as_registers(community, alone):
    """Under own control only the meters are shared. Returns what each party's equipment costs beside them, too."""
    parties = {}
    for index, (name, party) in enumerate((community["members"] | community["sites"]).items()):
        flows = alone.of_member(index)
        drawn, fed = (flows[f"electricity_{way}_kw"].round(7).clip(0) for way in ("import", "export"))
        check_home_battery(party, drawn - fed)
        check_no_plant_is_off(party, flows)
        parties[name] = party | {
            "electricity": drawn,
            "injection": fed,
            "devices": {},
            "export_kw": party["export_kw"] + 1e-6,
        }
    return community | {
        "has_heat": False,
        "has_cooling": False,
        **{group: {name: parties[name] for name in community[group]} for group in ("members", "sites")},
    }


def check_home_battery(party, meter_kw):
    devices, buy, sell = party["devices"], party["buy"], party["sell"]
    is_plain = devices.keys() == {"pv", "battery"} and not any(
        "invest" in device for device in devices.values()
    )
    is_free = party["export_kw"] == np.inf and not (party["peak_day"] or party["peak_month"])
    if is_plain and is_free and not np.ptp(buy) and not np.ptp(sell) and sell[0] < 0.7 * buy[0]:
        need_kw = party["electricity"] - devices["pv"]["size"] * devices["pv"]["per_kw"] * party["present"]
        assert meter_kw == approx(home_battery_kw(need_kw, devices["battery"]), abs=1e-3)


def check_no_plant_is_off(party, flows):
    if party["export_kw"] == np.inf and not party["peak_counts_export"]:
        assert flows["curtailed_kw"][(party["sell"] >= 0) & (party["buy"] > 0)] == approx(0, abs=1e-5)


def solved_in_time(case, path):
    try:
        return solve_game(case, **PATHS[path])
    except SolveError as error:
        if path == "plain" and "time limit" in str(error):
            pytest.skip("The plain path is too slow for this case.")
        raise


@pytest.mark.parametrize("seed", SEEDS)
def test_every_coalition_costs_what_the_literal_model_says(tmp_path, seed):
    community = draw(seed)
    case = write_case(tmp_path, community)
    community["members"].pop("Gone", None)  # a member who is never present changes nothing
    names = np.array(list(community["members"]))
    alone = np.array([least_cost(community, [name]) for name in names])
    gains = {}
    for path in ["fast", ("plain", "generated")[seed % 2]]:
        solved = solved_in_time(case, path)
        slack = solved.alone.by_member(solved.alone.schedule.slack)
        assert (alone - CENT <= solved.alone.cost).all() and (solved.alone.cost <= alone + slack + CENT).all()
        shared = (
            as_registers(community, solved.alone.schedule) if community["control"] == "own" else community
        )
        apart = alone if shared is community else np.array([least_cost(shared, [name]) for name in names])
        for row, saving in zip(*solved.listed(), strict=True):
            if (key := tuple(row)) not in gains:
                gains[key] = apart @ row - least_cost(shared, names[row]) if row.sum() > 1 else 0.0
            # A search may stop short of a proof, but its bound must hold, and it must come close.
            short = gains[key] - saving[GAIN]
            assert -CENT - slack @ row <= short <= CENT + min(saving[SLACK], 0.02), (path, names[row])
        surplus = solved.solution().surplus
        most = max(
            saving[GAIN] + running_costs(community, names[row])
            for row, saving in zip(*solved.listed(), strict=True)
        )
        assert most <= surplus + running_costs(community, names) + CENT
        assert (solved.alone.cost - solved.together.cost).sum() == approx(surplus, abs=CENT)
