"""From the agreed rule to monthly invoices and sharing keys."""

import shutil
from pathlib import Path

from commonwatt.results.invoices.write import write_invoices
from commonwatt.results.keys.in_force import under_key
from commonwatt.results.keys.write import write_keys
from commonwatt.results.names import EVERY_DAY, Files
from commonwatt.storage import archive
from commonwatt.workflow.steps.every_day import write_every_day
from commonwatt.workflow.steps.risk import write_risk
from commonwatt.workflow.tasks.solved import Solved


def settle(solved: Solved, solution_file: Path, files: Files) -> None:
    (named, key), alone, together = archive.load(solution_file), solved.alone, solved.together
    in_force = under_key(key, named, alone, together)
    invoiced = write_invoices(in_force.named, alone, in_force.together, files["invoices.csv"])
    write_keys(named, alone, together, key, invoiced, solved.stability, files)
    shutil.rmtree(files[EVERY_DAY], ignore_errors=True)  # reports would prefer an earlier case's tables
    files[EVERY_DAY].mkdir()
    if solved.plan.every_day:
        in_force = write_every_day(solved, named, key, files)
    write_risk(solved, named, in_force.named, files)
