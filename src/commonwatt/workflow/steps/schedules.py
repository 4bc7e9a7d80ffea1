"""From finished tasks to the tables of every step."""

from commonwatt.results.names import Files
from commonwatt.results.schedule_tables import write_schedules
from commonwatt.workflow.tasks.solved import Solved


def schedules(solved: Solved, files: Files) -> None:
    write_schedules(solved.alone, solved.together, solved.requested(), files)
