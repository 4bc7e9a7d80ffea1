# The comparisons and sweeps of config/config.yaml.


def of_compared_cases(paths):
    return lambda _: expand(paths, case=project.compared_cases())


rule study:
    input:
        "results/study.xlsx",
        "results/study.html",
        of_compared_cases(rules.workbooks.output),
    localrule: True


rule study_table:
    input:
        of_compared_cases(TABLES),
    output:
        "results/study.csv",
    log:
        f"{CACHE}/logs/study_table.log",
    localrule: True
    params:
        comparisons=lambda _: project.comparisons_json(),
    shell:
        "{STEP} {log:q} report.study_table results {params.comparisons:q}"


rule study_workbook:
    input:
        rules.study_table.output,
    output:
        "results/study.xlsx",
    log:
        f"{CACHE}/logs/study_workbook.log",
    localrule: True
    params:
        code=code_hash("report"),
    shell:
        "{STEP} {log:q} report.study_workbook results"


rule study_figures:
    input:
        rules.study_table.output,
    output:
        directory("results/figures"),
    log:
        f"{CACHE}/logs/study_figures.log",
    localrule: True
    params:
        code=code_hash("report"),
    shell:
        "{STEP} {log:q} report.study_figures results"


rule study_page:
    input:
        rules.study_figures.output,
        of_compared_cases(rules.figures.output),
    output:
        "results/study.html",
    log:
        f"{CACHE}/logs/study_page.log",
    localrule: True
    shell:
        "{STEP} {log:q} report.study_page results"


rule sweep_table:
    input:
        lambda wildcards: expand(TABLES, case=project.sweep_cases(wildcards.sweep)),
    output:
        multiext("results/sweeps/{sweep}/sweep", ".csv", ".json"),
    log:
        f"{CACHE}/logs/sweep_table-{{sweep}}.log",
    localrule: True
    params:
        sweep=lambda wildcards: project.sweep_json(wildcards.sweep),
    shell:
        "{STEP} {log:q} report.sweep_table results/sweeps/{wildcards.sweep:q} {params.sweep:q}"


rule sweep_report:
    input:
        rules.sweep_table.output,
    output:
        multiext("results/sweeps/{sweep}/sweep", ".xlsx", ".png", ".svg"),
    log:
        f"{CACHE}/logs/sweep_report-{{sweep}}.log",
    localrule: True
    params:
        code=code_hash("report"),
    shell:
        "{STEP} {log:q} report.sweep_report results/sweeps/{wildcards.sweep:q}"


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
