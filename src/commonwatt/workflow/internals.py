"""All that we use of Snakemake beyond its documented interfaces, each with the reason.

Any release may change these, hence the upper bound on its version. tests/workflow/test_internals.py tries each.
"""

import logging
import re
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

from snakemake.common import NOTHING_TO_BE_DONE_MSG
from snakemake.logging import logger


class Engine:
    """Wraps the `workflow` object of a Snakefile."""

    def __init__(self, workflow: Any) -> None:
        self._workflow = workflow

    @property
    def is_scheduler(self) -> bool:
        """A job on a cluster reads the Snakefile too."""
        return self._workflow.is_main_process

    @property
    def runs_jobs(self) -> bool:
        """Not in a dry run, nor for `--list-rules` and the like."""
        return self._workflow.executor_plugin is not None and not self._workflow.dryrun

    @property
    def is_local(self) -> bool:
        """Known only once the DAG is being built."""
        return self.is_scheduler and self._workflow.local_exec

    @property
    def parallel_jobs(self) -> int:
        return self._workflow.cores if self.is_local else self._workflow.nodes

    @property
    def is_verbose(self) -> bool:
        settings = self._workflow.output_settings
        return settings.verbose or settings.printshellcmds or settings.debug_dag

    def targets(self) -> list[Path]:
        """The files asked for, by name or as the input of a rule. No hook is told them."""
        dag = self._workflow.dag
        files = [*dag.targetfiles, *(file for job in dag.targetjobs if not job.output for file in job.input)]
        return sorted(set(map(Path, files)))

    def limit_by_default(self, resource: str, amount: int) -> None:
        """As `--resources`, unless the user gave that. A profile cannot know the computer's memory."""
        if resource not in set(self._workflow.global_resources.keys()):
            self._workflow.register_resource(resource, amount)

    def force_jobs(self, is_stale: Callable[[str, Any], bool]) -> None:
        """Ask about each job with a `receipt`, by its rule's name and its wildcards, while the DAG is built.

        Snakemake's rerun triggers need dates and `.snakemake`, and neither they nor `ensure` see an edited output.
        """

        def no_input(rule: Any, wildcards: Any) -> list[str]:
            if is_stale(rule.name, wildcards):
                self._workflow.dag.forcefiles.add(str(filled(rule.output[0], wildcards)))
            return []

        for rule in self._workflow.rules:
            if self.is_scheduler and rule.log.get("receipt"):
                rule.set_input(partial(no_input, rule))  # called before Snakemake decides what must run

    def receipt_of(self, rule_name: str, wildcards: Any) -> tuple[Path, dict[str, Any]]:
        """Where a job's receipt is, and the params that it should hold."""
        rule = self._workflow.get_rule(rule_name)
        params = {name: value(wildcards) if callable(value) else value for name, value in rule.params.items()}
        return filled(rule.log.receipt, wildcards), params


def filter_terminal(is_shown: Callable[[logging.LogRecord], bool]) -> None:
    """`is_shown` sees every record, even under `--quiet`. The log file keeps them all.

    A logger plugin could do this only if asked for by a flag or a profile, which users' studies do not have.
    """
    for handler in logger.handlers:
        if isinstance(handler, logging.StreamHandler) and not isinstance(handler, logging.FileHandler):
            handler.filters.insert(0, is_shown)


def says_nothing_to_do(record: logging.LogRecord) -> bool:
    """Such a run has no log event and calls no hook."""
    return record.msg == NOTHING_TO_BE_DONE_MSG


def filled(pattern: str, wildcards: Any) -> Path:
    """A rule's patterns carry their constraints, as in `{case,[a-z]+}`."""
    return Path(re.sub(r"\{(case|sweep)\b.*?\}", lambda found: wildcards[found[1]], pattern))
