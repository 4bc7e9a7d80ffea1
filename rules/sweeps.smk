# The sweeps of config/config.yaml. Each point is a case of its own.

SWEEP = "results/sweeps/{sweep}/"


rule sweep_table:
    """A row for each point."""
    input:
        tables=lambda wildcards: expand(TABLES, case=project.sweep_cases(wildcards.sweep)),
    output:
        table=SWEEP + "sweep.csv",
        description=SWEEP + "sweep.json",
    log:
        **log_and_receipt("sweep_table", SWEEP),
    benchmark:
        SWEEP + "logs/sweep_table.tsv"
    localrule: True
    resources:
        **COMPARING,
    params:
        code=table_code_hash(),
        sweep=project.sweep,
    script:
        "../scripts/sweep_table.py"


rule sweep_report:
    """The workbook and the figure."""
    input:
        table=rules.sweep_table.output.table,
        description=rules.sweep_table.output.description,
    output:
        workbook=SWEEP + "sweep.xlsx",
        png=SWEEP + "sweep.png",
        svg=SWEEP + "sweep.svg",
        findings=SWEEP + "work/findings.txt",
    log:
        **log_and_receipt("sweep_report", SWEEP),
    benchmark:
        SWEEP + "logs/sweep_report.tsv"
    localrule: True
    resources:
        **COMPARING,
    params:
        code=report_code_hash(),
    script:
        "../scripts/sweep_report.py"


rule sweeps:
    input:
        expand(rules.sweep_report.output, sweep=project.study.sweeps),
    localrule: True


for sweep_name in project.study.sweeps:

    rule:
        name:
            f"sweep-{sweep_name}"
        input:
            expand(rules.sweep_report.output, sweep=sweep_name),
        localrule: True
