from commonwatt.workflow.job import Job
from commonwatt.workflow.steps.comparisons import study_workbook

with Job(snakemake) as job:
    study_workbook(
        job.input("study"), job.inputs_by_case("tables"), job.output("workbook"), job.output("findings")
    )
