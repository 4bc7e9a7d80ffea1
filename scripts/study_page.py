from commonwatt.workflow.job import Job
from commonwatt.workflow.steps.comparisons import study_page

with Job(snakemake) as job:
    cases, drawn = job.inputs_by_case("tables"), job.inputs_by_case("case_figures")
    study_page(job.input("study"), cases, job.input("figures"), drawn, job.output("page"))
