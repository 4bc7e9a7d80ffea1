"""The pages stand alone, escape users' text and agree with the result tables."""

import base64
import json
import shutil

import pytest
from matplotlib.figure import Figure

from commonwatt.report.comparisons import study_findings
from commonwatt.report.figures.output import save_figure
from commonwatt.report.findings import case_findings
from commonwatt.report.page.write import write_study_page
from commonwatt.report.stability import stability_text
from commonwatt.report.tables import RULE_TITLES, CaseResults, read_table
from commonwatt.report.view import GameView
from tests.report.made_up import made_up_case, made_up_study
from tests.report.pages import Page, number, page_of
from tests.report.workbooks import in_cents, study_in

MARKUP = '<script>alert("x")</script> & {{ 7 * 7 }}'


def study_page_of(folder, tmp_path):
    table, cases = study_in(folder)
    figures = {case: list((folder / case).glob("figures/*")) for case in cases}
    write_study_page(table, cases, list(folder.glob("figures/*")), figures, tmp_path / "page.html")
    return Page(tmp_path / "page.html")


def add_figures(folder, *names):
    for name in names:
        figure = Figure(figsize=(2, 1))
        figure.suptitle(f"{folder.name} {name}")
        save_figure(figure, *(folder / f"figures/{name}.{kind}" for kind in ("png", "svg")))


def test_a_case_page_holds_the_findings_and_tables(solve_case, tmp_path):
    results = CaseResults.of_folder(solve_case("case1"))
    page = page_of(results.files["case.json"].parent, tmp_path)
    assert set(case_findings(results)) <= set(page.texts)
    assert page.texts.index("The rule we recommend") < page.texts.index("Stability and fairness")
    for row in results.table("settlement").itertuples():
        player, rule = row.player.replace("SO", "SO (operator)"), RULE_TITLES[row.method]
        shown = [page.cell(title, player, rule) for title in ("Cost alone", "Own bills")]
        shown.append(page.cell(rule, player, "Own bills"))
        assert list(map(number, shown)) == in_cents([row.cost, row.transfer, row.outside_cost])
        assert page.cell("Own bills", "Total", rule) == "0.00"
    for row in results.table("fairness").itertuples():
        assert page.cell("Rule", RULE_TITLES[row.method], "Stability") == stability_text(
            GameView(results), row.method
        )
        assert number(page.cell("Rule", RULE_TITLES[row.method], "Jain index")) == pytest.approx(
            row.jain, abs=0.00051
        )
    assert not any("approx" in text for text in page.texts)


def test_without_a_surplus_the_indices_give_the_reason(solve_case, tmp_path):
    results = CaseResults.of_folder(solve_case("case2"))
    page = page_of(results.files["case.json"].parent, tmp_path)
    assert page.cell("Rule", "Shapley value", "Gini coefficient") == "n/a"
    assert any(results.table("fairness")["note"][0] in text for text in page.texts)


def test_users_text_is_escaped(tmp_path):
    folder = made_up_case(tmp_path / "a", [MARKUP, "大连"])
    case = CaseResults.of_folder(folder).info("case") | {
        "title": MARKUP,
        "currency": "<i>",
        "notices": [MARKUP],
    }
    (folder / "case.json").write_text(json.dumps(case), encoding="utf-8")
    page = page_of(folder, tmp_path)
    assert not {"script", "i"} & {tag for tag, _ in page.tags}
    assert page.texts.count(MARKUP) == 7  # title, heading, four tables, notice
    assert "大连" in page.texts


def test_approximate_results_carry_their_bound(tmp_path):
    page = page_of(made_up_case(tmp_path / "a", ["A", "B"], exact=False), tmp_path)
    assert sum("Nucleolus (approximate)" in header for header, *_ in page.tables) == 2
    bound = "≈ Nucleolus is approximate, within ±25.00 USD (proven). Within 25 USD of the exact value"
    assert page.texts.count(bound) == 2 and page.cell(
        "Cost alone", "A", "Nucleolus (approximate)"
    ).startswith("≈")


def test_figures_are_inside_the_page_in_order(tmp_path):
    folder = made_up_case(tmp_path / "a", ["A"])
    add_figures(folder, "dispatch-2", "dispatch-1", "cost")
    page = page_of(folder, tmp_path)
    assert [image["alt"] for image in page.images()] == ["a cost", "a dispatch-1", "a dispatch-2"]
    files = [(folder / "figures" / f"cost.{suffix}").read_bytes() for suffix in ("svg", "png")]
    assert base64.b64decode(page.images()[0]["src"].split(",")[1]) in files
    links = [value for _, tag in page.tags for name, value in tag.items() if name in ("src", "href")]
    assert all(link.startswith(("data:", "#")) for link in links)


def test_the_study_page_compares_all_cases_and_shows_the_main_ones(study_dir, tmp_path):
    folder = shutil.copytree(
        study_dir, tmp_path / "study", ignore=shutil.ignore_patterns("figures", "sweeps")
    )
    add_figures(folder, "case_savings")
    for case in ("case1", "case2", "case3.2"):
        add_figures(folder / case, "cost")
    page, study = study_page_of(folder, tmp_path), read_table(folder / "study.csv")
    assert [image["alt"] for image in page.images()] == ["study case_savings", "case1 cost", "case3.2 cost"]
    assert set(study_findings(study) + case_findings(CaseResults.of_folder(folder / "case3.1"))) <= set(
        page.texts
    )
    for row in study.itertuples():
        shown = [number(page.cell(0, row.case, column)) for column in ("Cost together", "Cost saved")]
        assert shown == pytest.approx([row.cost, 100 * row.saving_share], abs=0.0051)


def test_a_study_of_one_case_without_a_group(tmp_path):
    folder = made_up_study(tmp_path / "study", {"a&b": (None, "heat", "€", {"labels": ["A"]})})
    page = study_page_of(folder, tmp_path)
    assert page.cell(0, "a&b", "Cost alone") == "1,000.00" and page.cell(0, "a&b", "Currency") == "€"
    assert len(page.tables) == 5
