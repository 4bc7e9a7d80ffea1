# The comparisons of config/config.yaml.


def of_compared_cases(paths):
    return lambda _: expand(paths, case=project.compared_cases())


rule study:
    input:
        "results/study.xlsx",
        "results/study.html",
        of_compared_cases(rules.workbooks.output),
    localrule: True


rule study_table:
    """A row for each case."""
    input:
        tables=of_compared_cases(TABLES),
    output:
        table="results/study.csv",
    log:
        **log_and_receipt("study_table", "results/_work/", work=""),
    benchmark:
        "results/_work/logs/study_table.tsv"
    localrule: True
    resources:
        **COMPARING,
    params:
        code=table_code_hash(),
        comparisons=lambda _: project.study.comparisons,
    script:
        "../scripts/study_table.py"


rule study_workbook:
    """The cases side by side."""
    input:
        study=rules.study_table.output.table,
        tables=of_compared_cases(TABLES),
    output:
        workbook="results/study.xlsx",
        findings="results/_work/findings.txt",
    log:
        **log_and_receipt("study_workbook", "results/_work/", work=""),
    benchmark:
        "results/_work/logs/study_workbook.tsv"
    localrule: True
    resources:
        **COMPARING,
    params:
        code=report_code_hash(),
    script:
        "../scripts/study_workbook.py"


rule study_figures:
    """The figures that compare cases."""
    input:
        study=rules.study_table.output.table,
        tables=of_compared_cases(TABLES),
    output:
        figures=directory("results/figures"),
    log:
        **log_and_receipt("study_figures", "results/_work/", work=""),
    benchmark:
        "results/_work/logs/study_figures.tsv"
    localrule: True
    resources:
        **COMPARING,
    params:
        code=report_code_hash(),
    script:
        "../scripts/study_figures.py"


rule study_page:
    """The comparison, then the main case of each group."""
    input:
        study=rules.study_table.output.table,
        tables=of_compared_cases(TABLES),
        figures=rules.study_figures.output.figures,
        case_figures=of_compared_cases(rules.figures.output.figures),
    output:
        page="results/study.html",
    log:
        **log_and_receipt("study_page", "results/_work/", work=""),
    benchmark:
        "results/_work/logs/study_page.tsv"
    localrule: True
    resources:
        **COMPARING,
    params:
        code=report_code_hash(),
    script:
        "../scripts/study_page.py"
