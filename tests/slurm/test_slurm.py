import subprocess

import pytest
from pytest import approx

from benchmarks.communities import write_community
from commonwatt.workflow.tasks.cache import Cache
from tests.cases import read_column, run

# The test cluster has no accounting database, so job states come from squeue.
QUICK = (
    "--slurm-status-command",
    "squeue",
    "--slurm-init-seconds-before-status-checks",
    2,
    "--seconds-between-status-checks",
    2,
)


@pytest.mark.slurm
def test_slurm_gives_the_results_of_a_local_run(tmp_path):
    cases = ("case1", "eight", "generated")
    targets = [f"results/{case}/fairness.xlsx" for case in cases]
    eight = write_community(tmp_path / "eight", 8)
    for place, options in (("local", ("-c2",)), ("cluster", ("--profile", "profiles/slurm", *QUICK))):
        run("commonwatt", "init", tmp_path / place)
        (tmp_path / place / "config/cases/eight.yaml").write_text(f"extends: {eight}")
        (tmp_path / place / "config/cases/generated.yaml").write_text(
            "extends: eight.yaml\ngame: {method: generate}"
        )
        run("snakemake", *targets, *options, cwd=tmp_path / place)
    states = subprocess.run(
        ["squeue", "-h", "-t", "all", "-o", "%T"], capture_output=True, text=True, check=True
    ).stdout
    cache = Cache(tmp_path / "cluster/results/_cache")
    assert set(states.split()) == {"COMPLETED"}
    assert len(states.split()) == len(list((cache.folder / "solved").iterdir())) > 10
    assert cache.as_scheduled().parallel_jobs == 100  # the profile's, not the node's cores
    for case in cases:
        for table, keys in (("coalitions.csv", ["coalition"]), ("allocations.csv", ["method", "player"])):
            local, cluster = (
                read_column(tmp_path / place / "results" / case / table, "cost", *keys)
                for place in ("local", "cluster")
            )
            assert cluster == approx(local, abs=0.02)
