from commonwatt.workflow.job import Job
from commonwatt.workflow.steps.report import figures

with Job(snakemake) as job:
    figures(job.inputs("tables"), job.output("figures"), job.output("page"))
