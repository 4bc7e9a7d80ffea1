"""What a run says on the terminal. Snakemake's account of each job stays in its log file."""

import logging
import os
import sys
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from commonwatt.errors import CommonwattError
from commonwatt.results.names import PAGE
from commonwatt.workflow.failures import as_log_entry, failure_in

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

    def __init__(self, workflow: Any, *, is_study: bool) -> None:
        self._workflow, self._is_study = workflow, is_study
        self._said: set[str] = set()
        self._notices: set[str] = set()
        self._has_failed_plainly = False

    def take_over(self) -> None:
        for handler in self._workflow.logger_manager.logger.handlers:
            if handler.name == "DefaultStreamHandler":
                handler.filters.insert(0, self._is_shown)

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
        asked = self._asked_for()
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

    def _asked_for(self) -> list[Path]:
        dag = self._workflow.dag
        files = [*dag.targetfiles, *(file for job in dag.targetjobs if not job.output for file in job.input)]
        return sorted(set(map(Path, files)))

    def _report(self, error: CommonwattError) -> None:
        """Parallel jobs often fail for one reason."""
        if not self._has_failed_plainly and self._is_study:
            print(f"error: {error}", flush=True)
        elif not self._has_failed_plainly:
            print(as_log_entry(error), file=sys.stderr, flush=True)
        self._has_failed_plainly = True

    def _is_shown(self, record: logging.LogRecord) -> bool:
        workflow, event = self._workflow, str(getattr(record, "event", ""))
        settings = workflow.output_settings
        wants_all = not self._is_study or settings.verbose or settings.printshellcmds or settings.debug_dag
        if event == "workflow_started":
            return wants_all
        if workflow.executor_plugin is None or workflow.dryrun:
            return True
        if event == "job_error":
            for log in getattr(record, "log", ()):
                if error := failure_in(Path(str(log).removesuffix(" (log)"))):
                    self._report(error)
                    return not self._is_study
        if wants_all:
            return True
        if record.levelno > logging.INFO:
            # A failed job's own entry follows, with its log.
            is_echo = "CalledProcessError in file" in str(record.msg) and "/scripts/" in str(record.msg)
            return not (self._has_failed_plainly or is_echo)
        if event == "job_info" and (stage := _STAGES.get(getattr(record, "rule_name", ""))):
            self.say(f"{stage} ...")
        if str(record.msg).startswith("Nothing to be done"):
            self.say("Nothing to be done: the results are up to date.")
            self.conclude()
        return False
