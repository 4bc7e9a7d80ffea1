# The sweeps of config/config.yaml. Each point is a case of its own.


rule sweep_table:
    """A row for each point."""
    input:
        tables=lambda wildcards: expand(TABLES, case=project.sweep_cases(wildcards.sweep)),
    output:
        table="results/sweeps/{sweep}/sweep.csv",
        description="results/sweeps/{sweep}/sweep.json",
    log:
        text="results/sweeps/{sweep}/logs/sweep_table.log",
        receipt="results/sweeps/{sweep}/work/receipts/sweep_table.json",
    benchmark:
        "results/sweeps/{sweep}/logs/sweep_table.tsv"
    localrule: True
    resources:
        mem_mb=1000,
        runtime=10,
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
        workbook="results/sweeps/{sweep}/sweep.xlsx",
        png="results/sweeps/{sweep}/sweep.png",
        svg="results/sweeps/{sweep}/sweep.svg",
        findings="results/sweeps/{sweep}/work/findings.txt",
    log:
        text="results/sweeps/{sweep}/logs/sweep_report.log",
        receipt="results/sweeps/{sweep}/work/receipts/sweep_report.json",
    benchmark:
        "results/sweeps/{sweep}/logs/sweep_report.tsv"
    localrule: True
    resources:
        mem_mb=1000,
        runtime=10,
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
