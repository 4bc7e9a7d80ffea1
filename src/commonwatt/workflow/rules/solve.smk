# Tasks are named by a hash of all that they depend on, the model's code included.
# So their inputs are `ancient`, and cases that hold the same coalition share its job.


rule solve:
    input:
        task=ancient(f"{CACHE}/tasks/{{stage}}-{{key}}.npz"),
        needs=lambda wildcards: [ancient(path) for path in project.needs(wildcards)],
    output:
        f"{CACHE}/solved/{{stage}}-{{key}}.npz",
    log:
        f"{CACHE}/logs/{{stage}}-{{key}}.log",
    wildcard_constraints:
        stage="alone|together|costs|what_if|days|learn|search|sample|verdict",
    resources:
        mem_mb=lambda _, attempt: 3000 * attempt,
        runtime=lambda wildcards, attempt: project.budget_minutes(wildcards) * attempt + 15,
        parallel_jobs=lambda _: workflow.nodes if workflow.non_local_exec else workflow.cores,
    shell:
        "{STEP} {log:q} solve.solve {CACHE} {wildcards.stage}-{wildcards.key} {resources.parallel_jobs}"
