"""Running a case: its tasks, a step for each rule, and what the rules need to know while the DAG is built."""

from commonwatt.storage.places import TOP

SNAKEFILE = TOP / "rules" / "main.smk"
