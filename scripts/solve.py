import sys
from pathlib import Path

from commonwatt.workflow.job import logged_to
from commonwatt.workflow.steps.solve import solve

task, result, log = map(Path, sys.argv[1:])
with logged_to(log):
    print(f"solved {solve(task, result)} coalitions")
