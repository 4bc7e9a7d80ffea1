from commonwatt.workflow.job import Job
from commonwatt.workflow.steps.prepare import prepare

with Job(snakemake) as job:
    prepare(
        job.params.source,
        job.outputs("tables"),
        job.output("plan"),
        job.output("outline"),
        job.output("tasks"),
    )
