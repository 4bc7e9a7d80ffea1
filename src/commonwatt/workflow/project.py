"""Answers the rules' questions about a study folder, or about the one case of `commonwatt run`."""

import json
import time
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any

from snakemake.io import ancient

from commonwatt.errors import InputError
from commonwatt.results.names import CSV_SCHEDULES, PARQUET_SCHEDULES, schedule_names
from commonwatt.workflow import memory
from commonwatt.workflow.console import Console
from commonwatt.workflow.internals import Engine, filled
from commonwatt.workflow.lock import hold_lock
from commonwatt.workflow.progress import Progress
from commonwatt.workflow.receipts import is_up_to_date
from commonwatt.workflow.source import RUN_FILE, Forecast, Outline, Source, source_of
from commonwatt.workflow.tasks.cache import Cache

if TYPE_CHECKING:
    from commonwatt.workflow.study import Study

_BYTES_PER_THREAD, _MOST_THREADS = 20_000_000, 8  # of reading a case's files
_UNPREPARED = Outline(
    members=0,
    member_steps=0,
    schedule_files=None,
    notices=[],
    inputs={},
    forecast=Forecast(timed=None, budget_s=0, reports_s=0),
)


class Project:
    """The config may hold `solver` and `batch_size`, and `single_case` for `commonwatt run`."""

    def __init__(self, workflow: Any, config: dict[str, Any], rules: Any, checkpoints: Any) -> None:
        self._engine, self._config = Engine(workflow), config
        self._rules, self._checkpoints = rules, checkpoints
        self.is_study = not self._config.get("single_case")
        self.case_prefix = "results/{case}/" if self.is_study else ""
        self.case_name = "{case}" if self.is_study else "case"
        self.cache = Cache(Path("results/_cache" if self.is_study else "_cache"))
        self._progress = Progress(self.cache)
        self._console = Console(self._engine, is_study=self.is_study)
        self._sources: dict[str, Source] = {}
        self._has_started = False

    @cached_property
    def study(self) -> "Study":
        from commonwatt.workflow.study import load_study

        with self._console.stopping_plainly():
            return load_study()

    def start(self) -> None:
        if self.is_study:  # `commonwatt run` holds the lock itself
            with self._console.stopping_plainly():
                self._lock = hold_lock(self.cache.folder)
        self.cache.set_parallel_jobs(self._engine.parallel_jobs)
        self.cache.forget_deadlines()
        self._progress.start()
        self._has_started = True

    def finish(self) -> None:
        if self.is_study:
            self._console.conclude()

    def check_receipts(self) -> None:
        self._engine.force_jobs(self._is_stale)

    def _is_stale(self, rule: str, wildcards: Any) -> bool:
        self._limit_memory()
        return not is_up_to_date(*self._engine.receipt_of(rule, wildcards))

    def _limit_memory(self) -> None:
        """Not before the DAG is built: until then, Snakemake does not say whether jobs go to a cluster."""
        self._engine.limit_by_default("large_jobs", 1)
        if self._engine.is_local:
            self._engine.limit_by_default("mem_mb", memory.usable_mb())

    def source(self, wildcards: Any) -> Source:
        name = wildcards.get("case", "")
        if name not in self._sources:
            with self._console.stopping_plainly():
                source = self._study_source(name) if self.is_study else _read_json(RUN_FILE)
            if solver := self._config.get("solver"):
                source["overrides"]["solver.name"] = solver
            source["batch_size"] = self._config.get("batch_size")
            self._sources[name] = json.loads(json.dumps(source))  # as a script and a receipt will have it
        return self._sources[name]

    def _study_source(self, name: str) -> Source:
        from commonwatt.workflow.study import case_file

        if name.startswith("sweeps/"):
            return source_of(*self.study.point_source(*name.split("/")[1:]))
        return source_of(case_file(name), {})

    def case_files(self, wildcards: Any) -> list[str]:
        """Snakemake takes braces for wildcards, and refuses dates to come. `source` covers those files too."""
        return [
            ancient(path)
            for path in self.source(wildcards)["content"]
            if not set("{}") & set(path) and Path(path).stat().st_mtime <= time.time()
        ]

    def solved(self, wildcards: Any) -> dict[str, Any]:
        """What a rule reads to open a solved case. The results are known once the case is prepared."""
        prepared = self._checkpoints.prepare.get(**wildcards).output
        work = _read_json(Path(prepared.tasks))
        outline = self._outline(wildcards)
        self._progress.watch(prepared.tasks, work, outline["forecast"])
        if self._has_started:
            self._console.notify(outline["notices"])
        return {
            "tasks": prepared.tasks,
            "plan": prepared.plan,
            "outline": prepared.outline,
            "solved": [str(self.cache.result(key)) for key in work],
        }

    def schedules(self, wildcards: Any) -> list[str]:
        """CSV or Parquet, as the case asks or by its size."""
        if not is_up_to_date(*self._engine.receipt_of("prepare", wildcards)):
            self._checkpoints.prepare.get(**wildcards)
        outline = self._outline(wildcards)
        names = schedule_names(outline["member_steps"], outline["schedule_files"])
        # Both rules write dispatch_requested.csv, so asking for it would not tell them apart.
        own = [name for name in names if name not in CSV_SCHEDULES or name not in PARQUET_SCHEDULES]
        return [str(filled(self.case_prefix + name, wildcards)) for name in own]

    def _outline(self, wildcards: Any) -> Outline:
        path = filled(self._rules.prepare.output.outline, wildcards)
        # That of another version may lack keys, and is about to be written again.
        return _UNPREPARED | _read_json(path) if path.exists() else _UNPREPARED

    def _file_bytes(self, wildcards: Any) -> int:
        return sum(Path(path).stat().st_size for path in self.source(wildcards)["content"])

    def readers(self, wildcards: Any) -> int:
        """Snakemake lowers this to the cores that there are."""
        return min(self._file_bytes(wildcards) // _BYTES_PER_THREAD + 1, _MOST_THREADS)

    def reading_mb(self, wildcards: Any) -> int:
        return memory.reading_mb(self._file_bytes(wildcards))

    def reads_much(self, wildcards: Any) -> int:
        return int(memory.is_large(self.reading_mb(wildcards)))

    def whole_period_mb(self, wildcards: Any) -> int:
        return memory.whole_period_mb(self._outline(wildcards)["member_steps"])

    def is_large(self, wildcards: Any) -> int:
        return int(memory.is_large(self.whole_period_mb(wildcards)))

    def report_mb(self, wildcards: Any) -> int:
        return memory.report_mb(self._outline(wildcards)["members"])

    def needs(self, wildcards: Any) -> list[str]:
        return [ancient(str(self.cache.result(key))) for key in self._demands(wildcards)["needs"]]

    def task_mb(self, wildcards: Any, on_cluster: int) -> int:
        """A cluster ends a job that takes more than it asked for, so there it asks for at least `on_cluster`."""
        return max(self._demands(wildcards)["memory_mb"], 0 if self._engine.is_local else on_cluster)

    def budget_minutes(self, wildcards: Any) -> int:
        return round(self._demands(wildcards)["budget_minutes"])

    def _demands(self, wildcards: Any) -> dict[str, Any]:
        return self.cache.demands(f"{wildcards.kind}-{wildcards.key}")

    def compared_cases(self) -> list[str]:
        with self._console.stopping_plainly():
            if not self.study.comparisons:
                raise InputError(
                    "config/config.yaml: `comparisons` names no case, so there is no study to build."
                )
        return list(dict.fromkeys(case for cases in self.study.comparisons.values() for case in cases))

    def sweep_cases(self, name: str) -> list[str]:
        with self._console.stopping_plainly():
            return [f"sweeps/{name}/{point}" for point in self.study.points(name)]

    def sweep(self, wildcards: Any) -> dict[str, Any]:
        name = wildcards.sweep
        with self._console.stopping_plainly():
            points = {point: found.shown for point, found in self.study.points(name).items()}
        sweep = self.study.sweeps[name]
        return json.loads(
            json.dumps({"name": name, "base": sweep.base, "kind": sweep.kind, "points": points})
        )


def _read_json(path: Path) -> Any:
    return json.loads(path.read_text(encoding="utf-8"))
