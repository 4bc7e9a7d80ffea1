"""The figures' numbers agree with the result tables."""

import shutil

import numpy as np
import pandas as pd
import pytest
from matplotlib.image import imread

from commonwatt.report.figures.case import case_charts, write_case_figures
from commonwatt.report.figures.catalogue import CASE_FIGURES, INVESTMENT_FIGURES, STUDY_FIGURES
from commonwatt.report.figures.labels import shown_members
from commonwatt.report.figures.output import pages
from commonwatt.report.figures.study import study_charts, write_study_figures
from commonwatt.report.figures.style import house_style
from commonwatt.report.figures.sweep import write_sweep_figure
from commonwatt.report.tables import CaseResults, read_table
from tests.report.made_up import made_up_case, made_up_study
from tests.report.workbooks import study_in, sweep_in

CARRIERS = ("electricity", "heat")


@pytest.fixture(scope="module")
def case(solve_case):
    return CaseResults.of_folder(solve_case("case1"))


@pytest.fixture(scope="module")
def figures(case, tmp_path_factory):
    folder = tmp_path_factory.mktemp("figures")
    write_case_figures(case, folder)
    return CaseResults.of_folder(folder)


@pytest.fixture(scope="module")
def study_figures(study_dir, tmp_path_factory):
    folder = tmp_path_factory.mktemp("study-figures")
    write_study_figures(*study_in(study_dir), folder)
    return CaseResults.of_folder(folder)


def charts_of(folder):
    with house_style([]):
        return {chart.name: chart for chart in case_charts(CaseResults.of_folder(folder))}


def note_of(chart):
    return " ".join(chart.figure.texts[-1].get_text().split())


def files_of(names):
    return {f"{name}.{suffix}" for name in names for suffix in ("png", "svg", "csv")}


def assert_same(shown, table, keys, columns):
    shown, table = (frame.set_index(keys)[columns].sort_index() for frame in (shown, table))
    pd.testing.assert_frame_equal(shown, table, check_dtype=False, check_index_type=False, atol=1e-6)


def test_an_undated_day_has_every_figure_but_the_months(figures):
    assert {path.name for path in figures.files.values()} == files_of(
        set(CASE_FIGURES) - {"monthly", *INVESTMENT_FIGURES}
    )


def test_cost_and_saving_are_those_of_the_shapley_value(case, figures):
    shapley = case.table("allocations").query("method == 'shapley'")
    assert_same(figures.table("cost"), shapley, "player", ["standalone_cost", "cost"])
    members = shapley.query("player != 'SO'").assign(member=lambda rows: rows["player"])
    members["saving_share"] = 1 - members["cost"] / members["standalone_cost"]
    assert_same(figures.table("saving"), members, "member", ["saving_share"])


def test_emissions_are_the_members(case, figures):
    columns = ["standalone_emissions_t", "emissions_t", "shapley_emissions_t"]
    assert_same(figures.table("emissions"), case.table("members"), "member", columns)


def test_allocations_hold_every_rule_and_the_core(case, figures):
    shown = figures.table("allocations")
    assert_same(shown, case.table("allocations"), ["method", "player"], ["gain"])
    assert_same(shown.drop_duplicates("player"), case.table("core"), "player", ["gain_min", "gain_max"])
    assert_same(shown.drop_duplicates("method"), case.table("fairness"), "method", ["in_core"])


def test_a_single_day_is_shown_as_it_is(case, figures):
    sharing, dispatch = (case.table(name).merge(case.table("steps")) for name in ("sharing", "dispatch"))
    assert_same(figures.table("sharing"), sharing, ["hour", "member", "carrier"], ["kw"])
    for name in ("demand", "dispatch"):
        shown = figures.table(name)
        assert_same(shown, dispatch, ["hour", "member"], list(shown.columns[2:]))


def drawn_layers_kw(ax):
    """By layer and hour, from the filled areas."""
    layers_kw = []
    for layer in ax.collections:
        corners = layer.get_paths()[0].vertices
        ends = np.stack([corners[:-1], corners[1:]], axis=1)
        # Each hour has two level edges: the layer's base and its outer edge.
        levels = [ends[ends[..., 0].mean(axis=1) == hour + 0.5, 0, 1] for hour in range(24)]
        layers_kw.append([max(pair, key=abs) - min(pair, key=abs) for pair in levels])
    return np.array(layers_kw)


def legend_of(chart):
    return [text.get_text() for text in chart.figure.legends[0].get_texts()]


def test_drawn_sources_equal_drawn_uses(case):
    """Fails if the balance has a flow that the table of flows leaves out or puts on the wrong side."""
    chart = charts_of(case.files["case.json"].parent)["dispatch"]
    panels = [ax for ax in chart.figure.axes if ax.collections]
    assert len(panels) == 6 and "Other" not in legend_of(chart)
    for layers_kw in map(drawn_layers_kw, panels):
        assert abs(layers_kw).sum() > 1000
        assert layers_kw.sum(axis=0) == pytest.approx(0, abs=0.01)


