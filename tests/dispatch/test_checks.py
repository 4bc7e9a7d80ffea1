"""A right schedule, broken once for each rule of the physics check and for the bills."""

import numpy as np
import pytest

from commonwatt.devices.carriers import CARRIERS
from commonwatt.devices.catalogue import KINDS
from commonwatt.dispatch.checks.bills import period_cost, require_bills_agree
from commonwatt.dispatch.checks.physics import PhysicsError, breaches_of, check_physics
from commonwatt.dispatch.core.outcome import BillsError, Outcome
from commonwatt.dispatch.scheduling import solve_schedule
from tests.case.dated import SUN, column, write, write_days
from tests.cases import PATHS, problem_of

AT = 5  # on the first day, when only A is present
FAR = 1000
UNITS = ("chp", "boiler", "heat_pump", "chiller", "absorption_chiller")
# For each rule of A's: the kW that are added to some flows in one step.
OF_A = {
    "signs": {"curtailed_kw": -FAR},
    "equipment": {"turbine_kw": 1},
    "gas balance": {"gas_kw": 1},
    **{f"{plant} output": {f"{plant}_kw": FAR} for plant in ("pv", "wind")},
    **{f"{unit} size": {f"{unit}_kw": FAR} for unit in (*UNITS, "charger")},
    **{f"{unit} input": {f"{unit}_kw": 1} for unit in UNITS},
    "charger energy": {"charger_kw": 0.1},
    "charger sessions": {"charger_lacking_kwh": FAR},
    "chp minimum load": {"chp_kw": 0.1},
    "chp ramp": {"chp_kw": 9},
    "chp heat": {"chp_heat_kw": 1},
    **{
        f"{store} {rule}": {f"{store}_{flow}": kw for flow in flows}
        for store in ("battery", "heat_store", "cold_store")
        for rule, flows, kw in (
            ("balance", ["kwh"], 0.1),
            ("level", ["kwh"], FAR),
            ("rate", ["charge_kw"], FAR),
            ("direction", ["charge_kw", "discharge_kw"], 0.1),
        )
    },
    **{
        f"{carrier} {rule}": {f"{carrier}_{flow}_kw": kw for flow in flows}
        for carrier in ("electricity", "heat")
        for rule, flows, kw in (
            ("import limit", ["import"], FAR),
            ("balance", ["import"], 1),
            ("meter direction", ["import", "give"], 1),
            ("shifting limit", ["shift_up"], FAR),
            ("shifting direction", ["shift_up", "shift_down"], 0.1),
            ("shifting balance", ["shift_up"], 0.1),
        )
    },
    "export limit": {"electricity_export_kw": FAR},
    "cooling import limit": {"cooling_import_kw": 1},
    "cooling balance": {"cooling_vented_kw": 1},
    "cooling meter direction": {"cooling_take_kw": 1, "cooling_give_kw": 1},
    "cooling venting": {"cooling_vented_kw": FAR},
    "heat venting": {"vented_kw": FAR},
}
BREAKS = {
    **{f"A's {rule}": (0, added) for rule, added in OF_A.items()},
    "B's dates": (1, {"electricity_import_kw": 1}),
    "B's offtake register": (1, {"electricity_import_kw": 1}),
    "B's injection register": (1, {"electricity_export_kw": 1}),
    "B's trade with itself": (1, {"electricity_take_kw": 1, "electricity_give_kw": 1}),
    **{f"{carrier} sharing": (0, {f"{carrier}_take_kw": 1}) for carrier in CARRIERS},
    **{f"{carrier} sharing among one": (0, {f"{carrier}_take_kw": 1}) for carrier in CARRIERS},
}


@pytest.fixture(scope="module")
def solved(tmp_path_factory):
    folder = tmp_path_factory.mktemp("checks")
    days = write_days(folder / "days.csv", days=2, use_kw=2, sun_kw=3 * SUN)
    use, sun = column(days, "use_kw"), column(days, "sun_kw")
    equipment = {kind: {keys.device.unit.lower(): 10} for kind, keys in KINDS.items()}
    equipment |= {"pv": {"output": sun}, "wind": {"output": sun}}
    equipment["charger"] |= {"kwh_per_year": 3000, "plugged_in": "18:00-07:00"}
    equipment["battery"]["invest"] = {"up_to": 1, "cost": 1e6, "life_years": 1, "all_or_nothing": True}
    shifting = {"max_share": 0.1, "cost_per_kwh": 1}
    members = {
        "A": {
            "demand": {"electricity": use, "heat": use, "cooling": use},
            "equipment": equipment,
            "load_shifting": {"electricity": shifting, "heat": shifting},
            "connection": dict.fromkeys(
                ("electricity_import_kw", "electricity_export_kw", "heat_import_kw"), 50
            ),
        },
        "B": {"meter": {"offtake": use, "injection": sun}, "from": "2025-01-02"},
    }
    case = write(
        folder,
        members,
        shared_sites={"Roof": {"equipment": {"pv": {"output": sun}}}},
        tariffs={"heat_buy": 0.2, "gas_buy": 1},
        sharing={"carriers": list(CARRIERS)},
        investment={"years": 1, "discount_rate": 0},
    )
    problem = problem_of(case)
    return problem, solve_schedule(problem, PATHS["fast"])


def broken_rules(problem, flows, sizes):
    return {rule for rule, kw in breaches_of(problem, flows, sizes) if kw.max() > 1e-4}


@pytest.mark.parametrize("rule", BREAKS)
def test_each_rule_sees_its_breach(solved, rule):
    (problem, schedule), (party, added) = solved, BREAKS[rule]
    flows = [schedule.of_member(index) for index in range(3)]
    assert not broken_rules(problem, flows, schedule.sizes)
    for name, kw in added.items():
        flows[party][name] = flows[party][name] + kw * (np.arange(48) == AT)
    assert rule in broken_rules(problem, flows, schedule.sizes)
    with pytest.raises(PhysicsError, match=r"fails the check of .* at 2025-01-01 0[056]:00"):
        check_physics(problem, flows, schedule.sizes)


@pytest.mark.parametrize("size", [-1, 0.5, 2])
def test_a_size_beyond_what_may_be_built(solved, size):
    problem, schedule = solved
    flows = [schedule.of_member(index) for index in range(3)]
    assert "A's battery new size" in broken_rules(problem, flows, ({"battery": size}, {}, {}))


def test_a_flow_that_is_not_shared_cannot_be_taken(solved):
    problem, schedule = solved
    flows = [schedule.of_member(index) for index in range(3)]
    assert "electricity sharing" in broken_rules(problem.apart(), flows, schedule.sizes)


def test_no_rule_is_left_unbroken(solved):
    problem, schedule = solved
    flows = [schedule.of_member(index) for index in range(3)]
    flows[0] |= {f"{carrier}_shift_up_kw": np.ones(48) for carrier in ("electricity", "heat")}
    rules = {rule.split("'s ")[-1] for rule, _ in breaches_of(problem, flows, schedule.sizes)}
    assert {rule for rule in rules if "new size" not in rule} <= {rule.split("'s ")[-1] for rule in BREAKS}


@pytest.mark.parametrize("error", [-0.01, 0.01])
def test_bills_must_be_the_solver_s_cost(solved, error):
    problem, schedule = solved
    cost = period_cost(problem, schedule)
    assert require_bills_agree(problem, schedule, Outcome(cost, cost)) == pytest.approx(cost)
    with pytest.raises(BillsError, match="its bills add up to"):
        require_bills_agree(problem, schedule, Outcome(cost + error, cost + error))
