"""From the agreed rule to monthly invoices and sharing keys."""

from pathlib import Path

from commonwatt.results.invoices.table import write_invoices
from commonwatt.results.keys.tables import write_keys
from commonwatt.results.names import SETTLE, files_in
from commonwatt.storage import archive
from commonwatt.workflow.tasks.cache import Cache
from commonwatt.workflow.tasks.solved import Solved


def settle(folder: str, cache_folder: str) -> None:
    solved = Solved(archive.load(Path(folder, "work", "plan.npz")), Cache(Path(cache_folder)))
    named, files = archive.load(Path(folder, "work", "solution.npz")), files_in(Path(folder), SETTLE)
    write_invoices(named, solved.alone, solved.together, files["invoices.csv"])
    write_keys(named, solved.alone, solved.together, solved.stability, files)
