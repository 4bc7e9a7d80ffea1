"""On random cases, every table adds up to the cent, and a member's figure is the same wherever it shows.

COMMONWATT_SEEDS=500 runs more of them.
"""

import os

import numpy as np
import pandas as pd
import pytest

from commonwatt.report.excel.case import write_case_workbook
from commonwatt.report.excel.statements import write_statements
from commonwatt.report.findings import case_findings
from commonwatt.report.tables import RULE_TITLES, CaseResults
from commonwatt.results.cents import cents
from tests.cases import hours, write_case, write_day
from tests.report.pages import number, page_of
from tests.report.workbooks import values_under, words, written
from tests.results.settled import registers
from tests.workflow.in_process import write_tables

DAYS = ("2025-01-30", 4)
RULES = ("shapley", "equal_split", "nucleolus", "internal_prices", "dual_prices", "pro_rata")
KEYS = ("pro_rata", "fitted", "static", "repeated", "relative")
HEADINGS = {
    "Cost alone": "standalone_cost",
    "Own bills": "bills",
    "New equipment": "investment",
    "Reward on kWh taken": "reward",
    "Transfer": "transfer",
    "Gain": "gain",
}


def random_case(folder, seed):
    """Twins make the odd cents pile up, and keep a game of many members small."""
    random, members = np.random.default_rng(seed), {}
    for kind in range(3):
        # Never both at once, and the first kind mostly feeds.
        net_kw = random.normal(-2 if kind == 0 else 1, 1.5, 96).round(3) * np.resize(hours(10, 14, 1), 96)
        member = registers(folder, f"kind{kind}", net_kw.clip(0), (-net_kw).clip(0), DAYS)
        member |= [{}, {}, {"from": "2025-02-01"}, {"until": "2025-01-31"}][random.integers(4) * (kind > 0)]
        twins = random.choice([1, 2, 9] if kind == 1 else [1, 2])
        members |= {f"M{kind}-{twin}": dict(member) for twin in range(twins)}
    sharing = {"scheme": ("netted", "reward", "private")[seed % 3]}
    sharing |= {"reward_per_kwh": 0.1137} if sharing["scheme"] == "reward" else {}
    sharing |= {"operator": "Coop", "fee_per_kwh": 0.0071} if seed % 2 else {}
    if seed >= 6:
        sharing |= {"key": KEYS[seed // 3 % len(KEYS)], "unused": ("holder", "maker")[seed % 7 % 2 == 1]}
    settings = {
        "tariffs": {"electricity_buy": round(random.uniform(0.2, 0.4), 3), "electricity_sell": 0.0613},
        "sharing": sharing,
        "game": {"rule": RULES[random.integers(len(RULES))]},
        "solver": {"fast_path": True},
    }
    if seed % 4 < 2:
        terms = {"up_to": 1.7, "cost": 311, "life_years": 20}
        pv = {
            "output": write_day(folder / "sun.csv", pv_kw=hours(10, 14, 1)),
            "output_of_kw": 1,
            "invest": terms,
        }
        settings |= {
            "investment": {"years": 20, "discount_rate": 0.03},
            "shared_sites": {"Roof": {"equipment": {"pv": pv}}},
        }
    return write_case(folder, members, **settings)


def whole(table):
    """In cents, of which no part is left."""
    assert abs(100 * table - (100 * table).round()).to_numpy().max() < 1e-6
    return (100 * table).round().astype(int)


def shown(sheet, *first_titles):
    table = pd.DataFrame(values_under(sheet, *first_titles))
    return table.rename(columns=lambda title: title.removesuffix(" (EUR)").removesuffix(" (approximate)"))


def money(table):
    """The columns under `HEADINGS`; one that is left out is zero."""
    return whole(table.reindex(columns=list(HEADINGS), fill_value=0).rename(columns=HEADINGS).astype(float))


def assert_rows_add_up(ct):
    outside = ct["bills"] + ct["investment"] + ct["reward"]
    assert (ct["standalone_cost"] - outside - ct["transfer"] == ct["gain"]).all()


def assert_same(found, expected):
    assert np.array_equal(found, expected), (found, expected)


@pytest.fixture(scope="module", params=range(int(os.environ.get("COMMONWATT_SEEDS", 8))))
def folder(request, tmp_path_factory):
    folder = tmp_path_factory.mktemp("case")
    return write_tables(random_case(folder, request.param), folder / "out")


@pytest.fixture(scope="module")
def results(folder):
    return CaseResults.of_folder(folder)


@pytest.fixture(scope="module")
def totals(results):
    """Each player's figures for the period, in cents."""
    invoices = results.table("invoices").set_index("player")
    return whole(invoices[list(HEADINGS.values())]).groupby("player", sort=False).sum()


def test_the_invoices(results, totals):
    game, invoices = results.info("game"), results.table("invoices").set_index(["month", "player"])
    ct = whole(invoices.drop(columns=["taken_kwh", "given_kwh", "days"]))
    assert_rows_add_up(ct)
    assert_same(ct["outside_cost"], ct["bills"] + ct["investment"] + ct["reward"])
    assert_same(ct["due"], ct["transfer"] + ct["reward"])
    assert not ct["transfer"].groupby("month").sum().any()
    assert abs(ct["gain"].sum() - 100 * game["saving"]) < 0.5001
    assert not ct[invoices["days"] == 0].any(axis=None)
    months = results.table("monthly").groupby("month")[["standalone_cost", "outside_cost"]].sum()
    savings = months["standalone_cost"] - months["outside_cost"]
    assert abs(ct["gain"].groupby("month").sum() - 100 * savings).max() < 2
    exact = results.table("settlement").merge(
        results.table("allocations")[["method", "player", "standalone_cost"]]
    )
    exact = exact[exact["method"] == game["rule"]].set_index("player")
    exact = exact[["standalone_cost", "transfer"]].assign(gain=exact["standalone_cost"] - exact["cost"])
    assert abs(totals[exact.columns] - 100 * exact).max(axis=None) < 2
    if results.info("case")["scheme"] == "reward" and not results.info("case")["investment"]:
        assert_same(ct["bills"], ct["standalone_cost"])


def test_the_transfers_under_each_key(results, totals):
    transfers, savings = (
        results.table("key_transfers"),
        results.table("key_summary").set_index("key")["saving"],
    )
    assert transfers.empty == (results.info("case")["scheme"] != "netted")
    for key, rows in transfers.groupby("key"):
        ct = whole(rows.drop(columns=["key", "player"])).assign(reward=0)
        assert_rows_add_up(ct)
        assert_same(ct["outside_cost"], ct["bills"] + ct["investment"])
        assert_same(ct[["standalone_cost", "investment"]], totals[["standalone_cost", "investment"]])
        assert ct["transfer"].sum() == 0 and abs(ct["gain"].sum() - 100 * savings[key]) < 0.5001
        assert key != results.info("game")["key"] or np.array_equal(ct[totals.columns], totals)


def test_the_workbook(folder, results, totals, tmp_path):
    book, rule = written(write_case_workbook, folder, tmp_path), RULE_TITLES[results.info("game")["rule"]]
    members, cost = totals.loc[results.info("case")["members"]], totals["standalone_cost"] - totals["gain"]
    for amount in (totals["gain"].sum(), totals["standalone_cost"].sum(), cost.sum()):
        assert f"{abs(amount) / 100:,.2f} EUR" in case_findings(results)[0] or not totals["gain"].any()

    summary = shown(book["Summary"], "Member").set_index("Member").astype(float).fillna(0)
    due = whole(summary["Pays the community"] - summary["Receives from the community"])
    assert_same(due, totals["transfer"] + totals["reward"])
    own = ["standalone_cost", "bills", "investment", "gain"]
    assert_same(money(summary)[own], totals[own])

    settlement = shown(book["Settlement"], "Rule")
    gains, costs = shown(book["Gains"], "Member"), shown(book["Rules"], "Member", "Cost alone")
    assert_same(whole(costs["Cost alone"]), totals["standalone_cost"])
    for title, rows in settlement.groupby("Rule"):
        ct = money(rows).assign(standalone_cost=totals["standalone_cost"].to_numpy())
        assert_rows_add_up(ct)
        assert ct["transfer"].sum() == 0 and ct["gain"].sum() == totals["gain"].sum()
        assert_same(whole(gains[title]), ct["gain"])
        for final in (rows["Final cost"], costs[title]):
            assert_same(whole(final), ct["standalone_cost"] - ct["gain"])
        assert title != rule or np.array_equal(ct, totals)

    outside = members["bills"] + members["investment"] + members["reward"]
    bills = whole(shown(book["Bills"], "Member").set_index(["Operation", "Member"]))
    assert_same(bills.drop(columns="Outside cost").sum(axis=1), bills["Outside cost"])
    assert_same(bills["Outside cost"]["alone"], members["standalone_cost"])
    assert_same(bills["Outside cost"]["together"], outside)
    months = whole(
        shown(book["Members by month"], "Month").set_index("Member")[["Cost alone", "Outside cost"]]
    )
    assert_same(months.groupby("Member", sort=False).sum(), np.c_[members["standalone_cost"], outside])
    assert whole(shown(book["Months"], "Month")["Saving"]).sum() == totals["gain"].sum()
    groups = shown(book["Coalitions"], "Group, by members' names")
    assert_same(whole(groups["Cost"][: len(members)]), members["standalone_cost"])
    best = cents(results.info("game")["surplus"])
    assert whole(groups["Cost"]).iloc[-1] == totals["standalone_cost"].sum() - best
    keys = whole(shown(book["Keys"], "Key")[["Saving", "Saving lost against the best"]])
    assert set(keys.sum(axis=1)) == {best}


def test_the_statements(folder, results, totals, tmp_path):
    book = written(write_statements, folder, tmp_path)
    for member in results.info("case")["members"]:
        sheet, own = book[member], totals.loc[member]
        assert [name for name in results.case["members"] if name in words(sheet)] == [member]
        months = money(shown(sheet, "Month"))
        assert_rows_add_up(months)
        assert_same(months.sum(), own)
        for name in ("standalone_cost", "gain"):
            assert f"{abs(own[name]) / 100:,.2f} EUR" in sheet["A3"].value or not own[name]
        rules = shown(sheet, "Rule")
        ct = money(rules).assign(standalone_cost=own["standalone_cost"])
        assert_rows_add_up(ct)
        assert_same(ct[rules["Rule"].str.endswith("(used here)")], [own])
        assert round(100 * shown(sheet, "Item (income is negative)")["As a member"].sum(), 6) == own["bills"]


def test_the_page(folder, results, totals, tmp_path):
    page, rule = page_of(folder, tmp_path), RULE_TITLES[results.info("game")["rule"]]
    for member in results.info("case")["members"]:
        own = totals.loc[member] / 100
        for heading in ("Cost alone", "Own bills", "Gain"):
            assert set(map(number, page.under(heading, member))) == {own[HEADINGS[heading]]}
        final = round(own["standalone_cost"] - own["gain"], 2)
        assert set(map(number, page.under(rule, member))) == {final, own["transfer"]}
    with_totals = [
        rows for _, *rows in page.tables if rows[-1][0] == "Total" and len(rows) == len(totals) + 1
    ]
    assert len(with_totals) >= 3
    for rows in with_totals:
        if rows[0][0] in ("M0-0", "Coop (operator)"):
            ct = whole(pd.DataFrame([[number(cell or "0") for cell in row[1:]] for row in rows]))
            assert_same(ct[:-1].sum(), ct.iloc[-1])
