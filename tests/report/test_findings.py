import subprocess
import sys

import pandas as pd
import pytest

from commonwatt.report.comparisons import study_findings, sweep_findings
from commonwatt.report.findings import case_findings, rule_findings
from commonwatt.report.phrases import quantity
from commonwatt.report.stability import stability_text
from commonwatt.report.tables import CaseResults
from commonwatt.report.view import GameView
from tests.report.invented import edit_csv, edit_json, invent_case


@pytest.fixture
def folder(tmp_path):
    """Two members who pay 100 each alone and save 50 together."""
    invent_case(tmp_path, ["Mill", "School"])
    edit_csv(tmp_path / "members.csv", standalone_cost=100, standalone_emissions_t=5, emissions_t=4)
    edit_json(tmp_path / "game.json", surplus=50)
    return tmp_path


def told(folder):
    results = CaseResults.of_folder(folder)
    return " ".join((*case_findings(results), *rule_findings(GameView(results))))


def test_case1_opens_with_its_saving(solve_case):
    assert "23.41%" in case_findings(CaseResults.of_folder(solve_case("case1")))[0]


@pytest.mark.parametrize(
    ("alone", "surplus", "expected"),
    [
        (
            100,
            50,
            "saves 50.00 USD over 1 day, or 25.00%: the community's total cost falls from 200.00 USD to 150",
        ),
        (10, 50, "falls from 20.00 USD to a net income of 30.00 USD"),
        (-100, 50, "over 1 day: the community's net income rises from 200.00 USD to 250.00 USD"),
        (100, 0, "saves nothing"),
        (100, -3, "costs 3.00 USD more"),
        (0.01, 0.004, "saves 0.0040 USD over 1 day, or 20.00%"),
    ],
)
def test_the_saving(folder, alone, surplus, expected):
    edit_csv(folder / "members.csv", standalone_cost=alone)
    edit_json(folder / "game.json", surplus=surplus)
    assert expected in case_findings(CaseResults.of_folder(folder))[0]


@pytest.mark.parametrize(
    ("alone_t", "together_t", "expected"),
    [
        (5, 4, "fall by 20.00%, from 10.00 t to 8.00 t"),
        (5, 6, "rise by 20.00%, from 10.00 t to 12.00 t"),
        (0, 1, "rise from 0.00 t to 2.00 t"),
        (5, 5, "are 10.00 t, alone or together"),
        (0, 0, "No CO₂ emissions"),
    ],
)
def test_emissions(folder, alone_t, together_t, expected):
    edit_csv(folder / "members.csv", standalone_emissions_t=alone_t, emissions_t=together_t)
    assert expected in told(folder)


def test_one_member_has_nobody_to_share_with(tmp_path):
    invent_case(tmp_path, ["Mill"], operator=None)
    edit_json(tmp_path / "game.json", surplus=0)
    assert "only one member" in told(tmp_path)
    assert "stable" not in told(tmp_path)


def test_the_operator_is_named_only_if_there_is_one(folder, tmp_path):
    assert "the operator, SO, gets" in told(folder)
    assert "operator" not in told(invent_case(tmp_path / "other", ["A", "B"], operator=None))


@pytest.mark.parametrize(
    ("core", "in_core", "expected"),
    [
        ("nonempty", "true", "stable under every rule"),
        ("empty", "false", "No division is stable"),
        ("unknown", "unknown", "Whether any division is stable is not proven"),
    ],
)
def test_stability_follows_the_verdicts(folder, core, in_core, expected):
    edit_json(folder / "game.json", core=core)
    edit_csv(folder / "fairness.csv", in_core=in_core)
    assert expected in told(folder)


@pytest.mark.parametrize(
    ("group", "expected"),
    [
        ("M2", "H1"),
        ("SO+M1", "a group of SO and H0"),
        ("+".join(f"M{n}" for n in range(1, 7)), "a group of H0, H1, H2, H3 and 2 more"),
        ("SO+" + "+".join(f"M{n}" for n in range(2, 13)), "everybody but H0"),
    ],
)
def test_who_would_leave_is_named_by_label(tmp_path, group, expected):
    invent_case(tmp_path, [f"H{n}" for n in range(12)])
    edit_csv(tmp_path / "fairness.csv", worst_coalition=group)
    text = stability_text(GameView(CaseResults.of_folder(tmp_path)), "shapley")
    assert text == f"Not stable: {expected} would gain 5.00 USD by leaving."


def test_approximate_results_say_so_with_their_bounds(tmp_path):
    view = GameView(CaseResults.of_folder(invent_case(tmp_path, ["A", "B"], exact=False)))
    assert "No group would gain more than 7.00 USD" in stability_text(view, "shapley")
    assert stability_text(view, "nucleolus").startswith("Not proven")
    assert "none can gain more than 3.00 USD" in stability_text(view, "nucleolus")
    assert "each gain is within ±2.50 USD of the rule's exact one with 95% confidence" in told(tmp_path)


def test_a_saving_below_a_wide_margin_is_shown_with_that_margin(folder):
    edit_json(folder / "game.json", tolerance=80)
    edit_json(folder / "provenance.json", gap_limit=0.5, largest_gap=0.2)
    assert "saves 50.00 USD" in told(folder) and "may be off by up to 80.00 USD" in told(folder)


@pytest.mark.parametrize("gap", [1e-7, 1e-3])
def test_a_gap_above_its_limit_is_said(folder, gap):
    edit_json(folder / "game.json", tolerance=0.2)
    edit_json(folder / "provenance.json", largest_gap=gap)
    assert ("may be off by up to 0.20 USD" in told(folder)) == (gap > 1e-6)


