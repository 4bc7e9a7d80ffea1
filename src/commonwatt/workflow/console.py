"""What a run says on the terminal. Snakemake's account of each job stays in its log file."""

import logging
import os
import sys
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path

from snakemake_interface_logger_plugins.common import LogEvent

from commonwatt.errors import CommonwattError
from commonwatt.results.names import PAGE
from commonwatt.workflow.failures import as_log_entry, failure_in
from commonwatt.workflow.internals import Engine, filter_terminal, says_nothing_to_do

MOST_NOTICES = 8
_STAGES = {
    "prepare": "Reading",
    "solve_schedules": "Solving",
    "solve_costs": "Solving",
    "generate": "Solving",
    "allocate": "Dividing the saving",
    "workbooks": "Writing the reports",
    "figures": "Writing the reports",
    "study_table": "Comparing the cases",
    "sweep_table": "Comparing the points",
}
_FINDINGS = {"study.xlsx": "_work", "fairness.xlsx": "work", "sweep.xlsx": "work"}  # the folder of each
_MOST_FINDINGS = 3


class Console:
    """Lines for the user go to standard output. `commonwatt run` passes them on, and reports errors itself."""

    def __init__(self, engine: Engine, *, is_study: bool) -> None:
        self._engine, self._is_study = engine, is_study
        self._said: set[str] = set()
        self._notices: set[str] = set()
        self._logs: dict[int, list[str]] = {}  # of the jobs that have started and not succeeded
        self._has_failed_plainly = False
        if engine.is_scheduler:
            filter_terminal(self._is_shown)

    def say(self, line: str) -> None:
        if line not in self._said:
            self._said.add(line)
            print(line, flush=True)

    def notify(self, notices: Iterable[str]) -> None:
        for notice in notices:
            self._notices.add(notice)
            is_short = len(self._notices) <= MOST_NOTICES
            self.say(
                f"notice: {notice}" if is_short else "notice: There are more; the reports list them all."
            )

    def conclude(self) -> None:
        """The findings of the workbooks that were asked for, and what to open."""
        asked = self._engine.targets()
        books = [path for path in asked if path.name == "study.xlsx"] or [
            path for path in asked if path.name in _FINDINGS
        ]
        for book in books if len(books) <= _MOST_FINDINGS else ():
            findings = book.parent / _FINDINGS[book.name] / "findings.txt"
            if findings.is_file():
                self.say(f"\n{book.parent}:\n{findings.read_text(encoding='utf-8')}")
        pages = [path for path in asked if path.name in (PAGE, "study.html")]
        if shown := [*books, *pages] or asked:
            more = f" and {len(shown) - 6} more" if len(shown) > 6 else ""
            self.say(f"Open {', '.join(map(str, shown[:6]))}{more}")

    @contextmanager
    def stopping_plainly(self) -> Iterator[None]:
        """Snakemake would bury the message in a traceback, and it catches SystemExit. No job runs yet."""
        try:
            yield
        except CommonwattError as error:
            self._report(error)
            os._exit(1)

    def _report(self, error: CommonwattError) -> None:
        """Parallel jobs often fail for one reason."""
        if not self._has_failed_plainly and self._is_study:
            print(f"error: {error}", flush=True)
        elif not self._has_failed_plainly:
            print(as_log_entry(error), file=sys.stderr, flush=True)
        self._has_failed_plainly = True

    def _is_shown(self, record: logging.LogRecord) -> bool:
        event = getattr(record, "event", None)
        wants_all = not self._is_study or self._engine.is_verbose
        if event == LogEvent.WORKFLOW_STARTED:
            return wants_all
        if not self._engine.runs_jobs:
            return True
        self._follow_jobs(event, record)
        if wants_all:
            return True
        if record.levelno > logging.INFO:
            # Snakemake's first word of a failure does not name the job. The job's own entry follows.
            is_echo = event == LogEvent.ERROR and any(map(self._failure_of, list(self._logs)))
            return not (self._has_failed_plainly or is_echo)
        if event == LogEvent.JOB_INFO and (stage := _STAGES.get(vars(record)["rule_name"])):
            self.say(f"{stage} ...")
        if says_nothing_to_do(record):
            self.say("Nothing to be done: the results are up to date.")
            self.conclude()
        return False

    def _follow_jobs(self, event: LogEvent | None, record: logging.LogRecord) -> None:
        fields = vars(record)
        if event == LogEvent.JOB_INFO:
            self._logs[fields["jobid"]] = fields["log"]
        elif event == LogEvent.JOB_FINISHED:
            self._logs.pop(fields["job_id"], None)
        elif event == LogEvent.JOB_ERROR and (error := self._failure_of(fields["jobid"])):
            self._report(error)

    def _failure_of(self, job: int) -> CommonwattError | None:
        return next((error for log in self._logs.get(job, ()) if (error := failure_in(Path(log)))), None)
