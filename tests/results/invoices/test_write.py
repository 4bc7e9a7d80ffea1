"""Invoices of cases that span the turn of a month."""

import pytest
from pytest import approx

from commonwatt.report.tables import CaseResults
from tests.cases import hours
from tests.results.settled import registers, settle

DAYS = ("2025-01-31", 3)  # one day of January and two of February
NETTED = {"scheme": "netted"}


def meters(folder, **flows_kw):
    """Each member's offtake and injection at noon of each day."""
    return {
        name: registers(
            folder, name, *([kw for day in days for kw in hours(12, 13, day)] for days in flows), DAYS
        )
        for name, flows in flows_kw.items()
    }


def by_month(results, column):
    table = results.table("invoices")
    return {player: list(rows[column]) for player, rows in table.groupby("player", sort=False)}


def assert_books_close(results, gains):
    invoices = results.table("invoices")
    cents = (100 * invoices["transfer"]).round()
    assert list(100 * invoices["transfer"]) == approx(list(cents), abs=1e-9)
    assert not cents.groupby(invoices["month"], dropna=False).sum().any()
    assert dict(invoices.groupby("player")["gain"].sum()) == approx(gains, abs=0.011)


def test_two_members_halve_each_months_saving(tmp_path):
    results, _ = settle(tmp_path, meters(tmp_path, A=([0], [10, 20, 30]), B=([40], [0])), sharing=NETTED)
    assert by_month(results, "transfer") == {"A": [-2, -10], "B": [2, 10]}
    assert by_month(results, "gain") == {"A": [1, 5], "B": [1, 5]}
    assert by_month(results, "outside_cost")["B"] == [9, 9] and by_month(results, "taken_kwh")["B"] == [
        10,
        50,
    ]


@pytest.mark.parametrize("rule", ["shapley", "nucleolus", "equal_split", "dual_prices"])
def test_nobody_is_billed_outside_its_dates(tmp_path, rule):
    members = meters(tmp_path, A=([0], [10, 7, 31]), B=([7], [0]), C=([11], [0]), D=([3], [0]))
    members["C"]["from"], members["D"]["until"] = "2025-02-02", "2025-01-31"
    results, gains = settle(tmp_path, members, sharing=NETTED | {"operator": "Coop"}, game={"rule": rule})
    assert_books_close(results, gains)
    assert by_month(results, "days") == {"Coop": [1, 2], "A": [1, 2], "B": [1, 2], "C": [0, 1], "D": [1, 0]}
    assert not results.table("invoices").query("days == 0").select_dtypes("number").any(axis=None)


def test_internal_prices_bill_each_months_kwh(tmp_path):
    members = meters(tmp_path, A=([0], [50]), B=([10, 0, 0], [0]), C=([5, 20, 20], [0]))
    members["B"]["tariffs"] = {"electricity_buy": 0.9}
    sharing = NETTED | {"operator": "Coop", "fee_per_kwh": 0.01}
    results, _ = settle(tmp_path, members, sharing=sharing, game={"rule": "internal_prices"})
    expected = {"Coop": [-0.3, -0.8], "A": [-2.85, -7.6], "B": [2.1, 0], "C": [1.05, 8.4]}
    assert by_month(results, "transfer") == expected


def test_a_reward_is_paid_out_and_leaves_the_bills_as_they_are(tmp_path):
    sharing = {"scheme": "reward", "reward_per_kwh": 0.1}
    results, _ = settle(tmp_path, meters(tmp_path, A=([0], [10]), B=([40], [0])), sharing=sharing)
    assert (
        by_month(results, "bills") == by_month(results, "standalone_cost") == {"A": [-1, -2], "B": [12, 24]}
    )
    assert by_month(results, "due") == {"A": [-0.5, -1], "B": [-0.5, -1]}
    assert by_month(results, "transfer") == {"A": [-0.5, -1], "B": [0.5, 1]}


def test_money_between_members_who_never_met_is_settled_in_the_last_month(tmp_path):
    members = meters(tmp_path, A=([0], [10]), B=([10], [0]), C=([1], [0]), D=([2], [0]))
    for name, dates in zip("ABCD", [{"until": "2025-01-31"}] * 2 + [{"from": "2025-02-01"}] * 2, strict=True):
        members[name] |= dates
    results, gains = settle(tmp_path, members, sharing=NETTED, game={"rule": "equal_split"})
    assert_books_close(results, gains)
    assert by_month(results, "gain")["C"] == [0, 0.5]


@pytest.mark.parametrize("is_dated", [False, True])
def test_an_undated_day_and_typical_days_have_one_period(tmp_path, is_dated):
    members = meters(tmp_path, A=([0], [10, 10, 5]), B=([20], [0]))
    if not is_dated:
        members = {"A": {"pv": 1}, "B": {"electricity": 1}}
    results, gains = settle(tmp_path, members, **({"period": {"typical_days": 2}} if is_dated else {}))
    results = CaseResults({"invoices.csv": tmp_path / "out/invoices.csv"})  # not those of every day
    assert_books_close(results, gains)
    assert results.table("invoices")["month"].isna().all()
    assert by_month(results, "days")["A"] == [3 if is_dated else 1]
