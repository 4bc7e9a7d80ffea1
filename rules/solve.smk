# Tasks are named by a hash of all that they depend on, the model's code included. So their inputs are
# `ancient`, they need no receipt, and cases that hold the same coalition share its job.
# With `script:`, Snakemake would solve everything again whenever an installation gave the script a new date.

import sys

from commonwatt.storage.places import TOP

SOLVE = [sys.executable, "-P", str(TOP / "scripts/solve.py")]


rule solve_schedules:
    """Members alone, and everybody together."""
    input:
        task=ancient(f"{CACHE}/tasks/{{kind}}-{{key}}.npz"),
        needs=project.needs,
    output:
        result=f"{CACHE}/solved/{{kind}}-{{key}}.npz",
    log:
        f"{CACHE}/logs/{{kind}}-{{key}}.log",
    benchmark:
        f"{CACHE}/logs/{{kind}}-{{key}}.tsv"
    wildcard_constraints:
        kind="alone|together",
    resources:
        mem_mb=lambda wildcards, attempt: project.task_mb(wildcards, on_cluster=1500) * attempt,
        runtime=lambda _, attempt: 30 * attempt**2,
    shell:
        "{SOLVE:q} {input.task:q} {output.result:q} {log:q}"


# A batch of coalitions, or everybody with other sizes and prices.
use rule solve_schedules as solve_costs with:
    wildcard_constraints:
        kind="costs|what_if|departures",
    resources:
        mem_mb=lambda wildcards, attempt: project.task_mb(wildcards, on_cluster=1500) * attempt,
        runtime=lambda _, attempt: 60 * attempt**2,


# A stage of a game that is too large to enumerate, or a scenario with a game of its own.
use rule solve_schedules as generate with:
    wildcard_constraints:
        kind="days|learn|search|sample|verdict|scenario",
    resources:
        mem_mb=lambda wildcards, attempt: project.task_mb(wildcards, on_cluster=3000) * attempt,
        runtime=lambda wildcards, attempt: project.budget_minutes(wildcards) * attempt + 15,
