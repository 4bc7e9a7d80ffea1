from commonwatt.results.comparison import write_sweep
from commonwatt.workflow.job import Job

with Job(snakemake) as job:
    write_sweep(
        **job.params.sweep,
        cases=job.inputs_by_case("tables"),
        table=job.output("table"),
        description=job.output("description"),
    )
