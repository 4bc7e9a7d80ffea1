"""From the agreed rule to monthly invoices and sharing keys."""

from pathlib import Path

from commonwatt.results.invoices.write import write_invoices
from commonwatt.results.keys.write import write_keys
from commonwatt.results.names import Files
from commonwatt.storage import archive
from commonwatt.workflow.steps.risk import write_risk
from commonwatt.workflow.tasks.solved import Solved


def settle(solved: Solved, solution_file: Path, files: Files) -> None:
    named = archive.load(solution_file)
    invoiced = write_invoices(named, solved.alone, solved.together, files["invoices.csv"])
    write_keys(named, solved.alone, solved.together, invoiced, solved.stability, files)
    write_risk(solved, named, files)
