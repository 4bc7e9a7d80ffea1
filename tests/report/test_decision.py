"""The page that a board decides on, and the risks behind it. A shared kWh saves 0.20."""

import re
import shutil

import pytest
from pytest import approx

from commonwatt.game.base.solution import RULES, Note
from commonwatt.report.decision.answers import decision_of
from commonwatt.report.excel.case import write_case_workbook
from commonwatt.report.excel.statements import write_statements
from commonwatt.report.findings import case_findings
from commonwatt.report.phrases import WORDS
from commonwatt.report.tables import CaseResults
from commonwatt.report.view import GameView
from commonwatt.results.notes import note_text
from tests.cases import hours, write_case
from tests.report.invented import AWKWARD_LABELS, edit_csv, edit_json, invent_case
from tests.report.pages import page_of
from tests.report.workbooks import values_under, words, written
from tests.results.investing import new_pv, solved
from tests.workflow.in_process import write_tables

JARGON = r"\b(shapley|nucleolus|nash|core|coalition|excess|player|stable|marginal)"
# Sun has 8 kWh to spare, and either neighbour could use them all: the saving is 1.60 a day, or 584 a year.
STREET = {"Sun": {"pv": hours(10, 14, 2)}, "Shop": {"electricity": 3}, "Home": {"electricity": 2}}


def street(folder, members=STREET, **settings):
    return write_tables(write_case(folder, members, solver={"fast_path": True}, **settings), folder / "out")


def decided(folder):
    return decision_of(GameView(CaseResults.of_folder(folder)))


@pytest.fixture(scope="module")
def plain(tmp_path_factory):
    return street(tmp_path_factory.mktemp("plain"), sharing={"scheme": "netted"})


@pytest.fixture(scope="module")
def risky(tmp_path_factory):
    """Running costs take 0.40 a day."""
    scenarios = {
        "cheap": {"tariffs": {"electricity_buy": 0.12}},
        "dear": {"tariffs": {"electricity_buy": 0.5}},
        "without_home": {"members": {"Home": None}},
    }
    settings = {"sharing": {"running_costs": {"per_year": 146}}, "game": {"rule": "equal_split"}}
    return street(tmp_path_factory.mktemp("risky"), scenarios=scenarios, **settings)


def test_it_is_the_first_sheet_and_the_top_of_the_page_in_plain_words(plain, tmp_path):
    sheet, page = written(write_case_workbook, plain, tmp_path).worksheets[0], page_of(plain, tmp_path)
    setup, decision = sheet.page_setup, decided(plain)
    assert (sheet.title, setup.paperSize, setup.orientation) == ("Decision", 9, "portrait")
    assert sheet.sheet_properties.pageSetUpPr.fitToPage and {setup.fitToWidth, setup.fitToHeight} <= {None, 1}
    assert list(decision.answers) == ["What to build", "The saving", "Its range", "The rule", "The key"]
    for text in (words(sheet), "\n".join(page.decision())):
        told = (decision.verdict.headline, *decision.answers.values(), *decision.assumptions.sentences)
        assert all(sentence in text for sentence in told) and not re.search(JARGON, text, re.IGNORECASE)
    assert list(WORDS["plain_rule"]) == list(RULES)
    assert not re.search(JARGON, " ".join(WORDS["plain_rule"].values()), re.IGNORECASE)


def test_its_figures(plain):
    decision = decided(plain)
    assert decision.verdict.headline == "Go ahead, with care." and "only 1 day" in decision.verdict.reasons
    assert decision.answers["The saving"].startswith(
        "About 584 EUR a year, scaled from the 1 day of the case: 1.60"
    )
    assert decision.answers["Its range"].startswith("From about 467 EUR to 701 EUR a year")
    assert re.match(
        "Hand in the (relative|dynamic) key, which would lose nothing", decision.answers["The key"]
    )
    assert decision.assumptions.sentences == [
        "The price of bought electricity: 20% less would take about 175 EUR a year off the saving.",
        "The price for electricity that is sold: 20% more would take about 58 EUR a year off the saving.",
        "Electricity is bought at 0.3 EUR/kWh (Shop and Home).",
    ]


def test_the_move_from_the_shapley_value_is_told(plain):
    """The Shapley value gives each neighbour a sixth, and the core gives them nothing."""
    results = CaseResults.of_folder(plain)
    assert results.info("game")["moved_from_shapley"] == approx(1.6 / 3)
    assert "it moves 0.53 EUR in all" in " ".join(case_findings(results))
    assert "The adjustment moves 0.53 EUR" in decided(plain).answers["The rule"]


def test_a_loss_comes_first_with_what_would_break_even(tmp_path):
    folder = street(tmp_path, sharing={"running_costs": {"per_year": 730}})
    verdict, summary = decided(folder).verdict, case_findings(CaseResults.of_folder(folder))[0]
    assert verdict.headline == "Do not go ahead." and verdict.reasons.startswith(
        "The community as a whole loses 0.40"
    )
    assert summary.startswith("The community as a whole loses")
    for text in (verdict.reasons, summary):
        assert (
            "save the running costs of 2.00 EUR. It saves 1.60 EUR. That would take about 4 members" in text
        )
    assert "The community as a whole loses 0.40 EUR" in words(
        written(write_statements, folder, tmp_path / "b")["Sun"]
    )


