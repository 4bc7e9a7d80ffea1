"""Each member's gain, the saving and the plan are the same wherever they show."""

import re

import numpy as np
import pytest
from pytest import approx

import commonwatt
from commonwatt.report.excel.case import write_case_workbook
from commonwatt.report.excel.statements import write_statements
from commonwatt.report.figures.members import saving_shares
from commonwatt.report.tables import RULE_TITLES, CaseResults
from tests.cases import hours, read_rows, write_case, write_day
from tests.report.pages import number, page_of
from tests.report.workbooks import values_under, words, written
from tests.results.settled import registers
from tests.workflow.in_process import write_tables

MEMBERS = ("A", "B", "C")
SETTLED = {"key": "static", "running_costs": {"per_year": 40, "per_member_per_year": 3}}
TYPICAL = {"period": {"typical_days": 2}}
CASES = {
    "plain": {},
    "key": {"sharing": SETTLED},
    "key and typical days": {"sharing": SETTLED} | TYPICAL,
    "operator, prices and typical days": {
        "sharing": {"operator": "Coop", "fee_per_kwh": 0.01},
        "game": {"rule": "internal_prices"},
    }
    | TYPICAL,
}


def street(folder, sharing=None, **settings):
    """Six unlike days, over the end of a month. A roof may be built on a loan, and C comes late."""
    random, days = np.random.default_rng(3), ("2025-01-29", 6)
    members = {
        name: registers(folder, name, (scale * random.uniform(0.1, 2, 6)).repeat(24).round(3), days=days)
        for name, scale in zip(MEMBERS, (1, 2, 0.5), strict=True)
    }
    members["C"]["from"] = "2025-01-31"
    pv = {
        "output": write_day(folder / "sun.csv", pv_kw=hours(10, 14, 1)),
        "output_of_kw": 1,
        "degradation_per_year": 0.01,
        "invest": {"up_to": 20, "cost": 2500, "grant": 100, "life_years": 10},
    }
    case = write_case(
        folder,
        members,
        shared_sites={"Roof": {"equipment": {"pv": pv}}},
        investment={"years": 10, "discount_rate": 0.03, "loan": {"share": 0.5, "rate": 0.05, "years": 5}},
        sharing={"scheme": "netted"} | (sharing or {}),
        solver={"fast_path": True},
        **settings,
    )
    return write_tables(case, folder / "out")


@pytest.fixture(scope="module")
def folders(tmp_path_factory):
    return {name: street(tmp_path_factory.mktemp("street"), **settings) for name, settings in CASES.items()}


def amount_in(text, pattern):
    (found,) = set(re.findall(pattern.replace("#", r"([\d,.]+)"), text))
    return number(found)


@pytest.mark.parametrize("name", CASES)
def test_the_page_the_workbook_the_statements_and_the_tables_agree(folders, name, tmp_path):
    folder = folders[name]
    results, tables = CaseResults.of_folder(folder), folder / "every_day" if "typical" in name else folder
    game, invoices = results.info("game"), read_rows(tables / "invoices.csv")
    gains = {m: round(sum(float(row["gain"]) for row in invoices if row["player"] == m), 2) for m in MEMBERS}
    saving = round(sum(float(row["gain"]) for row in invoices), 2)
    (built,) = (row for row in read_rows(tables / "investments.csv") if row["operation"] == "together")
    assert saving == round(game.get("saving_every_day", game["saving"]), 2) > 0 and float(built["size"]) > 0

    page = page_of(folder, tmp_path)
    book, statements = (
        written(write, folder, tmp_path / "books") for write in (write_case_workbook, write_statements)
    )
    for member, gain in gains.items():
        assert set(map(number, page.under("Gain", member))) == {gain}
        for sheet, column in (
            ("Decision", "Gain (EUR)"),
            ("Summary", "Gain (EUR)"),
            ("Gains", RULE_TITLES[game["rule"]]),
            ("Keys by member", f"Gain: {RULE_TITLES[game['rule']]} (EUR)"),
        ):
            found = values_under(book[sheet], "Member")
            assert found[column][found["Member"].index(member)] == approx(gain, abs=1e-9)
        text = words(statements[member])
        assert (
            f"You are {abs(gain):.2f} EUR {'better' if gain > 0 else 'worse'} off" if gain else "no better or"
        ) in text
        assert amount_in(text, "The community saves # EUR") == saving
        assert sum(values_under(statements[member], "Month")["Gain (EUR)"]) == approx(gain, abs=1e-9)
    assert list(saving_shares(results)["gain"]) == approx(list(gains.values()), abs=0.01)

    on_the_page, in_the_book = "\n".join(page.texts), "\n".join(map(words, book))
    for text in (on_the_page, in_the_book):
        assert (
            amount_in(text, "days of the case: # EUR") == saving == amount_in(text, "electricity saves # EUR")
        )
        assert amount_in(text, "PV at Roof, for # EUR") == round(float(built["capital"]))
    for text in (on_the_page, in_the_book, *(words(statements[member]) for member in MEMBERS)):
        assert amount_in(text, "# kW of PV") == round(float(built["size"]), 1)


