from commonwatt.workflow.job import Job
from commonwatt.workflow.steps.comparisons import study_figures

with Job(snakemake) as job:
    study_figures(job.input("study"), job.inputs_by_case("tables"), job.output("figures"))
