"""No text is clipped or overlaps another, whatever the community looks like."""

import itertools
import logging
from unittest import mock
from xml.etree import ElementTree

import pandas as pd
import pytest
from matplotlib.text import Text

from commonwatt.report.figures import style
from commonwatt.report.figures.case import case_charts
from commonwatt.report.figures.layout import width_in, wrap
from commonwatt.report.figures.output import save_figure
from commonwatt.report.figures.study import study_charts
from commonwatt.report.figures.sweep import sweep_figure
from commonwatt.report.tables import CaseResults, read_table
from tests.report.made_up import AWKWARD_LABELS, made_up_case, made_up_study, made_up_totals
from tests.report.workbooks import study_in

HOUSES = [f"House {number}" for number in range(30)]
COMMUNITIES = {
    "one earner": {"labels": ["Solo"], "operator": None, "heat": False, "gain": 0, "cost": -1},
    "huge sums": {"labels": AWKWARD_LABELS[:3], "cost": 1e5, "gain": 2e4, "weights": (100, 265)},
    "twelve": {"labels": AWKWARD_LABELS + HOUSES[:6], "exact": False, "weights": (1, 1, 1)},
    "thirty": {"labels": HOUSES, "gain": 9},
}


def grid(**keys):
    return pd.DataFrame(itertools.product(*keys.values()), columns=list(keys))


def mixes(types, parts, least=0):
    areas = grid(**{f"floor_area_m2.{name}": range(least, parts + 1) for name in types})
    return 25_000 * areas[areas.sum(axis=1) == parts].reset_index(drop=True)


SWEEPS = {
    "number": grid(tax=[30, 0, 15.27]),
    "one point": grid(tax=[30]),
    "words": grid(solver=[*AWKWARD_LABELS, None]),
    "number and flag": grid(on=[True, False], gas=[0.02, 0.032, 0.05]),
    "two numbers": grid(tax=range(0, 90, 10), kwh=range(0, 8000, 1000)),
    "fine grid": grid(tax=range(8), kwh=range(0, 40_000, 1000)),
    "two words": grid(first=AWKWARD_LABELS, second=AWKWARD_LABELS[:3]),
    "three keys": grid(tax=[0, 15, 30], gas=[0.02, 0.03, 0.04], kwh=[0, 100, 200, 400]),
    "mix of two": mixes(["homes", "shops"], 4),
    "mix of three": mixes(["residential", "office", "commercial"], 8),
    "coarse mix": mixes(["住宅", "office", "shop"], 4, least=1),
    "fine mix": mixes("abc", 20),
    "mix of four": mixes("abcd", 5),
}


def sweep_of(name, **columns):
    keys = SWEEPS[name]
    kind = "building_mix" if "mix" in name else "values"
    points = keys.join(made_up_totals(len(keys))).assign(**columns)
    return sweep_figure({"name": name, "base": "base", "kind": kind, "keys": list(keys)}, points)


def drawn_texts(figure):
    """Each text with its box in pixels, and whether it is upright or level. Axes keep some that they do not draw."""
    with mock.patch.object(Text, "draw", autospec=True) as draw:
        figure.get_layout_engine().execute(figure)
        figure.set_layout_engine(None)
        figure.draw_without_rendering()
    texts = [call.args[0] for call in draw.call_args_list]
    return [
        (text.get_text(), text.get_window_extent(), text.get_rotation() % 90 == 0)
        for text in texts
        if text.get_text() and text.get_visible()
    ]


def words_of(figure):
    return " ".join(text for text, *_ in drawn_texts(figure))


def assert_tidy(figure):
    boxes, page = drawn_texts(figure), figure.bbox
    assert len(boxes) >= 2
    assert [text for text, box, _ in boxes if not (page.contains(*box.min) and page.contains(*box.max))] == []
    # A slanted text's upright box is mostly empty.
    level = [(text, box.padded(-0.2).extents) for text, box, is_level in boxes if is_level]
    overlaps = [
        (first, second)
        for (first, a), (second, b) in itertools.combinations(level, 2)
        if a[0] < b[2] and b[0] < a[2] and a[1] < b[3] and b[1] < a[3]
    ]
    assert overlaps == [], figure.get_suptitle()


@pytest.fixture
def styled():
    with style.house_style([*AWKWARD_LABELS, "住宅"]):
        yield


@pytest.mark.parametrize("community", COMMUNITIES)
def test_case_figures_are_tidy(tmp_path, styled, community):
    charts = case_charts(CaseResults.of_folder(made_up_case(tmp_path, **COMMUNITIES[community])))
    for chart in charts:
        assert_tidy(chart.figure)
        if chart.name == "dispatch-1":
            break  # the other pages are laid out alike


