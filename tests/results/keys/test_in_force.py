"""The key in force, on cases that can be worked out on paper. A kWh is bought at 0.30 and sold at 0.10."""

import pytest
from pytest import approx

from commonwatt.errors import InputError
from commonwatt.report.findings import case_findings
from commonwatt.report.tables import CaseResults
from tests.cases import built, hours, write_case, write_day
from tests.results.keys.test_write import NETTED, street
from tests.results.settled import settle
from tests.workflow.in_process import write_tables

AT_PRICES = {"rule": "internal_prices"}
STATIC = NETTED | {"key": "static"}


def invoiced(results, column):
    return list(results.table("invoices")[column])


def test_every_table_follows_the_key(tmp_path):
    """Equal shares allot 1 and 3 of the roof's 9 kWh."""
    case = write_case(tmp_path, street(tmp_path), sharing=STATIC, solver={"fast_path": True})
    results = CaseResults.of_folder(write_tables(case, tmp_path / "out"))
    game, outside = results.info("game"), [-0.5, 0, 1.5]
    assert (game["key"], game["saving"], game["surplus"]) == ("static", approx(0.8), approx(1.8))
    assert game["under_key"]["in_core"] == "false"
    settlement = results.table("settlement").query("method == 'shapley'")
    under_key = results.table("key_transfers").query("key == 'static'")
    for table in (results.table("invoices"), results.table("members"), settlement, under_key):
        assert list(table["outside_cost"]) == approx(outside)
    assert list(results.table("bills").query("operation == 'together'")["total"]) == approx(outside)
    assert list(results.table("members")["electricity_taken_kwh"]) == [0, 1, 3]
    # The Shapley gains are 0.9, 0.1 and 0.8.
    assert list(settlement["transfer"]) == approx([-0.8, 0.3 - 0.4 / 9, 0.9 - 3.2 / 9])
    assert invoiced(results, "transfer") == list(under_key["transfer"]) == [-0.8, 0.26, 0.54]
    summary = " ".join(case_findings(results))
    assert "saves 0.80 EUR" in summary and "would keep 1.00 EUR more" in summary


def test_internal_prices_are_paid_on_what_the_key_allots(tmp_path):
    sharing = STATIC | {"operator": "Coop", "fee_per_kwh": 0.01}
    results, _ = settle(tmp_path, street(tmp_path), sharing=sharing, game=AT_PRICES)
    assert invoiced(results, "transfer") == [-0.08, -0.76, 0.21, 0.63]


@pytest.mark.parametrize(
    ("key", "bills", "transfers"),
    [
        ("static", [-0.3, -0.1, 1.5], [-0.9, 0.3, 0.6]),
        ("relative", [0, -0.17, 1.05], [-1.27, 0.37, 0.9]),
        ("pro_rata", [0, 0, 0], [-1.8, 0.2, 1.6]),
    ],
)
def test_a_holder_sells_its_unused_share_and_hands_on_what_that_fetches(tmp_path, key, bills, transfers):
    members = street(tmp_path)
    members["Flat"] |= {"tariffs": {"electricity_sell": 0.05}}
    sharing = NETTED | {"key": key, "unused": "holder"}
    results, _ = settle(tmp_path, members, sharing=sharing, game=AT_PRICES)
    under_key = results.table("key_transfers").query("key == @key")
    assert invoiced(results, "bills") == list(under_key["bills"]) == approx(bills, abs=0.011)
    assert invoiced(results, "transfer") == list(under_key["transfer"]) == approx(transfers, abs=0.011)


def test_holders_sell_also_while_nobody_draws(tmp_path):
    members = street(tmp_path) | {"Roof": {"pv": hours(8, 9, 9)}}
    results, _ = settle(tmp_path, members, sharing=STATIC | {"unused": "holder"}, game=AT_PRICES)
    assert invoiced(results, "bills") == [-0.3, 0, 2.1] and invoiced(results, "gain") == [0, 0, 0]


def test_a_reward_is_divided_by_the_key_and_bills_stay(tmp_path):
    sharing = {"scheme": "reward", "reward_per_kwh": 0.4, "window_minutes": 120, "key": "static"}
    results, _ = settle(tmp_path, street(tmp_path), sharing=sharing, game=AT_PRICES)
    assert invoiced(results, "bills") == invoiced(results, "standalone_cost")
    assert invoiced(results, "reward") == [0, -0.9, -2.7] and invoiced(results, "due") == [-1.8, -0.45, -1.35]


def test_what_own_wires_no_longer_carry_meets_peaks_and_limits(tmp_path):
    members = street(tmp_path)
    members["Shop"] |= {"tariffs": {"electricity_peak_per_kw_day": 1}}
    members["Roof"] = {"pv": hours(12, 13, 9), "connection": {"electricity_export_kw": 2}}
    results, _ = settle(tmp_path, members, sharing={"key": "static"})
    assert invoiced(results, "bills") == [-0.2, 0, 1.5 + 5]


def test_a_site_has_a_share_and_a_meter(tmp_path):
    lift = {
        "owners": ["Flat"],
        "meter_id": "ES9",
        "demand": write_day(tmp_path / "l.csv", electricity_kw=hours(12, 13, 4)),
    }
    sharing = STATIC | {"key_shares": {"Shop": 2 / 3, "Lift": 1 / 3}}
    results, _ = settle(tmp_path, street(tmp_path), sharing=sharing, shared_sites={"Lift": lift})
    assert invoiced(results, "taken_kwh") == [0, 3, 6]
    assert results.files["key_shares.txt"].read_text().splitlines()[-1].startswith("ES9;")


def test_running_costs_do_not_blow_up_the_parts_of_a_loss(tmp_path):
    """They leave gains of 0.31, -0.49 and 0.21, and the key loses 1."""
    sharing = STATIC | {"running_costs": {"per_year": 1.77 * 365}}
    results, agreed = settle(tmp_path, street(tmp_path), sharing=sharing, game={"rule": "shapley"})
    assert sum(agreed.values()) == approx(0.03)
    assert invoiced(results, "gain") == approx([0.31 - 0.5, -0.49 - 0.5 / 9, 0.21 - 4 / 9], abs=0.01)


def divided_street(folder, taken_kw):
    """The grid operator's files give what the shop took, what the flat bought, and what the roof sold."""
    members = street(folder)
    for name, whole, part, kw in (
        ("Roof", "injection", "sold", 6.5),
        ("Flat", "offtake", "bought", 0.5),
        ("Shop", "offtake", "taken", taken_kw),
    ):
        file = write_day(folder / f"{part}.csv", value_kw=hours(12, 13, kw))
        members[name]["meter"] = {whole: f"{name}.csv", part: file}
    return members


def test_the_grid_operators_own_figures_replace_the_key(tmp_path):
    results, _ = settle(tmp_path, divided_street(tmp_path, 2), sharing=STATIC, game=AT_PRICES)
    assert invoiced(results, "transfer") == [-0.5, 0.1, 0.4]


def test_figures_that_do_not_fit_are_told(tmp_path):
    info = built(write_case(tmp_path, divided_street(tmp_path, 5), sharing=STATIC)).info
    assert any("5.5 kWh were taken and 2.5 kWh given" in doubt for doubt in info["doubts"])
    assert any(notice.startswith("sharing.key has no effect") for notice in info["notices"])
    with pytest.raises(InputError, match=r"Shop.meter.taken: it is a part of the offtake, but reaches 9 kW"):
        built(write_case(tmp_path, divided_street(tmp_path, 9), sharing=STATIC))
