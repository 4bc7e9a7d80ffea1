"""What we use of Snakemake's internals, on a workflow of one rule.

A failure here means that Snakemake has changed: mend the part of workflow/internals.py that the test names.
"""

import json
import re

import pytest

from tests.cases import run

SNAKEFILE = """
import atexit, json
from pathlib import Path
from commonwatt.workflow import internals

engine, seen = internals.Engine(workflow), {"events": {}, "nothing_to_do": False}
atexit.register(lambda: Path("seen.json").write_text(json.dumps(seen, default=str)))

def is_shown(record):
    seen["events"][str(getattr(record, "event", None))] = vars(record)
    seen["nothing_to_do"] |= internals.says_nothing_to_do(record)
    return False

def is_stale(rule, wildcards):
    seen["receipt"] = engine.receipt_of(rule, wildcards)
    seen["mode"] = engine.is_scheduler, engine.is_local, engine.runs_jobs, engine.is_verbose
    engine.limit_by_default("ours", 3)
    engine.limit_by_default("theirs", 3)
    return "stale" in config

internals.filter_terminal(is_shown)

wildcard_constraints:
    case="[a-z]+"

onstart:
    seen["targets"], seen["parallel_jobs"] = engine.targets(), engine.parallel_jobs

rule all:
    input: "a.txt"

rule write:
    output: "{case}.txt"
    log: receipt="{case}.json"
    params: fixed=1, own=lambda wildcards: wildcards.case
    shell: "echo built > {output}; exit " + str(config.get("status", 0))

engine.force_jobs(is_stale)
"""


@pytest.fixture(scope="module")
def runs(tmp_path_factory):
    """What each run saw and printed, and what it left of an edited result."""
    folder = tmp_path_factory.mktemp("internals")
    (folder / "Snakefile").write_text(SNAKEFILE)
    found = {}
    for name, arguments in {
        "current": [],
        "dry": ["-n", "-p", "--config", "stale=1"],
        "stale": ["all", "b.txt", "--resources", "theirs=5", "--config", "stale=1"],
        "failed": ["--config", "stale=1", "status=1"],
    }.items():
        result = folder / "a.txt"
        result.write_text("edited")
        printed = run("snakemake", "-c2", *arguments, cwd=folder, succeeds=name != "failed")
        found[name] = json.loads((folder / "seen.json").read_text())
        found[name] |= {"printed": printed, "result": result.exists() and result.read_text().strip()}
    return found


def test_force_jobs(runs):
    assert [runs[name]["result"] for name in ("current", "dry", "stale")] == ["edited", "edited", "built"]


def test_receipt_of(runs):
    assert runs["current"]["receipt"] == ["a.json", {"fixed": 1, "own": "a"}]


def test_the_properties_of_the_engine(runs):
    assert runs["stale"]["mode"] == [True, True, True, False]
    assert runs["dry"]["mode"][2:] == [False, True]
    assert runs["stale"]["parallel_jobs"] == 2


def test_targets(runs):
    assert runs["stale"]["targets"] == ["a.txt", "b.txt"]


def test_limit_by_default(runs):
    limits = runs["stale"]["events"]["resources_info"]["msg"]
    assert re.search(r"ours\D+3", limits) and re.search(r"theirs\D+5", limits)


def test_filter_terminal(runs):
    assert "job_info" in runs["stale"]["events"] and "a.txt" not in runs["stale"]["printed"]


def test_says_nothing_to_do(runs):
    assert [name for name in runs if runs[name]["nothing_to_do"]] == ["current"]


def test_the_log_events_that_the_console_follows(runs):
    failed = runs["failed"]["events"]
    assert {"workflow_started", "error", "job_error"} <= failed.keys()
    assert [failed["job_info"][name] for name in ("jobid", "rule_name", "log")] == [1, "write", ["a.json"]]
    assert failed["job_error"]["jobid"] == 1
    assert runs["stale"]["events"]["job_finished"]["job_id"] in range(3)
