import re
import sys
from subprocess import check_output

import numpy as np
import pandas as pd
import pytest
from pytest import approx

import commonwatt
from commonwatt.cli import main
from tests.cases import ROOT, write_case


def test_importing_the_package_loads_no_library():
    code = "import sys, commonwatt; print(*sys.modules)"
    assert not {"numpy", "pydantic", "snakemake"} & set(
        check_output([sys.executable, "-c", code], text=True).split()
    )


def test_the_examples_of_the_manual(tmp_path, monkeypatch):
    """A line that ends in `# value` must give that value."""
    assert main(["init", str(tmp_path)]) == 0
    monkeypatch.chdir(tmp_path)
    with (tmp_path / "config/cases/case1.yaml").open("a") as case:
        case.write("solver: {fast_path: true}\n")  # fewer jobs
    page = (ROOT / "docs/python.md").read_text(encoding="utf-8")
    code = "\n".join(re.findall(r"```python\n(.*?)```", page, re.DOTALL))
    code, checked = re.subn(r"(?m)^(\S.*?)  # (.*)$", r"assert (\1) == approx(\2, abs=0.02)", code)
    exec(code, {"approx": approx})
    assert checked >= 5


def test_allocate_equals_the_command_and_writes_nothing(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    found = commonwatt.allocate({"007": 1, ("NA",): np.float64(2), frozenset(("007", "NA")): 7}, "profit")
    assert not list(tmp_path.iterdir())
    assert list(found.allocations.query("method == 'shapley'")["profit"]) == approx([3, 4])
    (tmp_path / "game.csv").write_text("coalition,profit\n007,1\nNA,2\n007+NA,7\n")
    assert main(["allocate", "game.csv", "--out", "out"]) == 0
    written = commonwatt.open_results("out")
    assert found.names == written.names and found.game == written.game
    for name in ("allocations", "core", "fairness"):
        pd.testing.assert_frame_equal(getattr(found, name), getattr(written, name))


@pytest.mark.parametrize(
    ("game", "message"),
    [
        ({}, "no coalition"),
        ({"A": 1, "B": 2}, "missing: 'A\\+B'"),
        ({"A": 1, "B": 1, "A+B": 1, "B + A": 2}, "repeated"),
        ({"A": 1, "B": 1, "A+B": 1, "Total": 3}, "missing"),
        ({"A": float("nan")}, "not a finite number"),
        ({"A": "1"}, "not a finite number"),
        ({"=A": 1}, "formula"),
        ({("A+B",): 1}, "holds \\+"),
        ([1, 2], "is a mapping"),
    ],
)
def test_a_bad_game_is_refused(game, message):
    with pytest.raises(commonwatt.InputError, match=message):
        commonwatt.allocate(game)


@pytest.mark.parametrize(
    ("change", "options", "message"),
    [
        ({"carbon": {"tax": 3}}, {}, "tax_per_t"),
        ({"weather": pd.Series([1.0])}, {}, "not Series"),
        ({"weather": "nowhere.csv"}, {}, "no file"),
        ({}, {"cores": 0}, "positive whole number"),
    ],
)
def test_a_bad_case_is_refused_before_anything_is_written(tmp_path, change, options, message):
    with pytest.raises(commonwatt.InputError, match=message):
        commonwatt.run({"extends": ROOT / "config/cases/case1.yaml", **change}, tmp_path / "out", **options)
    assert not (tmp_path / "out").exists()


def test_a_failed_job_raises_its_own_error(tmp_path):
    members = {"A": {"electricity": 10, "connection": {"electricity_import_kw": 4}}, "B": {"electricity": 1}}
    with pytest.raises(
        commonwatt.SolveError, match=r"^A cannot meet its electricity demand alone: it is 6 kW"
    ):
        commonwatt.run(write_case(tmp_path, members), tmp_path / "out")
    assert not (tmp_path / "out/coalitions.csv").exists()
