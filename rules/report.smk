# A case's reports, from its tables alone.


rule workbooks:
    """It reads no schedule, but whoever asks for the workbook gets those too."""
    input:
        tables=TABLES,
        schedules=project.schedules,
    output:
        workbooks=in_case(*names.WORKBOOKS),
        statements=directory(CASE + names.STATEMENTS),
        findings=CASE + "work/findings.txt",
    log:
        **log_and_receipt("workbooks"),
    benchmark:
        CASE + "logs/workbooks.tsv"
    localrule: True
    resources:
        mem_mb=project.report_mb,
        runtime=30,
    params:
        code=report_code_hash(),
    script:
        "../scripts/workbooks.py"


rule figures:
    """The figures, and the page that shows them."""
    input:
        tables=TABLES,
    output:
        figures=directory(CASE + names.FIGURES),
        page=CASE + names.PAGE,
    log:
        **log_and_receipt("figures"),
    benchmark:
        CASE + "logs/figures.tsv"
    localrule: True
    resources:
        mem_mb=project.report_mb,
        runtime=30,
    params:
        code=report_code_hash(),
    script:
        "../scripts/figures.py"


if not project.is_study:

    rule case:
        """All that `commonwatt run` builds."""
        input:
            rules.workbooks.output,
            rules.figures.output,
        localrule: True
