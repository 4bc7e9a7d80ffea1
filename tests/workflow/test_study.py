"""Real Snakemake runs in a study made by `commonwatt init`."""

import os
import shutil

import openpyxl
import pytest
from pytest import approx

from commonwatt.results.names import CSV_SCHEDULES, PARQUET_SCHEDULES, TABLES, WORKBOOKS
from tests.cases import REFERENCE, ROOT, read_column, read_rows, run
from tests.workflow.studies import build, edit, solves

TARGET = "results/case1/fairness.xlsx"


def test_case1_and_what_a_change_reruns(tmp_path):
    study, code = tmp_path / "my study", tmp_path / "the code"
    run("commonwatt", "init", study)
    for part in ("src", "rules", "scripts"):
        shutil.copytree(ROOT / part, code / part)
    package, env = code / "src/commonwatt", os.environ | {"PYTHONPATH": str(code / "src")}

    printed, rules = build(study, TARGET, env=env)
    assert solves(rules) and "23.41%" in printed and printed.endswith(f"Open {TARGET}\n")
    out = study / "results/case1"
    assert {*TABLES, *WORKBOOKS, *CSV_SCHEDULES} <= {path.name for path in out.iterdir()}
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

    assert "solve_costs" not in build(study, "results/case2/fairness.csv", env=env)[1]
    assert "no surplus" in read_rows(study / "results/case2/fairness.csv")[0]["note"]
    edit(package / "dispatch/model/equations.py", '"""', '"""Edited. ')
    edit(study / "config/cases/case1.yaml", "currency:", "schedule_files: parquet\ncurrency:")
    assert solves(build(study, TARGET, env=env)[1]) == solves(rules)
    assert {path.name for path in out.iterdir()} & {*CSV_SCHEDULES, *PARQUET_SCHEDULES} == {
        *PARQUET_SCHEDULES
    }
    shutil.rmtree(study / "results/_cache")
    edit(package / "report/findings.py", '"""', '"""Edited. ')
    assert build(study, TARGET, env=env)[1] == ["workbooks"]


def test_a_comparison_and_a_sweep_from_config_alone(tmp_path):
    run("commonwatt", "init", tmp_path)
    with (tmp_path / "config/cases/case1.yaml").open("a") as case:
        case.write("solver: {fast_path: true}\n")
    sweep = "{base: case1, values: {members.Pro1.equipment.battery.kwh: [0, 200]}}"
    (tmp_path / "config/config.yaml").write_text(
        f"comparisons: {{Mine: [case1, case1-heat]}}\nsweeps: {{battery: {sweep}}}"
    )
    rules = build(tmp_path, "results/study.csv", "results/sweeps/battery/sweep.csv")[1]
    # One point is case1, two cases share `alone`, and three are compared with own control.
    assert rules.count("prepare") == 4 and solves(rules) == 11
    shares = read_column(tmp_path / "results/study.csv", "saving_share", "case")
    assert shares == approx({"case1": 0.2341, "case1-heat": 0.1030}, abs=5e-5)
    costs = read_column(
        tmp_path / "results/sweeps/battery/sweep.csv", "cost", "members.Pro1.equipment.battery.kwh"
    )
    assert costs["200"] == approx(7299.82, abs=0.02) and costs["0"] > costs["200"]


def test_a_failed_job_gives_its_cause_once(tmp_path):
    run("commonwatt", "init", tmp_path)
    edit(
        tmp_path / "config/cases/case1.yaml",
        "  Pro1:\n",
        "  Pro1:\n    connection: {electricity_import_kw: 1}\n",
    )
    printed = run("snakemake", "-c2", TARGET, cwd=tmp_path, succeeds=False)
    assert printed.count("error: Pro1 cannot meet") == 1 and len(printed.splitlines()) < 12


def test_building_mixes_keep_the_total_area(monkeypatch):
    from commonwatt.case.written.load import load_case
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
