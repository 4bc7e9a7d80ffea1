"""Real Snakemake runs in a study made by `commonwatt init`."""

import os
import re
import shutil

import openpyxl
import pytest
from pytest import approx

from tests.cases import REFERENCE, ROOT, read_column, read_rows, run

TARGET = "results/case1/fairness.xlsx"


def jobs(printed):
    """The rules of the finished jobs."""
    return re.findall(r"Finished jobid: \d+ \(Rule: (\S+)\)", printed)


def solves(printed):
    return sum(rule.startswith("solve") for rule in jobs(printed))


def edit(path, old, new):
    assert old in path.read_text()
    path.write_text(path.read_text().replace(old, new, 1))


def test_case1_and_what_a_change_reruns(tmp_path):
    study, package = tmp_path / "my study", tmp_path / "code/commonwatt"
    run("commonwatt", "init", study)
    shutil.copytree(ROOT / "src/commonwatt", package)

    def build(*targets):
        return run(
            "snakemake",
            "-c2",
            *(targets or [TARGET]),
            cwd=study,
            env=os.environ | {"PYTHONPATH": str(package.parent)},
        )

    assert solves(build()) == 7
    out = study / "results/case1"
    costs = read_column(out / "coalitions.csv", "cost", "coalition")
    assert costs == approx(read_column(REFERENCE / "dalian.costs.csv", "cost", "coalition"), abs=0.02)
    found = read_column(out / "allocations.csv", "cost", "method", "player")
    for key, cost in read_column(REFERENCE / "dalian.allocations.csv", "cost", "method", "player").items():
        assert found[key] == approx(cost, abs=0.1)
    transfers = read_column(out / "settlement.csv", "transfer", "method", "player")
    for rule in {rule for rule, _ in found}:
        assert sum(amount for key, amount in transfers.items() if key[0] == rule) == approx(0, abs=1e-6)
    summary = " ".join(
        str(cell) for row in openpyxl.load_workbook(study / TARGET).worksheets[0].values for cell in row
    )
    assert "23.41%" in summary

    assert "Nothing to be done" in build()
    assert solves(build("results/case2/fairness.csv")) == 0
    assert "no surplus" in read_rows(study / "results/case2/fairness.csv")[0]["note"]
    edit(package / "report/findings.py", '"""', '"""Edited. ')
    assert jobs(build()) == ["workbooks"]
    edit(study / "config/cases/case1.yaml", "chp: {kw: 1600}", "chp: {kw: 900}")
    assert solves(build("results/case1/coalitions.csv")) == 4
    changed = read_column(out / "coalitions.csv", "cost", "coalition")
    assert changed["Pro1+Pro2"] == costs["Pro1+Pro2"] and changed["Pro1+Pro3"] > costs["Pro1+Pro3"] + 1
    edit(package / "dispatch/technologies.py", '"""', '"""Edited. ')
    assert solves(build("results/case1/coalitions.csv")) == 7


def test_a_comparison_and_a_sweep_from_config_alone(tmp_path):
    run("commonwatt", "init", tmp_path)
    with (tmp_path / "config/cases/case1.yaml").open("a") as case:
        case.write("solver: {fast_path: true}\n")
    sweep = "{base: case1, values: {members.Pro1.equipment.battery.kwh: [0, 200]}}"
    (tmp_path / "config/config.yaml").write_text(
        f"comparisons: {{Mine: [case1, case1-heat]}}\nsweeps: {{battery: {sweep}}}"
    )
    run("snakemake", "-c2", cwd=tmp_path)
    shares = read_column(tmp_path / "results/study.csv", "saving_share", "case")
    assert shares == approx({"case1": 0.2341, "case1-heat": 0.1030}, abs=5e-5)
    assert "10.30%" in (tmp_path / "results/study.html").read_text(encoding="utf-8")
    assert solves(run("snakemake", "-c2", "sweep-battery", cwd=tmp_path)) == 3  # one point is case1
    costs = read_column(
        tmp_path / "results/sweeps/battery/sweep.csv", "cost", "members.Pro1.equipment.battery.kwh"
    )
    assert costs["200"] == approx(7299.82, abs=0.02) and costs["0"] > costs["200"]


def test_building_mixes_keep_the_total_area(monkeypatch):
    from commonwatt.case.load import load_case
    from commonwatt.workflow.study import load_study

    monkeypatch.chdir(ROOT)
    study = load_study()
    mixes = {
        tuple(
            sum(member.floor_area_m2.values())
            for member in load_case(*study.point_source("building-mix", point)).spec.members.values()
        )
        for point in study.points("building-mix")
    }
    assert (
        len(mixes) == 21 and {sum(mix) for mix in mixes} == {200_000} and (50_000, 100_000, 50_000) in mixes
    )


@pytest.mark.parametrize(
    ("target", "message"), [("results/cas1/fairness.xlsx", "'case1'"), (TARGET, "tax_per_t")]
)
def test_bad_input_stops_snakemake_with_one_message(tmp_path, target, message):
    run("commonwatt", "init", tmp_path)
    edit(tmp_path / "config/cases/case1.yaml", "tax_per_t:", "tax_per_ton:")
    printed = run("snakemake", "-c2", target, cwd=tmp_path, succeeds=False)
    assert message in printed and printed.count("error:") == 1 and "Traceback" not in printed
