# From the agreed rule to what members pay and hand in.


rule settle:
    """Monthly invoices and sharing keys."""
    input:
        unpack(project.solved),
        solution=rules.allocate.output.solution,
    output:
        in_case(*names.SETTLE),
    log:
        text=CASE + "logs/settle.log",
        receipt=CASE + "work/receipts/settle.json",
    benchmark:
        CASE + "logs/settle.tsv"
    localrule: True
    resources:
        mem_mb=project.whole_period_mb,
        large_jobs=project.is_large,
        runtime=30,
    params:
        code=table_code_hash(),
    script:
        "../scripts/settle.py"


TABLES += rules.settle.output