@pytest.mark.parametrize(
    ("every_day", "expected", "is_far_off"),
    [
        (62.5, "50.00 USD in place of 62.50 USD, which is 20.00% too low", True),
        (49, "which is 2.04% too high", False),
        (50.001, "the same saving as every day", False),
        (0, "50.00 USD, where there is none", True),
    ],
)
def test_typical_days_are_compared_with_every_day(folder, every_day, expected, is_far_off):
    edit_json(folder / "case.json", typical_days=12)
    edit_json(folder / "game.json", surplus_every_day=every_day)
    opening = case_findings(CaseResults.of_folder(folder))[0]
    assert "estimated from 12 typical days" in opening and expected in opening
    assert ("do not divide money" in told(folder)) == is_far_off


def test_a_sweep_names_the_typical_days_that_are_far_off():
    sweep = outcomes(tax=[1, 2, 3], saving_share=0.1, estimate_error=[0.01, None, -0.2], currency="USD")
    sweep["saving_every_day"] = [4, None, 5]
    text = " ".join(sweep_findings(sweep, {"keys": ["tax"], "kind": "values", "base": "case1"}))
    assert "20.00% too low for tax = 3: with every day solved, its saving is 5.00 USD" in text
    assert "do not divide money by the typical days of tax = 3, as" in text


@pytest.mark.parametrize(
    ("control", "expected"),
    [
        ("joint", "Of a saving of 50.00 USD, running the equipment jointly brings 20.00 USD"),
        ("own", "jointly would add 20.00 USD"),
    ],
)
def test_what_joint_control_adds(folder, control, expected):
    edit_json(folder / "case.json", control=control)
    edit_json(folder / "game.json", surplus_own_control=30, surplus_joint_control=50)
    assert expected in told(folder)


@pytest.mark.parametrize(
    ("game", "expected"),
    [
        ({"rule": "nearest_stable"}, "We recommend the nearest stable split, because"),
        ({"rule": "nearest_stable"}, "Giving each exactly what it adds (the Shapley value)"),
        ({"rule": "pro_rata", "rule_asked": "pro_rata"}, "would gain 5.00 USD by leaving. None would under"),
        (
            {"rule": "nearest_stable", "rule_asked": "dual_prices"},
            "asks for marginal prices, which cannot be used",
        ),
        ({"rule": "shapley", "core": "empty"}, "Some group would gain under any rule"),
    ],
)
def test_the_rule_and_who_would_leave(folder, game, expected):
    edit_json(folder / "game.json", **game)
    assert expected in told(folder)


def test_smart_charging_is_told_and_unknown_joint_control_is_not(folder):
    edit_json(folder / "case.json", control="own")
    edit_json(
        folder / "game.json", smart_charging_saving=7, surplus_own_control=50, surplus_joint_control=None
    )
    assert "Smart charging keeps the community's cost 7.00 USD below" in told(folder)
    assert "joint" not in told(folder).lower()


def test_quantities_keep_their_digits_and_lose_solver_noise():
    assert [quantity(x) for x in (1234567.891, 0.00123, -1e-12)] == ["1,234,567.89", "0.0012", "0.00"]


def outcomes(**columns):
    table = pd.DataFrame(columns)
    defaults = {"emissions_saving_share": 0.1, "core": "nonempty", "shapley_in_core": "true", "exact": True}
    return table.assign(**{name: value for name, value in defaults.items() if name not in table})


def test_a_study_compares_main_cases_and_then_carriers():
    study = outcomes(
        case=["a", "a-heat", "b"],
        title=["Homes", "Homes, heat", "Offices"],
        group=["a", "a", "b"],
        carriers=["electricity+heat", "heat", "electricity+heat"],
        standalone_cost=[100, 100, 80],
        saving_share=[0.3, 0.05, 0.1],
        shapley_in_core=["true", "true", "false"],
    )
    text = " ".join(study_findings(study))
    assert "cost ranges across the main cases from 10.00% (Offices) to 30.00% (Homes)" in text
    assert "Homes: sharing saves 30.00% with electricity and heat and 5.00% with heat alone" in text
    assert "by leaving in 1 of the 3 cases (Offices)" in text
    # One group of different communities has no main case to stand for the others.
    assert "from 5.00% (Homes, heat) to 30.00% (Homes)" in study_findings(study.assign(group="all"))[0]


@pytest.mark.parametrize(
    ("shares", "expected"),
    [
        ([0.3, 0.1, 0.2], "saved rises as tax grows"),
        ([0.1, 0.3, 0.2], "saved falls as tax grows"),
        ([0.1, 0.2, 0.3], "both rises and falls"),
        ([0.2, 0.2, 0.2], "cost is 20.00% throughout"),
        ([0.2, None, 0.1], "leaves out 1"),
        ([None, None, None], "has no percentage"),
    ],
)
def test_a_sweep_tells_its_trend(shares, expected):
    sweep = outcomes(tax=[100, 0, 50], saving_share=pd.Series(shares, dtype=float))
    assert expected in " ".join(sweep_findings(sweep, {"keys": ["tax"], "kind": "values", "base": "case1"}))


def test_findings_load_no_drawing_library():
    code = "import sys, commonwatt.report.findings; print({'xlsxwriter', 'matplotlib'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "set()"


def test_the_board_is_told_when_the_invoices_would_not_fit_the_key(solve_case):
    assert "the payments above would leave Duran" in told(solve_case("netted"))
    assert "key_transfers" not in told(solve_case("reward"))
