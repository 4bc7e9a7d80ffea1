# From finished tasks to tables. `project.solved` names a case's plan and the results of its tasks.


rule assemble:
    """The costs of coalitions, and the members' mean day."""
    input:
        unpack(project.solved),
    output:
        in_case(*names.ASSEMBLE),
    log:
        **log_and_receipt("assemble"),
    benchmark:
        CASE + "logs/assemble.tsv"
    localrule: True
    resources:
        **WHOLE_PERIOD,
        runtime=30,
    params:
        code=table_code_hash(),
    script:
        "../scripts/assemble.py"


rule allocate:
    """Divides the saving by each rule, and judges each division."""
    input:
        unpack(project.solved),
    output:
        tables=in_case(*names.ALLOCATE, *names.EVALUATE),
        solution=CASE + "work/solution.npz",
    log:
        **log_and_receipt("allocate"),
    benchmark:
        CASE + "logs/allocate.tsv"
    localrule: True
    resources:
        **WHOLE_PERIOD,
        runtime=60,
    params:
        code=table_code_hash(),
    script:
        "../scripts/allocate.py"


rule schedules:
    """Every flow in every step."""
    input:
        unpack(project.solved),
    output:
        in_case(*names.CSV_SCHEDULES),
    log:
        **log_and_receipt("schedules"),
    benchmark:
        CASE + "logs/schedules.tsv"
    localrule: True
    resources:
        **WHOLE_PERIOD,
        runtime=30,
    params:
        code=table_code_hash(),
    script:
        "../scripts/schedules.py"


use rule schedules as large_schedules with:
    output:
        in_case(*names.PARQUET_SCHEDULES),
    log:
        **log_and_receipt("large_schedules"),
    benchmark:
        CASE + "logs/large_schedules.tsv"


# Both write dispatch_requested.csv. A case asks for one of them: `project.schedules`.
ruleorder: schedules > large_schedules


TABLES += [*rules.assemble.output, *rules.allocate.output.tables]
