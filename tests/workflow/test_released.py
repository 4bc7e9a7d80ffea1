"""What version 0.1.0 made still runs, and its results are never stale, wherever the folder has been."""

import json
import os
import shutil

import openpyxl
import pytest
from pytest import approx

import commonwatt
from tests.cases import REFERENCE, read_column, read_rows
from tests.workflow.in_process import write_tables
from tests.workflow.studies import build, edit, solves

RELEASED = REFERENCE / "released"
CASE = "config/cases/street.yaml"


@pytest.fixture(scope="module")
def built(tmp_path_factory):
    """The released study, run again over its old results. Also what the run printed."""
    study = shutil.copytree(RELEASED, tmp_path_factory.mktemp("released") / "my study")
    return study, build(study, "all", "sweep-sell")[0]


@pytest.fixture
def copied(built, tmp_path):
    """As after a clone: without `.snakemake`."""
    return shutil.copytree(built[0], tmp_path / "{copy}", ignore=shutil.ignore_patterns(".snakemake"))


def header(path):
    return path.read_text(encoding="utf-8").splitlines()[0].split(",")


def backdate(path):
    os.utime(path, (1e9, 1e9))


def test_every_file_and_column_is_in_place(built):
    for name in ("street/*.csv", "study.csv", "sweeps/sell/*.csv"):
        for old in (RELEASED / "results").glob(name):
            assert header(built[0] / old.relative_to(RELEASED))[: len(header(old))] == header(old), old.name
    for old in (RELEASED / "results/street").glob("*.json"):
        new = built[0] / old.relative_to(RELEASED)
        assert json.loads(old.read_text()).keys() <= json.loads(new.read_text(encoding="utf-8")).keys()
    for name in ("street/statements.xlsx", "street/report.html", "study.html", "sweeps/sell/sweep.png"):
        assert (built[0] / "results" / name).stat().st_size
    for table, keys in (("street/coalitions.csv", ["coalition"]), ("study.csv", ["case"])):
        old, new = (read_column(root / "results" / table, "cost", *keys) for root in (RELEASED, built[0]))
        assert new == approx(old, abs=1e-3)


def test_the_released_excel_case_gives_the_same_bills(tmp_path):
    write_tables(RELEASED / "config/cases/book.xlsx", tmp_path, overrides={"solver.fast_path": True})
    for table, keys in (("coalitions.csv", ["coalition"]), ("allocations.csv", ["method", "player"])):
        old, new = (
            read_column(root / table, "cost", *keys) for root in (RELEASED / "results/book", tmp_path)
        )
        # Bills at internal prices depend on which of several equally cheap schedules is found.
        fixed = {key: cost for key, cost in old.items() if "internal_prices" not in key}
        assert old.keys() <= new.keys() and {key: new[key] for key in fixed} == approx(fixed, abs=0.1)


def test_released_results_open_as_they_are():
    results = commonwatt.open_results(RELEASED / "results/street")
    assert results.case["members"] == list(results.members["member"]) == ["007", "Shop"]
    assert results.coalitions["gain"].max() == approx(results.game["surplus"])


def test_a_run_says_little_and_a_second_does_nothing(built):
    study, printed = built
    assert len(printed.splitlines()) < 40 and "Finished jobid" not in printed
    assert printed.splitlines()[-1] == "Open results/study.xlsx, results/study.html"
    printed, rules = build(study, "results/street/fairness.xlsx", "results/sweeps/sell/sweep.csv")
    saving = json.loads((study / "results/street/game.json").read_text())["surplus"]
    assert not rules and "Nothing to be done" in printed and f"{saving:.2f} EUR" in printed


def test_an_edited_price_counts_in_a_copy(copied):
    before = read_column(copied / "results/street/coalitions.csv", "cost", "coalition")
    edit(copied / CASE, "heat_buy: 0.12", "heat_buy: 0.15")
    backdate(copied / CASE)
    assert solves(build(copied, "results/street/coalitions.csv")[1])
    after = read_column(copied / "results/street/coalitions.csv", "cost", "coalition")
    assert after["007"] - before["007"] == approx(0.03 * 32)  # it buys all of its 32 kWh of heat


def test_the_study_workbook_follows_what_its_table_does_not_show(copied):
    def cells():
        book = openpyxl.load_workbook(copied / "results/study.xlsx")
        return [list(sheet.values) for sheet in book]

    before, table = cells(), read_rows(copied / "results/study.csv")
    edit(copied / CASE, "fee_per_kwh: 0.01", "fee_per_kwh: 0.01, internal_prices: {electricity: 0.1}")
    assert not solves(build(copied, "results/study.csv")[1])
    assert read_rows(copied / "results/study.csv") == table
    for path in (copied / "results").rglob("*"):
        backdate(path)
    shutil.rmtree(copied / ".snakemake")
    assert "study_workbook" in build(copied, "results/study.xlsx")[1]
    assert cells() != before
