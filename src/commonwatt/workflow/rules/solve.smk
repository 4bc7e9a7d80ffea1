# Tasks are named by a hash of all that they depend on, the model's code included.
# So their inputs are `ancient`, and cases that hold the same coalition share its job.


rule solve_schedules:
    input:
        task=ancient(f"{CACHE}/tasks/schedules-{{key}}.npz"),
    output:
        f"{CACHE}/solved/schedules-{{key}}.npz",
    log:
        f"{CACHE}/logs/schedules-{{key}}.log",
    resources:
        mem_mb=lambda _, attempt: 1500 * attempt,
        runtime=lambda _, attempt: 30 * attempt**2,
    shell:
        "{STEP} {log:q} solve.solve {CACHE} schedules-{wildcards.key}"


rule solve_costs:
    input:
        task=ancient(f"{CACHE}/tasks/costs-{{key}}.npz"),
    output:
        f"{CACHE}/solved/costs-{{key}}.npz",
    log:
        f"{CACHE}/logs/costs-{{key}}.log",
    resources:
        mem_mb=lambda _, attempt: 1500 * attempt,
        runtime=lambda _, attempt: 60 * attempt**2,
    shell:
        "{STEP} {log:q} solve.solve {CACHE} costs-{wildcards.key}"


rule generate:
    """A stage of a game that is too large to enumerate."""
    input:
        task=ancient(f"{CACHE}/tasks/{{stage}}-{{key}}.npz"),
        needs=lambda wildcards: [ancient(path) for path in project.needs(wildcards)],
    output:
        f"{CACHE}/solved/{{stage}}-{{key}}.npz",
    log:
        f"{CACHE}/logs/{{stage}}-{{key}}.log",
    wildcard_constraints:
        stage="learn|search|sample|verdict",
    resources:
        mem_mb=lambda _, attempt: 3000 * attempt,
        runtime=lambda wildcards, attempt: project.budget_minutes(wildcards) * attempt + 15,
        parallel_jobs=lambda _: workflow.nodes if workflow.non_local_exec else workflow.cores,
    shell:
        "{STEP} {log:q} solve.solve {CACHE} {wildcards.stage}-{wildcards.key} {resources.parallel_jobs}"
