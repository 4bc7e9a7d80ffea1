"""Keys on cases that can be worked out on paper."""

import pytest
from pytest import approx

from tests.cases import hours, write_day
from tests.results.settled import registers, settle

NETTED = {"scheme": "netted"}


def of_key(results, key, column):
    return list(results.table("keys").query("key == @key")[column])


def summary(results):
    return results.table("key_summary").set_index("key")


def street(folder):
    """For one hour, the roof injects 9 kW and its neighbours draw 1 and 8."""
    flows = {"Roof": (0, 9), "Flat": (1, 0), "Shop": (8, 0)}
    return {name: registers(folder, name, *(hours(12, 13, kw) for kw in kws)) for name, kws in flows.items()}


def test_each_key_has_its_energy_loss_gains_and_verdict(tmp_path):
    members = {name: member | {"meter_id": f"ES{name}"} for name, member in street(tmp_path).items()}
    results, _ = settle(tmp_path, members, sharing=NETTED)
    assert of_key(results, "static", "taken_kwh") == approx([0, 1, 3])
    assert of_key(results, "static", "gain") == approx([0.4, 0.1, 0.3])
    keys = summary(results)
    assert dict(keys["shared_kwh"]) == approx(
        {"static": 4, "relative": 5.5, "pro_rata": 9, "repeated": 9, "fitted": 9}, abs=1e-4
    )
    assert list(keys["saving_lost"]) == approx(list(0.2 * (9 - keys["shared_kwh"])), abs=1e-5)
    assert list(keys.loc["static", ["in_core", "worst_coalition", "max_excess"]]) == [
        "false",
        "Roof+Shop",
        approx(0.9),
    ]
    assert keys.at["pro_rata", "in_core"] == "true"
    lines = results.files["key_shares.txt"].read_text().splitlines()
    assert lines == ["ESRoof;0,000000", "ESFlat;0,111111", "ESShop;0,888889"]
    assert list(results.table("key_shares")["share"]) == of_key(results, "fitted", "share")


def test_a_key_only_divides_a_reward(tmp_path):
    sharing = {"scheme": "reward", "reward_per_kwh": 0.1, "window_minutes": 120}
    members = street(tmp_path) | {"Shop": registers(tmp_path, "Shop", hours(13, 14, 8))}
    results, _ = settle(tmp_path, members, sharing=sharing)
    assert list(summary(results)["saving"]) == approx([0.9] * 5)
    assert of_key(results, "static", "gain") == approx([0.45, 0.45 / 4, 0.45 * 3 / 4])


def test_the_share_of_a_member_who_is_away_goes_to_the_others(tmp_path):
    days = ("2025-01-31", 2)
    members = {
        "Roof": registers(tmp_path, "Roof", 0, hours(12, 13, 4), days),
        "Early": registers(tmp_path, "Early", 5, 0, days),
        "Late": registers(tmp_path, "Late", 5, 0, days) | {"from": "2025-02-01"},
    }
    results, _ = settle(tmp_path, members, sharing=NETTED | {"key_shares": {"Early": 0.25, "Late": 0.75}})
    assert of_key(results, "static", "taken_kwh") == approx([0, 4 + 1, 3])


def test_a_shared_site_injects_and_draws_for_its_owners(tmp_path):
    sites = {
        "Roof": {
            "owners": ["A"],
            "equipment": {"pv": {"output": write_day(tmp_path / "pv.csv", pv_kw=hours(12, 13, 6))}},
        },
        "Lift": {"owners": ["B"], "demand": write_day(tmp_path / "lift.csv", electricity_kw=4)},
    }
    members = {"A": {"electricity": 1}, "B": {"electricity": 1}}
    results, _ = settle(tmp_path, members, sharing=NETTED, shared_sites=sites)
    assert of_key(results, "static", "taken_kwh") == approx([1, 1])
    assert of_key(results, "pro_rata", "taken_kwh") == approx([1, 5])
    assert summary(results).at["pro_rata", "saving_lost"] == approx(0, abs=1e-6)
    shares = results.table("key_shares").set_index("member")["share"]
    assert list(shares.index) == ["A", "B", "Lift"] and shares.sum() == approx(1, abs=1e-12)


def test_fees_go_to_the_operator_and_charges_leave_the_community(tmp_path):
    sharing = NETTED | {
        "operator": "Coop",
        "fee_per_kwh": 0.01,
        "network_charge_per_kwh": {"electricity": 0.05},
    }
    results, _ = settle(tmp_path, street(tmp_path), sharing=sharing)
    assert of_key(results, "static", "gain") == approx([4 * 0.09, 0.04, 3 * 0.04])
    assert summary(results).at["static", "saving"] == approx(4 * 0.15)


def test_over_private_wires_a_key_moves_peaks_and_meets_limits(tmp_path):
    members = street(tmp_path)
    members["Shop"] |= {"tariffs": {"electricity_peak_per_kw_day": 1}}
    members["Roof"] = {"pv": hours(12, 13, 9), "connection": {"electricity_export_kw": 0}}
    results, _ = settle(tmp_path, members)
    assert of_key(results, "static", "gain") == approx([4 * 0.2, 0.1, 3 * 1.1], abs=1e-5)


@pytest.mark.parametrize("settings", [{"sharing": {"carriers": ["heat"]}}, {}])
def test_with_no_electricity_to_share_nothing_is_divided(tmp_path, settings):
    results, _ = settle(tmp_path, {"A": {"electricity": 1, "heat": 1}, "B": {"electricity": 2}}, **settings)
    keys = results.table("keys")
    assert len(keys) == (0 if settings else 10) and not keys[["taken_kwh", "gain"]].any(axis=None)


@pytest.mark.parametrize("operator", [{}, {"operator": "Coop", "fee_per_kwh": 0.01}])
def test_transfers_under_a_key_divide_what_that_key_saves(tmp_path, operator):
    """The static key allots 1 and 3 kWh, of the 1 and 8 that the invoices charge for."""
    results, agreed = settle(tmp_path, street(tmp_path), sharing=NETTED | operator)
    static = results.table("key_transfers").query("key == 'static'")
    assert list(static["outside_cost"])[-3:] == [-0.5, 0, 1.5]
    assert list(static["gain"]) == approx([gain * 4 / 9 for gain in agreed.values()], abs=0.01)
    assert not results.table("key_transfers").groupby("key")["transfer"].sum().round(9).any()


def test_a_name_cannot_add_a_field_to_the_file_to_hand_in(tmp_path):
    results, _ = settle(tmp_path, dict(zip(["a;b", "c", "d"], street(tmp_path).values(), strict=True)))
    assert results.files["key_shares.txt"].read_text().startswith("a,b;0,000000\n")
    assert results.table("key_transfers").empty
