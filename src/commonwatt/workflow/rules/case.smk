# One case: prepare > (solve) > assemble > allocate > evaluate > report.


def in_case(*names):
    return [CASE + name for name in names]


def solved_tasks(wildcards):
    prepared = checkpoints.prepare.get(**wildcards)
    return project.results_planned_in(prepared.output.tasks)


checkpoint prepare:
    output:
        in_case("case.json", "case.resolved.yaml", "assumptions.csv", "gaps.csv"),
        in_case("typical_days.csv", "steps.csv", "work/plan.npz", "work/inputs.json"),
        # Inside the cache, so that deleting the cache has the tasks written again.
        tasks=f"{CACHE}/plans/{project.case_name}.json",
    log:
        CASE + "logs/prepare.log",
    localrule: True
    params:
        folder=project.case_folder,
        source=project.source,
        content=project.content_hash,
        code=code_hash(
            "case", "files", "workflow/tasks", "workflow/steps/prepare.py", "results", *MODEL_CODE, *GAME_CODE
        ),
    shell:
        "{STEP} {log:q} prepare.prepare {params.folder:q} {CACHE} {output.tasks:q} {params.source:q}"


rule assemble:
    input:
        rules.prepare.output,
        solved_tasks,
    output:
        in_case("coalitions.csv", "provenance.json", "bills.csv", "monthly.csv", "mean_day.csv", "sharing.csv"),
        in_case("dispatch.csv", "dispatch_alone.csv", "dispatch_requested.csv"),
    log:
        CASE + "logs/assemble.log",
    localrule: True
    params:
        folder=project.case_folder,
        code=code_hash("workflow/steps/game.py", "storage/csv_out.py"),
    shell:
        "{STEP} {log:q} game.assemble {params.folder:q} {CACHE}"


rule allocate:
    input:
        rules.assemble.output,
        solved_tasks,
    output:
        in_case("allocations.csv", "core.csv", "game.json", "work/solution.npz"),
    log:
        CASE + "logs/allocate.log",
    localrule: True
    params:
        folder=project.case_folder,
    shell:
        "{STEP} {log:q} game.allocate {params.folder:q} {CACHE}"


rule evaluate:
    input:
        rules.allocate.output,
        solved_tasks,
    output:
        in_case("fairness.csv", "settlement.csv", "members.csv"),
    log:
        CASE + "logs/evaluate.log",
    localrule: True
    params:
        folder=project.case_folder,
    shell:
        "{STEP} {log:q} game.evaluate {params.folder:q} {CACHE}"


rule settle:
    input:
        rules.allocate.output,
        solved_tasks,
    output:
        in_case("invoices.csv", "keys.csv", "key_summary.csv", "key_shares.csv", "key_shares.txt"),
    log:
        CASE + "logs/settle.log",
    localrule: True
    params:
        folder=project.case_folder,
    shell:
        "{STEP} {log:q} settle.settle {params.folder:q} {CACHE}"


TABLES = [*rules.prepare.output, *rules.assemble.output, *rules.allocate.output, *rules.evaluate.output]
TABLES += rules.settle.output


rule workbooks:
    input:
        TABLES,
    output:
        in_case("fairness.xlsx", "statements.xlsx"),
    log:
        CASE + "logs/workbooks.log",
    localrule: True
    params:
        folder=project.case_folder,
        code=code_hash("report"),
    shell:
        "{STEP} {log:q} report.workbooks {params.folder:q}"


rule figures:
    input:
        TABLES,
    output:
        directory(CASE + "figures"),
        CASE + "report.html",
    log:
        CASE + "logs/figures.log",
    localrule: True
    params:
        folder=project.case_folder,
        code=code_hash("report"),
    shell:
        "{STEP} {log:q} report.figures {params.folder:q}"
