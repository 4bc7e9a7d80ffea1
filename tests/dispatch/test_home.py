"""The closed form of one battery or car, against the model."""

import numpy as np
import pytest
from pytest import approx

from commonwatt.dispatch import path
from commonwatt.dispatch.checks.bills import period_cost
from commonwatt.dispatch.market.home import home_values, is_simple_home
from commonwatt.dispatch.scheduling import solve_schedule
from tests.case.dated import SUN, column, write, write_days
from tests.cases import PATHS, problem_of


def random_home(folder, seed):
    random, days = np.random.default_rng(seed), 4

    def pick(*choices):
        return choices[random.integers(len(choices))]

    data = write_days(
        folder / "days.csv",
        days=days,
        use_kw=random.gamma(2, 0.4, 24 * days).round(3),
        sun_kw=(np.tile(SUN, days) * random.uniform(0, pick(1, 6), 24 * days)).round(3),
        price=random.uniform(0.12, 0.5, 24 * days).round(4),
    )
    car = {
        "kind": "charger",
        "kw": 3,
        "kwh_per_year": pick(1000, 4000),
        "plugged_in": pick("12:30-07:15", "18:00-06:00"),
    }
    efficiency = pick(0.9, 1)
    battery = {"kind": "battery", "kwh": pick(2, 12), "c_rate": pick(0.2, 1), "om_per_kwh": pick(0, 0.01)}
    battery |= {"charge_efficiency": efficiency, "discharge_efficiency": efficiency}
    equipment = {"pv": {"output": column(data, "sun_kw")}, "own": pick(battery, battery, car)}
    equipment |= pick({}, {"van": car | {"charging": "at_once"}})
    tariffs = {
        "electricity_buy": pick(
            0.3, {"07:00-22:00": 0.4, "other": 0.2}, column(data, "price") | {"unit": "per kWh"}
        ),
        "electricity_sell": pick(0, 0.05, {"11:00-14:00": -0.02, "other": 0.11}),
    }
    member = {"demand": {"electricity": column(data, "use_kw")}, "equipment": equipment}
    member |= pick({}, {}, {"from": "2025-01-02"})
    period = {"start": "2025-01-01", "end": "2025-01-04"}
    return problem_of(
        write(folder, {"A": member}, tariffs=tariffs, storage_cycle=pick("day", "period"), period=period)
    )


@pytest.mark.parametrize("seed", range(30))
def test_it_costs_what_the_model_does(tmp_path, monkeypatch, seed):
    problem = random_home(tmp_path, seed)
    assert is_simple_home(problem) and home_values(problem)
    closed = solve_schedule(problem, PATHS["fast"])
    monkeypatch.setattr(path, "is_simple_home", lambda _: False)
    solved = solve_schedule(problem, PATHS["fast"])
    assert period_cost(problem, closed) == approx(period_cost(problem, solved), abs=1e-5)
    contract = problem.members[0].connections["electricity"]
    if not (np.ptp(contract.buy_per_kwh) or np.ptp(contract.sell_per_kwh)):
        for meter in ("electricity_import_kw", "electricity_export_kw"):
            assert closed.of_member(0)[meter] == approx(solved.of_member(0)[meter], abs=1e-3)
