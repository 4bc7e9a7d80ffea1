from commonwatt.results.comparison import write_study
from commonwatt.workflow.job import Job

with Job(snakemake) as job:
    write_study(job.params.comparisons, job.inputs_by_case("tables"), job.output("table"))
