"""From the agreed rule to monthly invoices and sharing keys."""

from pathlib import Path

from commonwatt.results.invoices.write import write_invoices
from commonwatt.results.keys.in_force import divided, under_key
from commonwatt.results.keys.write import write_keys
from commonwatt.results.names import Files
from commonwatt.storage import archive
from commonwatt.workflow.steps.risk import write_risk
from commonwatt.workflow.tasks.solved import Solved


def settle(solved: Solved, solution_file: Path, files: Files) -> None:
    (named, key), alone, together = archive.load(solution_file), solved.alone, solved.together
    in_force = under_key(key, named, alone, together)
    invoiced = write_invoices(in_force.named, alone, in_force.together, files["invoices.csv"])
    write_keys(named, alone, together, key, invoiced, solved.stability, files)
    every_day = solved.every_day
    settled = divided(key, every_day.together) if solved.plan.every_day else in_force.together
    write_risk(solved, named, float(every_day.alone.cost.sum() - settled.cost.sum()), files)
