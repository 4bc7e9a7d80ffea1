"""Sentences for rare results, and notes that come from their codes."""

import shutil

import pandas as pd
import pytest

from commonwatt.game.base.solution import RULES
from commonwatt.report.excel.case import write_case_workbook
from commonwatt.report.excel.statements import write_statements
from commonwatt.report.findings import game_findings
from commonwatt.report.phrases import WORDS
from commonwatt.report.tables import CaseResults
from commonwatt.results.names import RISK
from commonwatt.results.notes import SENTENCES
from tests.cases import REFERENCE, ROOT
from tests.report.invented import edit_csv, edit_json, invent_case
from tests.report.pages import page_of
from tests.report.workbooks import words, written
from tests.results.investing import new_pv, solved

NOTED = ("fairness", "key_summary", "business_case", "what_if_prices")
UNPROVEN = {"fairness.csv": {"in_core": "unknown", "max_excess_bound": "inf"}}
NEAREST = {"game.json": {"rule": "nearest_stable"}}
EARNING = {"members.csv": {"standalone_cost": -5}}


def all_words(folder, tmp_path):
    books = (written(write, folder, tmp_path) for write in (write_case_workbook, write_statements))
    return "\n".join([*(words(sheet) for book in books for sheet in book), *page_of(folder, tmp_path).texts])


def edited(folder, edits):
    for name, changes in edits.items():
        (edit_json if name.endswith("json") else edit_csv)(folder / name, **changes)
    return folder


@pytest.fixture(scope="module")
def roofs(tmp_path_factory):
    """Both may build, and heat has no internal price, so each table has a note."""
    folder = tmp_path_factory.mktemp("roofs")
    members = {
        "A": {"electricity": 0.5, "pv": new_pv(folder, up_to=1, cost=1500), "heat": 1},
        "B": {"electricity": 3, "pv": new_pv(folder, up_to=1, cost=1500), "boiler": {"kw": 2}},
        "C": {"electricity": 1},
    }
    members["A"] |= {"boiler": {"kw": 1, "efficiency": 0.5}}
    settings = {
        "connection": {"district_heat": False},
        "tariffs": {"heat_buy": None},
        "sharing": {"scheme": "netted"},
    }
    return solved(folder, members, **settings).files["case.json"].parent


def test_notes_come_from_their_codes_or_else_from_their_text(roofs, tmp_path):
    expected = all_words(roofs, tmp_path)
    assert "Set sharing.internal_prices.heat." in expected and "Nothing is paid up front" in expected
    assert "once a key is in force" in expected
    garbled, released = (shutil.copytree(roofs, tmp_path / name) for name in ("garbled", "released"))
    for name in NOTED:
        edit_csv(garbled / f"{name}.csv", note="unused")
    later = dict.fromkeys(NOTED, ("note_code", "note_values")) | {
        "key_transfers": ("bills", "investment", "standalone_cost")
    }
    for name, columns in later.items():
        table = pd.read_csv(released / f"{name}.csv", dtype=str)
        table.drop(columns=list(columns)).to_csv(released / f"{name}.csv", index=False)
    assert all_words(garbled, tmp_path) == all_words(released, tmp_path) == expected


def test_a_business_case_from_before_loans_still_reports(roofs, tmp_path):
    folder = shutil.copytree(roofs, tmp_path / "case", ignore=shutil.ignore_patterns(*RISK))
    for name in ("business_case.csv", "cash_flows.csv"):
        table = pd.read_csv(folder / name, dtype=str)
        table.iloc[:, : table.columns.get_loc("grant")].to_csv(folder / name, index=False)
    text = all_words(folder, tmp_path)
    assert "the whole plan is worth" in text and "worst year is" not in text


def test_the_first_results_still_report(tmp_path):
    assert "Statement for 007" in all_words(REFERENCE / "released/results/street", tmp_path)


def test_every_rule_has_its_words_and_every_note_is_documented():
    assert list(WORDS["rule_name"]) == list(WORDS["rule_meaning"]) == list(RULES)
    page = (ROOT / "docs/results.md").read_text(encoding="utf-8")
    assert [code for code in SENTENCES if f"`{code}`" not in page] == []


@pytest.mark.parametrize(
    ("edits", "expected"),
    [
        (
            EARNING | {"case.json": {"carriers": []}},
            ["nothing is saved. The members' net income is 10.00 USD"],
        ),
        (
            EARNING | {"game.json": {"surplus": 0}},
            ["the members' net income is 10.00", "community saves nothing"],
        ),
        (
            NEAREST | UNPROVEN,
            ["is our best find", "is not proven to keep", "One may exist", "without a bound"],
        ),
        (UNPROVEN, ["A stable division exists, but", "No group was found that would"]),
        ({"game.json": {"rule": "nearest_stable", "core": "empty"}}, ["as little reason to leave"]),
        (
            {
                "game.json": {"rule": "nucleolus", "rule_asked": "nucleolus"},
                "allocations.csv": {"exact": False},
            },
            ["can be billed as it is", "each gain would move by at most", "your gain would move by at most"],
        ),
        (
            {"allocations.csv": {"gain": -7, "cost": 0}},
            ["the operator, SO, pays 7.00 USD", "leaves 2 members worse off", "You are 7.00 USD worse off"],
        ),
        (
            {"members.csv": {"standalone_emissions_t": 0, "emissions_t": -1, "heat_kwh": 0}},
            ["fall from 0.00 t to -2"],
        ),
    ],
)
def test_rare_cases(tmp_path, edits, expected):
    text = all_words(edited(invent_case(tmp_path / "case", ["A", "B"]), edits), tmp_path)
    assert [phrase for phrase in expected if phrase not in text] == []


@pytest.mark.parametrize(
    ("edits", "expected"),
    [
        (
            {
                "case.json": {"control": "own", "typical_days": 2},
                "game.json": {"surplus_own_control": 1, "surplus_joint_control": 3},
                "investment_options.csv": {"size_every_day": 1},
                "investments.csv": {"size": 1, "capital": 1500},
            },
            [
                "Choosing and running it jointly would add 2.00",
                "choose their sizes as they would",
                "from 2 typical days.",
            ],
        ),
        (
            {
                "game.json": {"rule": "shapley"},
                "business_case.csv": {
                    "exact": False,
                    "value_margin": 30,
                    "full_capital": 9000,
                    "value_of_sharing": 0,
                },
            },
            [
                "within ±30 EUR (95% interval)",
                "the full price is 9,000 EUR",
                "sharing adds nothing",
                "their limits",
            ],
        ),
        (
            {"allocations.csv": {"gain": -1}, "key_summary.csv": {"in_core": "unknown"}},
            ["do better alone", "None was"],
        ),
    ],
)
def test_rare_business_cases(roofs, tmp_path, edits, expected):
    text = all_words(edited(shutil.copytree(roofs, tmp_path / "case"), edits), tmp_path)
    assert [phrase for phrase in expected if phrase not in text] == []


@pytest.mark.parametrize(
    ("kind", "surplus", "expected"),
    [("cost", 0, "save nothing"), ("profit", 0, "gain nothing"), ("profit", -2, "earn 2.00 less together")],
)
def test_a_game_without_a_gain(tmp_path, kind, surplus, expected):
    edit_json(invent_case(tmp_path, ["A", "B"]) / "game.json", kind=kind, surplus=surplus)
    edit_csv(tmp_path / "allocations.csv", standalone_profit=0)
    (tmp_path / "case.json").unlink()
    assert expected in game_findings(CaseResults.of_folder(tmp_path))[0]
