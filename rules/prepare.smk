# Reads a case and its data, and splits the work into tasks.


checkpoint prepare:
    """Also writes the tasks into the cache, under the keys that `tasks` lists."""
    input:
        case_files=project.case_files,
    output:
        tasks=f"{CACHE}/plans/{project.case_name}.json",
        tables=in_case(*names.PREPARE),
        plan=CASE + "work/plan.npz",
        outline=CASE + "work/outline.json",
    log:
        **log_and_receipt("prepare"),
    benchmark:
        CASE + "logs/prepare.tsv"
    localrule: True
    threads: project.readers
    resources:
        mem_mb=project.reading_mb,
        large_jobs=project.reads_much,
        runtime=30,
    params:
        code=table_code_hash(),
        source=project.source,
    script:
        "../scripts/prepare.py"


TABLES += rules.prepare.output.tables
