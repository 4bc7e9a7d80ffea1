# From the agreed rule to what members pay and hand in.


rule settle:
    """Monthly invoices, sharing keys and risk, and with typical days the figures of every day."""
    input:
        unpack(project.solved),
        solution=rules.allocate.output.solution,
    output:
        in_case(*names.SETTLE, *names.RISK),
        directory(CASE + names.EVERY_DAY),
    log:
        **log_and_receipt("settle"),
    benchmark:
        CASE + "logs/settle.tsv"
    localrule: True
    resources:
        **WHOLE_PERIOD,
        runtime=30,
    params:
        code=table_code_hash(),
    script:
        "../scripts/settle.py"


TABLES += in_case(*names.SETTLE, *names.RISK, names.EVERY_DAY)