@pytest.mark.parametrize("count", [1, 9])
def test_study_figures_are_tidy_with_unlike_cases(tmp_path, styled, count):
    cases = {
        f"a case with a rather long name, number {n}": (
            None,
            "electricity+heat",
            ("USD", "元")[n % 2],
            {"labels": AWKWARD_LABELS[: 1 + n % 3], "weights": (1,) * (1 + n % 2), "exact": n != 2},
        )
        for n in range(count)
    }
    table, results = study_in(made_up_study(tmp_path, cases))
    for chart in study_charts(read_table(table), results):
        assert_tidy(chart.figure)
        assert set(chart.numbers["case"]) == set(cases)


@pytest.mark.parametrize("name", SWEEPS)
def test_sweep_figures_are_tidy(styled, name):
    assert_tidy(sweep_of(name))


def test_a_sweep_line_runs_in_order_of_the_key(styled):
    (line,) = sweep_of("number").axes[0].lines
    assert list(line.get_xdata()) == [0, 15.27, 30]
    assert list(line.get_ydata()) == pytest.approx([17.5, 30, 5])


def test_a_sweep_without_percentages_shows_amounts(styled):
    figure = sweep_of("number", saving_share=float("nan"))
    assert "Cost saved, USD" in words_of(figure)
    assert list(figure.axes[0].lines[0].get_ydata()) == pytest.approx([175, 300, 50])


def test_a_heat_map_puts_each_point_in_its_cell(styled):
    (mesh,) = sweep_of("two numbers").axes[0].collections
    by_tax_and_size = 100 * made_up_totals(72)["saving_share"].to_numpy().reshape(9, 8)
    assert mesh.get_array().data == pytest.approx(by_tax_and_size.T)


def test_the_triangle_puts_each_pure_type_in_its_corner(styled):
    areas = SWEEPS["mix of three"]
    saving_share = areas.to_numpy() @ [0.1, 0.2, 0.7] / 200_000
    ax = sweep_of("mix of three", saving_share=saving_share).axes[0]
    written = {tuple(round(c, 2) for c in text.get_position()): text.get_text() for text in ax.texts}
    assert [written[corner] for corner in [(0.5, 0.87), (0, 0), (1, 0)]] == ["10.0", "20.0", "70.0"]


def test_approximate_results_are_labelled(tmp_path, styled):
    for exact in (True, False):
        results = CaseResults.of_folder(made_up_case(tmp_path / str(exact), ["A", "B"], exact=exact))
        for chart in itertools.islice(case_charts(results), 4):
            assert ("Approximate" in words_of(chart.figure)) != exact, chart.name


def test_a_shortened_name_keeps_both_ends():
    short = wrap(AWKWARD_LABELS[0], 2.0)
    assert short.startswith("St Bartholomew's") and short.endswith("building 7") and "…" in short
    assert short.count("\n") == 1 and width_in(short) <= 2.0
    assert wrap("Pro\x001\t", 2.0) == "Pro 1"


def test_a_missing_font_is_reported_once(monkeypatch, caplog):
    monkeypatch.setattr(style, "_installed_cjk_fonts", list)
    style._warn_of_missing_font.cache_clear()
    with caplog.at_level(logging.WARNING):
        for text in ("Müller", "大连", "小区"):
            with style.house_style([text]):
                assert len(caplog.records) == (text != "Müller")
    assert "Noto Sans CJK" in caplog.text


def test_svg_files_hold_users_text_as_text(tmp_path, styled):
    labels = ["_annex $5 and $6", "<b>A & B</b>", "Ελλάδα 大连"]
    charts = {c.name: c for c in case_charts(CaseResults.of_folder(made_up_case(tmp_path, labels)))}
    for name in ("saving", "allocations", "demand", "sharing", "dispatch"):
        save_figure(charts[name].figure, tmp_path / "a.png", tmp_path / "a.svg")
        texts = ElementTree.parse(tmp_path / "a.svg").iter("{http://www.w3.org/2000/svg}text")
        assert set(labels) <= {text.text for text in texts}, name


def test_a_figure_can_be_changed_with_plain_calls(styled):
    figure = sweep_of("number")
    figure.axes[0].set_title("My title")
    figure.axes[0].set_xticks([10], ["ten"])
    assert {"My title", "ten"} <= {text for text, *_ in drawn_texts(figure)}
