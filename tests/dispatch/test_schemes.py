"""Sharing over the public grid, worked out on paper. Electricity costs 0.3 and sells at 0.1."""

import pytest
from pytest import approx

from tests.cases import PATHS, built, coalitions, costs_of, hours, solve_all, write_case, write_day

REWARD = {"scheme": "reward", "reward_per_kwh": 0.12}
MONTHLY = {"electricity_peak_per_kw_month": 6.2, "electricity_peak_floor_kw": 2.5}
BATTERY = {"kwh": 10, "c_rate": 1, "charge_efficiency": 1, "discharge_efficiency": 1, "depth_of_discharge": 1}


@pytest.fixture(params=PATHS)
def costs(request, tmp_path):
    """Of B, A and both; or likewise for three members."""

    def of_all_coalitions(members, **case):
        community, settings = built(write_case(tmp_path, members, **case)).community, PATHS[request.param]
        found = costs_of(community, coalitions(len(members)), settings)
        assert solve_all(community, settings).total == approx(found[-1], abs=1e-5)
        return found

    return of_all_coalitions


def registers(folder, name, offtake, injection):
    file = write_day(folder / f"{name}.csv", offtake_kw=offtake, injection_kw=injection)
    return {
        "demand": None,
        "meter": {way: {"file": file, "column": f"{way}_kw"} for way in ("offtake", "injection")},
    }


@pytest.mark.parametrize(("minutes", "shared_kwh"), [(60, 0), (120, 4), (1440, 7)])
def test_the_reward_counts_the_lesser_sum_of_each_window(costs, minutes, shared_kwh):
    members = {"A": {"pv": hours(10, 11, 10)}, "B": {"electricity": [0] * 11 + [4, 3] + [0] * 11}}
    found = costs(members, sharing=REWARD | {"window_minutes": minutes})
    assert found == approx([2.1, -1, 1.1 - 0.12 * shared_kwh])


def test_nobody_earns_the_reward_alone(costs):
    members = {
        "A": {"pv": hours(10, 11, 10), "electricity": hours(11, 12, 4)},
        "B": {"electricity": hours(11, 12, 1)},
    }
    assert costs(members, sharing=REWARD | {"window_minutes": 120}) == approx([0.3, 0.2, 0.5 - 0.12 * 5])


@pytest.mark.parametrize(("scheme", "peak_kw"), [("private", 4), ("netted", 10)])
def test_only_own_wires_lower_a_peak(costs, scheme, peak_kw):
    members = {"A": {"pv": hours(10, 11, 6)}, "B": {"electricity": hours(10, 11, 10)}}
    found = costs(members, sharing={"scheme": scheme}, tariffs={"electricity_peak_per_kw_day": 1})
    assert found[-1] == approx(4 * 0.3 + peak_kw)


def test_an_export_limit_holds_for_what_is_shared_over_the_grid(costs):
    members = {"A": {"pv": 10, "connection": {"electricity_export_kw": 3}}, "B": {"electricity": 10}}
    assert costs(members, sharing={"scheme": "netted"})[-1] == approx(24 * 7 * 0.3)


def test_a_part_month_pays_pro_rata_and_at_least_the_floor(costs):
    members = {"A": {"electricity": hours(0, 1, 5)}, "B": {"electricity": hours(0, 1, 1)}}
    found = costs(members, tariffs=MONTHLY, period={"start": "2025-01-29", "end": "2025-02-02"})
    months = 3 / 31 + 2 / 28
    assert found[:2] == approx([5 * 0.3 + 6.2 * 2.5 * months, 25 * 0.3 + 6.2 * 5 * months])


def test_a_battery_shaves_the_month_s_peak(costs):
    members = {"A": {"electricity": hours(0, 1, 15), "battery": BATTERY}, "B": {"electricity": 0}}
    found = costs(
        members,
        tariffs=MONTHLY,
        period={"start": "2025-01-01", "end": "2025-01-05"},
        sharing={"scheme": "netted"},
    )
    assert found[1] == approx(75 * 0.3 + 6.2 * 5 * 5 / 31)


def test_a_peak_may_count_export(costs):
    members = {"A": {"pv": hours(10, 12, 10), "electricity": hours(0, 1, 4)}, "B": {"electricity": 0}}
    found = costs(members, tariffs={"electricity_peak_per_kw_day": 0.5, "peak_counts_export": True})
    assert found[1] == approx(4 * 0.3 - 8 * 0.1 + 4 * 0.5)  # a fifth kW would earn 0.2 and cost 0.5


