"""`commonwatt run`, from end to end."""

import json
import os
import re
import shlex
import signal
import subprocess
import sys
import time

import numpy as np
import openpyxl
from pytest import approx

from benchmarks.communities import write_community
from commonwatt.report.tables import read_table
from tests.cases import ROOT, read_column, read_rows, run, write_case
from tests.workflow.in_process import write_tables


def solved_by_batches(out):
    logs = list((out / "_cache/logs").glob("costs-*.log"))
    count = sum(int(number) for log in logs for number in re.findall(r"solved (\d+)", log.read_text()))
    for log in logs:
        log.unlink()
    return count


def test_a_killed_run_resumes_and_a_changed_member_costs_half(tmp_path):
    case, out = write_community(tmp_path / "in", 10, seed=0), tmp_path / "out"
    command = [sys.executable, "-m", "commonwatt", "run", str(case), "--out", str(out), "-c", "1"]
    with subprocess.Popen(command, start_new_session=True, stderr=subprocess.DEVNULL) as process:
        while not list(out.glob("_cache/costs/*/[!.]*.npy")):
            assert process.poll() is None
            time.sleep(0.02)
        os.killpg(process.pid, signal.SIGKILL)
    assert not (out / "coalitions.csv").exists()
    kept = sum(len(np.load(path)) for path in out.glob("_cache/costs/*/[!.]*.npy"))
    solved_by_batches(out)
    run("commonwatt", "run", case, "--out", out, "-c", 2)
    assert kept > 0 and solved_by_batches(out) == 2**10 - 12 - kept
    write_tables(case, tmp_path / "whole")
    for table, keys in (("coalitions.csv", ["coalition"]), ("allocations.csv", ["method", "player"])):
        assert read_column(out / table, "cost", *keys) == approx(
            read_column(tmp_path / "whole" / table, "cost", *keys), abs=0.05
        )

    case.write_text(case.read_text().replace("M05.csv", "M06.csv"))
    run("commonwatt", "run", case, "--out", out, "-c", 2)
    assert solved_by_batches(out) == 2**9 - 2


def test_settlement_by_hand_with_awkward_names(tmp_path):
    members = {
        "007": {"pv": 10, "label": "=1+1"},
        "张 三": {"electricity": 10},
        "$(touch x)": {"electricity": 0},
    }
    case = write_case(
        tmp_path, members, sharing={"operator": "Co-op", "fee_per_kwh": 0.01}, schedules=["张 三 + 007"]
    )
    out = tmp_path / "out put; x"
    assert "48.00 EUR" in run("commonwatt", "run", case, "--out", out, "--solver", "highs")
    transfers = read_column(out / "settlement.csv", "transfer", "method", "player")
    players = ("Co-op", *members)
    # 240 kWh pass at 0.2, with a fee of 0.01 on each side. By Shapley value three players share 48.
    assert [transfers["internal_prices", player] for player in players] == approx(
        [-4.8, -45.6, 50.4, 0], abs=1e-4
    )
    assert [transfers["shapley", player] for player in players] == approx([-16, -40, 56, 0], abs=1e-4)
    assert read_column(out / "sharing.csv", "kw", "time", "member", "carrier")[
        "07:00", "张 三", "electricity"
    ] == approx(10)
    assert read_column(out / "members.csv", "shapley_emissions_t", "member")["007"] == approx(-0.06)
    assert {row["coalition"] for row in read_rows(out / "dispatch_requested.csv")} == {"007+张 三"}
    assert read_rows(out / "members.csv")[0]["label"] == "'=1+1"
    assert read_table(out / "members.csv")["label"][0] == "=1+1"
    cells = [cell for sheet in openpyxl.load_workbook(out / "fairness.xlsx") for row in sheet for cell in row]
    assert {cell.data_type for cell in cells if cell.value == "=1+1"} == {"s"}

    settlement = (out / "settlement.csv").read_bytes()
    for name in ("settlement.csv", "dispatch.csv"):
        (out / name).unlink()
    (out / "bills.csv").write_text("member\n")
    run("commonwatt", "run", case, "--out", out, "--solver", "highs")
    assert (out / "settlement.csv").read_bytes() == settlement
    assert read_rows(out / "dispatch.csv") and read_rows(out / "bills.csv")


def test_two_runs_into_one_folder_never_print_each_other(tmp_path):
    runs = {}
    for kw, saving in ((10, "48.00 EUR"), (5, "24.00 EUR")):
        (tmp_path / str(kw)).mkdir()
        case = write_case(tmp_path / str(kw), {"A": {"pv": 10}, "B": {"electricity": kw}})
        command = [sys.executable, "-m", "commonwatt", "run", case, "--out", tmp_path / "out"]
        runs[saving] = subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True)
    for saving, process in runs.items():
        printed = process.communicate()[0]
        assert ("Another run is working" if process.returncode else f"saves {saving}") in printed
    assert 0 in [process.returncode for process in runs.values()]


def test_results_never_overwrite_other_files(tmp_path):
    case = write_case(tmp_path, {"A": {"electricity": 1}})
    assert "Choose another --out" in run("commonwatt", "run", case, "--out", tmp_path, succeeds=False)


def test_a_generated_game_has_the_same_tables_and_values(tmp_path):
    for method in ("enumerate", "generate"):
        case = write_community(tmp_path / "in", 7, seed=2, game={"method": method})
        if method == "generate":
            run("commonwatt", "run", case, "--out", tmp_path / method, "-c", 2)
        else:
            write_tables(case, tmp_path / method)
        assert json.loads((tmp_path / method / "game.json").read_text())["method"] == method
    exact = read_column(tmp_path / "enumerate/allocations.csv", "gain", "method", "player")
    rows = read_rows(tmp_path / "generate/allocations.csv")
    assert len(rows) == len(exact)
    widest = max(
        float(row["gain_high"]) - float(row["gain_low"]) for row in rows if row["method"] == "shapley"
    )
    for row in rows:
        is_sampled = row["method"] in ("shapley", "nearest_stable")  # the second follows the first
        assert row["exact"] == str(not is_sampled).lower()
        width = widest if is_sampled else 0.0
        assert float(row["gain"]) == approx(exact[row["method"], row["player"]], abs=0.1 + width)
    verdicts = [
        [row["in_core"] for row in read_rows(tmp_path / name / "fairness.csv")]
        for name in ("enumerate", "generate")
    ]
    assert verdicts[0] == verdicts[1]
    assert "approximate" in (tmp_path / "generate/report.html").read_text(encoding="utf-8")


def test_the_walkthrough(tmp_path):
    page = (ROOT / "docs/walkthrough.md").read_text(encoding="utf-8")
    folder, ran = tmp_path, 0
    for command, shown in re.findall(r"^\$ (.*)\n((?:(?!\$ |```).*\n)*)", page, re.MULTILINE):
        program, *arguments = shlex.split(command)
        if program == "cd":
            folder /= arguments[0]
            continue
        if program == "cat":
            printed = (folder / arguments[0]).read_text(encoding="utf-8")
        else:
            printed = " ".join(run(program, *arguments, cwd=folder, succeeds="error:" not in shown).split())
        for line in shown.splitlines():
            assert line == "..." or " ".join(line.split()) in printed
        ran += 1
    assert ran >= 6 and (folder / "results/year/fairness.xlsx").exists()
    example = "".join(
        (ROOT / f"config/{name}.yaml").read_text(encoding="utf-8")
        for name in ("cases/netted", "cases/synthetic-year", "bills")
    )
    assert all(block in example for block in re.findall(r"```yaml\n(.*?)```", page, re.DOTALL))
