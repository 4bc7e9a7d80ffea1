from commonwatt.workflow.job import Job
from commonwatt.workflow.steps.report import workbooks

with Job(snakemake) as job:
    workbooks(
        job.inputs("tables"), job.outputs("workbooks"), job.output("statements"), job.output("findings")
    )
