"""Answers the rules' questions about a study folder, or about the one case of `commonwatt run`."""

import json
import os
import shlex
import sys
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from commonwatt.errors import CommonwattError, InputError
from commonwatt.storage.fingerprints import file_hash
from commonwatt.workflow.lock import hold_lock
from commonwatt.workflow.progress import Progress
from commonwatt.workflow.study import Study, case_file, load_study
from commonwatt.workflow.tasks.cache import Cache

RUN_FILE = Path("_cache/run.json")  # `commonwatt run` names its case here


@contextmanager
def _stopping_plainly() -> Iterator[None]:
    """Snakemake would bury the message in a traceback, and it catches SystemExit. No job runs yet."""
    try:
        yield
    except CommonwattError as error:
        print(f"error: {error}", flush=True)
        os._exit(1)


class Project:
    """`config` may hold `solver` and `batch_size`, and `single_case` for `commonwatt run`."""

    def __init__(self, config: Mapping[str, Any]) -> None:
        self._config = config
        self.is_study = not config.get("single_case")
        self.case_prefix = "results/{case}/" if self.is_study else ""
        self.case_name = "{case}" if self.is_study else "case"
        self.cache = Cache(Path("results/_cache" if self.is_study else "_cache"))
        self.step_command = f"{shlex.quote(sys.executable)} -P -m commonwatt.workflow.steps"
        self._progress = Progress(self.cache)
        self._hashes: dict[str, list[str]] = {}
        with _stopping_plainly():
            self.study = load_study() if self.is_study else Study()

    def start(self) -> None:
        with _stopping_plainly():
            self._lock = hold_lock(self.cache.folder)
        self._progress.start()

    def case_folder(self, wildcards: Any) -> str:
        return f"results/{wildcards.case}" if self.is_study else "."

    def source(self, wildcards: Any) -> str:
        """The argument of the prepare step."""
        with _stopping_plainly():
            if not self.is_study:
                source = json.loads(RUN_FILE.read_text(encoding="utf-8"))
            elif wildcards.case.startswith("sweeps/"):
                path, overrides = self.study.point_source(*wildcards.case.split("/")[1:])
                source = {"path": str(path), "overrides": dict(overrides)}
            else:
                source = {"path": str(case_file(wildcards.case)), "overrides": {}}
        if solver := self._config.get("solver"):
            source["overrides"]["solver.name"] = solver
        return json.dumps({**source, "batch_size": self._config.get("batch_size")})

    def content_hash(self, wildcards: Any) -> list[str]:
        """Of the case's files. Loading the case here also stops a run on bad input before any solve."""
        from commonwatt.case.load import load_case

        source = self.source(wildcards)
        if source not in self._hashes:
            asked = json.loads(source)
            with _stopping_plainly():
                files = load_case(Path(asked["path"]), asked["overrides"]).input_files()
            self._hashes[source] = [file_hash(path) for path in files]
        return self._hashes[source]

    def results_planned_in(self, plan_file: str) -> list[str]:
        work = json.loads(Path(plan_file).read_text(encoding="utf-8"))
        self._progress.watch(plan_file, work)
        return [str(self.cache.result(key)) for key in work]

    def needs(self, wildcards: Any) -> list[str]:
        return [str(self.cache.result(key)) for key in self._demands(wildcards)["needs"]]

    def budget_minutes(self, wildcards: Any) -> int:
        return round(self._demands(wildcards)["budget_minutes"])

    def _demands(self, wildcards: Any) -> dict[str, Any]:
        return self.cache.demands(f"{wildcards.stage}-{wildcards.key}")

    def compared_cases(self) -> list[str]:
        with _stopping_plainly():
            if not self.study.comparisons:
                raise InputError(
                    "config/config.yaml: `comparisons` names no case, so there is no study to build."
                )
        return list(dict.fromkeys(case for cases in self.study.comparisons.values() for case in cases))

    def comparisons_json(self) -> str:
        return json.dumps(self.study.comparisons)

    def sweep_cases(self, name: str) -> list[str]:
        with _stopping_plainly():
            return [f"sweeps/{name}/{point}" for point in self.study.points(name)]

    def sweep_json(self, name: str) -> str:
        sweep = self.study.sweeps[name]
        points = {point: found.shown for point, found in self.study.points(name).items()}
        return json.dumps({"base": sweep.base, "kind": sweep.kind, "points": points})