@pytest.mark.parametrize(("control", "saving"), [("own", 2 * 0.2), ("joint", 8 * 0.2)])
def test_under_own_control_a_battery_ignores_its_neighbour(costs, control, saving):
    """A keeps 2 kWh for its evening, and sells 8 at noon. B needs 2 at noon and 6 at night."""
    members = {
        "A": {
            "pv": hours(12, 13, 10),
            "electricity": hours(20, 21, 2),
            "battery": BATTERY | {"om_per_kwh": 1e-4},
        },
        "B": {"electricity": [0] * 12 + [2] + [0] * 9 + [6, 0]},
    }
    b, a, both = costs(members, sharing={"control": control, "scheme": "netted"})
    assert a + b - both == approx(saving, abs=2e-3)


def test_members_share_and_pay_only_between_their_dates(costs):
    members = {
        "A": {"pv": 1, "battery": BATTERY, "until": "2025-01-03"},
        "B": {"electricity": 1, "from": "2025-01-03", "tariffs": MONTHLY},
    }
    found = costs(members, period={"start": "2025-01-01", "end": "2025-01-06"}, sharing={"scheme": "netted"})
    b, a = 96 * 0.3 + 6.2 * 2.5 * 4 / 31, -72 * 0.1
    assert found == approx([b, a, a + b - 24 * 0.2])


@pytest.mark.parametrize(("sharing", "saving"), [({"scheme": "netted"}, (1 + 0.5) * 0.2), (REWARD, 3 * 0.12)])
def test_both_registers_may_run_in_one_step(costs, tmp_path, sharing, saving):
    """Netted, A's injection can only go to B, and B's to A. The reward is on the community's totals."""
    members = {"A": registers(tmp_path, "a", 2, 3), "B": registers(tmp_path, "b", 1, 0.5)}
    assert costs(members, sharing=sharing) == approx([24 * 0.25, 24 * 0.3, 24 * (0.55 - saving)])


def test_a_member_earns_no_reward_before_anybody_else_has_joined(costs):
    members = {
        "A": {"pv": hours(10, 11, 10), "electricity": hours(20, 21, 4)},
        "B": {"electricity": hours(8, 9, 1), "from": "2025-01-03"},
    }
    period, sharing = {"start": "2025-01-01", "end": "2025-01-03"}, REWARD | {"window_minutes": 1440}
    assert costs(members, period=period, sharing=sharing) == approx([0.3, 0.6, 0.9 - 0.12 * 5])


def test_no_neighbour_carries_a_member_s_injection_back_to_it(costs, tmp_path):
    members = {"A": registers(tmp_path, "a", 2, 3), "B": {"battery": {"kwh": 1, "om_per_kwh": 1}}}
    assert costs(members, sharing={"scheme": "netted"}) == approx([0, 24 * 0.3, 24 * 0.3])


def test_a_coalition_holds_its_members_share_of_a_site(costs, tmp_path):
    members = {"A": {"electricity": 1}, "B": {"electricity": 10}, "C": {"electricity": 0}}
    roof = {
        "owners": {"A": 1, "B": 1, "C": 2},
        "equipment": {"pv": {"output": write_day(tmp_path / "r.csv", pv_kw=8)}},
    }
    c, b, bc, a, ac, ab, abc = costs(members, shared_sites={"Roof": roof}) / 24
    assert [a, b, c] == approx([0.3 - 0.2, 3 - 0.2, -0.4])  # alone, a member can only sell its share
    assert [ab, ac, bc, abc] == approx([7 * 0.3, -5 * 0.1, 4 * 0.3, 3 * 0.3])


@pytest.mark.parametrize(("cycle", "cost"), [("day", 10 * 0.3), ("period", 10 * 0.1)])
def test_a_store_may_carry_energy_to_the_next_day(costs, cycle, cost):
    tariffs = {"electricity_buy": {"weekend": 0.1, "weekday": 0.3}, "electricity_sell": 0}
    members = {"A": {"electricity": hours(0, 1, 10), "battery": BATTERY}, "B": {"electricity": 0}}
    found = costs(
        members, tariffs=tariffs, period={"start": "2025-03-30", "end": "2025-03-31"}, storage_cycle=cycle
    )
    assert found[1] == approx(10 * 0.1 + cost)