def test_a_key_may_turn_a_saving_into_a_loss(tmp_path):
    """Equal shares offer each neighbour a third of the 8 kWh."""
    folder = street(
        tmp_path, sharing={"scheme": "netted", "key": "static", "running_costs": {"per_year": 438}}
    )
    decision = decided(folder)
    assert "loses 0.13 EUR" in decision.verdict.reasons and "about 4 members" in decision.verdict.reasons
    assert "the static key. That loses 0.53 EUR" in decision.answers["The key"]


def test_without_a_saving_or_a_neighbour(tmp_path):
    assert (
        decided(street(tmp_path, {"A": {"electricity": 1}, "B": {"electricity": 1}})).verdict.code == "stop"
    )
    results = solved(tmp_path, {"A": {"electricity": 1, "pv": new_pv(tmp_path)}})
    decision = decision_of(GameView(results))
    assert (
        decision.verdict.code == "go"
        and decision.answers["What to build"] == "1.0 kW of PV at A, for 1,000 EUR."
    )
    assert "worth from 1,874 EUR to 3,626 EUR" in decision.answers["Its range"] and not decision.members
    assert (
        decision.assumptions.sentences[0]
        == "Energy prices: 20% less would take about 876 EUR off the plan's worth."
    )


def test_scenarios(risky, tmp_path):
    book, decision = written(write_case_workbook, risky, tmp_path), decided(risky)
    found = values_under(book["Risk"], "Scenario")
    assert found["Scenario"] == ["cheap", "dear", "without_home"]
    assert found["Saving (EUR)"] == approx([-0.24, 2.8, 1.2])
    assert found["Worse off than alone"] == ["Sun, Shop and Home", "Nobody", "Nobody"]
    assert found["Agreed shares stable?"] == ["No", "No", "Yes"]
    members = values_under(book["Risk"], "Member")
    assert members["Least gain (EUR)"] == approx([-0.08] * 3) and members["Least in"] == ["cheap"] * 3
    assert sum(members["Most gain (EUR)"]) == approx(2.8) and sum(members["Safest share"]) == approx(1)
    assert members["Safest share"][0] > members["Agreed share"][0] == approx(1 / 3)
    assert values_under(book["Gains by scenario"], "Member")["without_home"] == [0.6, 0.6, "n/a"]
    assert "It could lose money" in decision.verdict.reasons
    assert decision.answers["Its range"].startswith("From -88 EUR (cheap) to 1,020 EUR (dear) a year")
    assert "3 members could end up worse off" in decision.answers["Its range"]
    own = words(written(write_statements, risky, tmp_path)["Shop"])
    assert (
        "your gain runs from -0.08 EUR to 0.93 EUR. So you could end up worse off" in own
        and "home" not in own
    )


def test_the_loss_of_a_large_member_is_told_unasked(risky, tmp_path):
    texts = page_of(risky, tmp_path).texts
    assert (
        "Without Sun, the largest producer, the others would lose 0.40 EUR by going on together, where they now gain "
        "0.80 EUR."
    ) in texts
    assert any(
        text.startswith("Without Shop, the largest consumer, the others would lose nothing") for text in texts
    )


def test_a_scenario_that_cannot_be_served(risky, tmp_path):
    folder = shutil.copytree(risky, tmp_path / "case")
    edit_csv(folder / "scenarios.csv", saving=None, worse_off=None, in_core="unknown")
    assert "cannot meet the demand" in decided(folder).verdict.reasons
    found = values_under(written(write_case_workbook, folder, tmp_path)["Risk"], "Scenario")
    assert {*found["Saving (EUR)"], *found["Worse off than alone"], *found["Agreed shares stable?"]} == {
        "n/a"
    }


def test_many_members_get_their_spread(tmp_path):
    folder = invent_case(tmp_path, [f"House {number}" for number in range(20)], operator=None, groups=50)
    gains = sorted(GameView(CaseResults.of_folder(folder)).gains)
    assert [gain for _, gain in decided(folder).members.exhibit.rows] == [
        gains[place] for place in (0, 4, 9, 14, 19)
    ]


def test_long_names_are_cut_and_an_estimate_is_marked(tmp_path):
    edit_json(invent_case(tmp_path, AWKWARD_LABELS, title="長" * 300) / "case.json", estimated=["M1"])
    decision = decided(tmp_path)
    assert max(len(name) for name, _ in decision.members.exhibit.rows) < 50 and len(decision.title) < 120
    assert decision.warning.startswith("Indicative")


@pytest.mark.parametrize(
    ("gain", "expected"),
    [(-1e-3, "no group gains by leaving"), (1e-9, "more than 0.001% of"), (0.012341, "more than 1.235% of")],
)
def test_no_limit_reads_as_zero(gain, expected):
    assert expected in note_text([Note("rule_cut_short", {"gain": gain})])
