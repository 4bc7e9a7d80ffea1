from commonwatt.workflow.job import Job
from commonwatt.workflow.steps.comparisons import sweep_report

with Job(snakemake) as job:
    sweep_report(job.input("table"), job.input("description"), job.outputs())