def test_a_large_community_shows_a_sample_and_keeps_all_numbers(tmp_path):
    results = CaseResults.of_folder(made_up_case(tmp_path, [f"H{n}" for n in range(60)], weights=(1, 3)))
    with house_style([]):
        chart = next(case_charts(results))
    gains = results.table("allocations").query("method == 'shapley' and player != 'SO'")["gain"].to_numpy()
    shown = list(shown_members(results))
    assert len(shown) == 20 and (shown[0], shown[-1]) == (f"M{gains.argmax()}", f"M{gains.argmin()}")
    assert len(chart.numbers) == 61 and "20 of the 60" in note_of(chart)


def test_months_sum_the_members_and_pages_hold_everybody(tmp_path):
    charts = charts_of(made_up_case(tmp_path, list("ABCDE"), weights=(1, 1)))
    totals = read_table(tmp_path / "monthly.csv").groupby("month").sum(numeric_only=True).reset_index()
    totals = totals.assign(cost=totals["outside_cost"], shared_kwh=totals["taken_kwh"], days=1)
    assert_same(charts["monthly"].numbers, totals, "month", ["days", "cost", "emissions_t", "shared_kwh"])
    paged = [list(charts[f"dispatch-{page}"].numbers["member"].unique()) for page in (1, 2)]
    assert paged == [["M0", "M1", "M2", "M3"], ["M4"]]


def test_page_numbers_sort_in_order():
    names = [name for name, _, _ in pages("dispatch", list("abcdefghijk"), 1)]
    assert names == sorted(names) and names[0] == "dispatch-01"


def test_without_sharing_the_figures_say_so(solve_case):
    charts = charts_of(solve_case("case2"))
    messages = [text.get_text() for ax in charts["sharing"].figure.axes for text in ax.texts]
    assert messages == ["No electricity is shared", "No heat is shared"]
    assert "no gain to divide" in note_of(charts["allocations"])
    assert charts["saving"].numbers["saving_share"].to_numpy() == pytest.approx(0, abs=1e-9)


def test_a_rerun_gives_the_same_bytes_and_removes_only_stale_figures(case, figures, tmp_path):
    for name in ("dispatch-2.svg", "monthly.png", "cost-notes.csv"):
        (tmp_path / name).touch()
    write_case_figures(case, tmp_path)
    (tmp_path / "cost-notes.csv").unlink()
    first, second = (
        {p.name: p.read_bytes() for p in f.iterdir()} for f in (figures.files["cost.csv"].parent, tmp_path)
    )
    assert first.keys() == second.keys()
    assert [name for name in first if first[name] != second[name]] == []


def test_study_totals_are_those_of_the_study(study_dir, study_figures):
    assert {path.name for path in study_figures.files.values()} == files_of(STUDY_FIGURES)
    study = read_table(study_dir / "study.csv")
    assert_same(
        study_figures.table("case_savings"), study, "case", ["saving_share", "emissions_saving_share"]
    )
    assert_same(study_figures.table("carrier_costs"), study, "case", ["carriers", "standalone_cost", "cost"])
    main = study.drop_duplicates("group")
    energies = [f"{carrier}_shared_kwh" for carrier in CARRIERS]
    assert_same(study_figures.table("sharing_totals"), main, "case", energies)
    hourly = study_figures.table("sharing_patterns").groupby("case", as_index=False).sum()
    hourly = hourly.rename(columns=lambda name: name.replace("_take_kw", "_shared_kwh"))
    assert_same(hourly, main, "case", energies)


def test_study_savings_are_those_of_each_case(figures, study_figures):
    shown = study_figures.table("member_savings")
    assert list(shown["case"].unique()) == ["case1", "case3.1", "case3.2"]
    assert_same(shown.query("case == 'case1'"), figures.table("saving"), "member", ["saving_share"])


def test_a_group_is_compared_where_it_shares_alike_and_per_day(tmp_path):
    cases = {
        "base": ("all", "heat", "USD", {"labels": ["A"]}),
        "none": ("all", "none", "USD", {"labels": ["A"]}),
        "longer": ("all", "heat", "USD", {"labels": ["A"], "weights": (2, 3)}),
    }
    table, results = study_in(made_up_study(tmp_path, cases))
    with house_style([]):
        totals = {c.name: c.numbers for c in study_charts(read_table(table), results)}["sharing_totals"]
    assert list(totals["case"]) == ["base", "longer"]
    assert list(totals["heat_shared_kwh"] / totals["heat_shared_kwh_per_day"]) == pytest.approx([1, 5])


@pytest.mark.parametrize("kind", ["values", "building_mix"])
def test_a_sweep_gets_its_figure_and_keeps_its_table(sweep_dirs, tmp_path, kind):
    for name in ("sweep.csv", "sweep.json"):
        shutil.copy(sweep_dirs[kind] / name, tmp_path)
    write_sweep_figure(*sweep_in(tmp_path), tmp_path / "sweep.png", tmp_path / "sweep.svg")
    assert (tmp_path / "sweep.csv").read_bytes() == (sweep_dirs[kind] / "sweep.csv").read_bytes()
    assert "Cost saved, %" in (tmp_path / "sweep.svg").read_text(encoding="utf-8")
    assert imread(tmp_path / "sweep.png").std() > 0.05


def test_without_heat_electricity_gets_the_whole_width(solve_case):
    charts = charts_of(solve_case("reward"))
    assert [len(charts[name].figure.axes) for name in ("demand", "sharing", "dispatch-1")] == [1, 1, 4]
