"""Runs the workflow on one case, in its output folder."""

import os
import subprocess
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import IO

from commonwatt.errors import CommonwattError
from commonwatt.storage.csv_out import write_json
from commonwatt.workflow import SNAKEFILE
from commonwatt.workflow.failures import failure_in
from commonwatt.workflow.lock import hold_lock
from commonwatt.workflow.source import RUN_FILE, Source

_LOG_LINES_SHOWN = 30
_CONFIG = RUN_FILE.with_name("config.json")


@contextmanager
def run_case(source: Source, out: Path, cores: int | None, profile: Path | None = None) -> Iterator[str]:
    """Yields the findings. Until the block ends, no other run can change the folder."""
    _require_own_folder(out, list(map(Path, source["content"])))
    with hold_lock(out / RUN_FILE.parent) as lock:
        write_json(out / RUN_FILE, {**source, "path": str(Path(source["path"]).absolute())})
        write_json(out / _CONFIG, {"single_case": True})
        _run_snakemake(out, cores or _usable_cores(), profile, lock)
        yield (out / "work" / "findings.txt").read_text(encoding="utf-8")


def _require_own_folder(out: Path, case_files: list[Path]) -> None:
    if any(path.is_relative_to(out.resolve()) for path in case_files):
        raise CommonwattError(
            f"{out} holds files of the case, which results could overwrite. Choose another --out."
        )
    is_ours = (out / RUN_FILE.parent).is_dir() or (out / "work" / "plan.npz").is_file()
    if out.is_dir() and any(out.iterdir()) and not is_ours:
        raise CommonwattError(
            f"{out} holds other files, which results could overwrite. Choose a new or empty --out."
        )


def _usable_cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def _run_snakemake(out: Path, cores: int, profile: Path | None, lock: IO[str]) -> None:
    local = ("--cores", str(cores), "--scheduler", "greedy")
    command = [
        *(sys.executable, "-P", "-m", "snakemake", "case", "--snakefile", str(SNAKEFILE)),
        *("--configfile", str(_CONFIG), "--rerun-incomplete", "--nolock"),
        *(("--profile", str(profile.resolve())) if profile else local),
    ]
    log = out / "logs" / "snakemake.log"
    log.parent.mkdir(exist_ok=True)
    with (
        log.open("w", encoding="utf-8") as log_stream,
        subprocess.Popen(
            command,
            cwd=out,
            stdout=subprocess.PIPE,
            stderr=log_stream,
            encoding="utf-8",
            env=os.environ | {"PYTHONUTF8": "1"},
            pass_fds=[lock.fileno()],  # if only this process is killed, the folder is still in use
        ) as snakemake,
    ):
        for line in snakemake.stdout or ():
            print(line, end="", file=sys.stderr, flush=True)
    if snakemake.returncode:
        tail = "\n".join(log.read_text(encoding="utf-8", errors="replace").splitlines()[-_LOG_LINES_SHOWN:])
        raise failure_in(log) or CommonwattError(f"The workflow failed. The end of {log}:\n{tail}")
