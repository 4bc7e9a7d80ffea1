"""A member draws or feeds. Electricity costs 0.3 and sells at 0.1, heat 0.2, gas 0.05."""

import numpy as np
import pytest
from pytest import approx
from scipy.optimize import LinearConstraint, milp

from commonwatt.dispatch.checks.physics import PhysicsError, check_physics
from commonwatt.dispatch.core.schedule import Flows
from tests.cases import PATHS, built, hours, problem_of, solve_all, write_case
from tests.communities import random_case, saved

LOSSLESS = {"charge_efficiency": 1, "discharge_efficiency": 1, "depth_of_discharge": 1}


def test_a_battery_serves_its_owner_before_a_neighbour(solve):
    """The 10 kWh bought at 0.1 are worth 0.2 at home and 0.5 next door, but 4 must stay at home."""
    buy = {"00:00-01:00": 0.1, "12:00-13:00": 0.2, "other": 9}
    owner = {
        "electricity": hours(12, 13, 4),
        "battery": {"kwh": 10, "c_rate": 1} | LOSSLESS,
        "tariffs": {"electricity_buy": buy},
    }
    neighbour = {"electricity": hours(12, 13, 20), "tariffs": {"electricity_buy": 0.5}}
    day = solve({"A": owner, "B": neighbour}, tariffs={"electricity_sell": 0})
    assert day.total == approx(10 * 0.1 + 14 * 0.5)


def test_district_heat_is_not_passed_on_through_a_boiler(solve):
    members = {
        "A": {"heat": 10, "boiler": {"kw": 10, "efficiency": 1}, "tariffs": {"heat_buy": 0.06}},
        "B": {"heat": 10},
    }
    assert solve(members).total == approx(240 * (0.05 + 0.2))


def test_nobody_imports_to_lower_a_neighbours_peak(solve):
    members = {"A": {"electricity": hours(0, 1, 20, 5), "pv": 5}, "B": {"electricity": hours(6, 7, 5)}}
    assert solve(members, tariffs={"electricity_peak_per_kw_day": 2}).total == approx(20 * 0.3 + 2 * 20)


def test_the_physics_check_sees_a_paper_trade(tmp_path):
    problem = problem_of(write_case(tmp_path, {"A": {"electricity": 10, "pv": 4}, "B": {"electricity": 10}}))

    def flows(**kw):
        return Flows({f"{name}_kw": np.full(24, float(value)) for name, value in kw.items()})

    trades = [
        flows(electricity_demand=10, pv=4, electricity_import=10, electricity_give=4),
        flows(electricity_demand=10, electricity_import=6, electricity_take=4),
    ]
    with pytest.raises(PhysicsError, match="A's electricity meter direction"):
        check_physics(problem, trades, [{}, {}])


def cost_with_a_binary_for_every_meter(community):
    """Shares no line with the model, and has none of its bounds or cuts."""
    names = ("buy", "take", "sell", "give", "pv", "charge", "discharge", "level", "feeds", "charges")
    count = len(community.members) * len(names) * 24
    cost, most, whole, rules, shared = np.zeros(count), np.zeros(count), np.zeros(count), [], 0
    for unit, member in zip(
        np.identity(count).reshape(-1, len(names), 24, count), community.members, strict=True
    ):
        buy, take, sell, give, pv, charge, discharge, level, feeds, charges = unit
        contract, demand_kw = member.connections["electricity"], member.demand_kw["electricity"]
        cost += contract.buy_per_kwh @ buy - contract.sell_per_kwh @ sell
        cost += community.networks["electricity"].charge_per_kwh * take.sum(axis=0)
        whole += (feeds + charges).sum(axis=0)
        most += (30 * (buy + take + sell + give) + feeds + charges).sum(axis=0)
        most += member.plants["pv"].available_kw @ pv if member.plants else 0
        if store := member.devices.get("battery"):
            cost += store.om_per_kwh * (charge + discharge).sum(axis=0)
            most += store.size * (store.c_rate * (charge + discharge) + store.depth_of_discharge * level).sum(
                axis=0
            )
            rules.append(
                LinearConstraint(level - np.roll(level, 1, axis=0) - 0.95 * charge + discharge / 0.95, 0, 0)
            )
        rules += [
            LinearConstraint(buy + take + pv + discharge - sell - give - charge, demand_kw, demand_kw),
            LinearConstraint(np.vstack((sell + give - 30 * feeds, charge - 30 * charges)), ub=0),
            LinearConstraint(np.vstack((buy + take + 30 * feeds, discharge + 30 * charges)), ub=30),
        ]
        shared = shared + give - take
    found = milp(
        cost,
        constraints=[*rules, LinearConstraint(shared, 0, 0)],
        bounds=(0, most),
        integrality=whole,
        options={"mip_rel_gap": 1e-7},
    )
    return found.fun


@pytest.mark.parametrize("seed", [1, 2, 5])
def test_the_bounds_and_cuts_cut_off_no_real_schedule(tmp_path, seed):
    case = random_case(tmp_path, seed, size=2, awkward=False) | {"carbon": {}}
    case["members"]["M0"]["equipment"]["battery"] = {"kwh": 6}
    community = built(saved(tmp_path, case)).community
    assert solve_all(community, PATHS["fast"]).total == approx(
        cost_with_a_binary_for_every_meter(community), abs=1e-4
    )