def test_typical_days_report_what_a_run_of_every_day_finds(folders):
    whole, typical = (commonwatt.open_results(folders[name]) for name in ("key", "key and typical days"))
    assert typical.game["saving_every_day"] == approx(whole.game["saving"]) != typical.game["saving"]
    assert list(typical.every_day_investments["size"]) == approx(list(whole.investments["size"]))
    assert list(typical.investments["size"]) != approx(list(whole.investments["size"]))
    for table, column in (("members", "outside_cost"), ("monthly", "standalone_cost")):
        assert list(getattr(typical, f"every_day_{table}")[column]) == approx(
            list(getattr(whole, table)[column])
        )
    found, expected = (
        t.query("scope == 'community'") for t in (typical.every_day_cash_flows, whole.cash_flows)
    )
    assert list(found["net"]) == approx(list(expected["net"]), abs=1e-3)
    assert not list((folders["key"] / "every_day").iterdir())


def test_figures_that_differ_say_how(folders, tmp_path):
    book = written(write_case_workbook, folders["key and typical days"], tmp_path)
    for sheet in ("Rules", "Fairness", "Gains", "Coalitions", "What if"):
        assert "typical days" in words(book[sheet]) and "key in force" in words(book[sheet])
    assert "Would a group leave, without the rule's transfers?" in values_under(book["Keys"], "Key")
    assert not re.search("pro.rata", words(book["Keys"]) + words(book["Decision"]), re.IGNORECASE)
    transfers = values_under(book["Key transfers"], "Key")
    parts = [
        transfers[f"{title} (EUR)"]
        for title in ("Own bills", "New equipment", "Running costs", "Transfer", "Gain")
    ]
    assert list(np.sum(parts, axis=0)) == approx(transfers["Cost alone (EUR)"], abs=1e-9)
    assert "reward" not in words(book["Invoices"])


def test_cash_after_the_loan_adds_up_and_gives_the_worst_year(folders, tmp_path):
    book, statements = (
        written(write, folders["key"], tmp_path) for write in (write_case_workbook, write_statements)
    )
    for sheet, first in (("Cash flow", "Year"), ("Members' cash flow", "Member")):
        table = values_under(book[sheet], first)
        titles = list(table)[list(table).index("Year") + 1 : list(table).index("Net")]
        assert {"Grant", "Loan, and its payments", "Running costs"} <= set(titles)
        parts = [[cell or 0 for cell in table[title]] for title in titles]
        assert list(np.sum(parts, axis=0)) == approx(table["Net"], abs=1e-4)
    summary = values_under(book["Business case"], "Member")
    for place, member in enumerate(MEMBERS):
        own = values_under(statements[member], "Year")
        *parts, cash = list(own.values())[1:]
        assert list(np.sum(parts, axis=0)) == approx(cash, abs=1e-4) == own["Cash after the loan"]
        assert summary["Cash in the worst year"][place] == approx(min(cash[1:]), abs=1e-4)
        assert f"Your worst year is year {1 + np.argmin(cash[1:])}," in words(statements[member])
        assert amount_in(words(statements[member]), "You pay # EUR up front") == round(-cash[0])
    assert "loans, grants" not in words(book["Business case"])
