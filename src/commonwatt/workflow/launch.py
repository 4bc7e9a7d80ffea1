"""Runs the workflow on one case file, in its output folder."""

import os
import subprocess
import sys
from pathlib import Path

from commonwatt.case.load import load_case
from commonwatt.errors import CommonwattError
from commonwatt.storage.csv_out import write_json
from commonwatt.workflow import SNAKEFILE
from commonwatt.workflow.lock import hold_lock
from commonwatt.workflow.project import RUN_FILE

_LOG_LINES_SHOWN = 30


def run_case(case: Path, out: Path, cores: int, solver: str | None, profile: Path | None) -> bool:
    """Returns whether it succeeded; if not, the cause has been printed."""
    overrides = {"solver.name": solver} if solver else {}
    files = load_case(case, overrides).input_files()
    if any(path.is_relative_to(out.resolve()) for path in files):
        raise CommonwattError(
            f"{out} holds files of the case, which results could overwrite. Choose another --out."
        )
    if out.is_dir() and any(out.iterdir()) and not (out / RUN_FILE.parent).is_dir():
        raise CommonwattError(
            f"{out} holds other files, which results could overwrite. Choose a new or empty --out."
        )
    hold_lock(out / RUN_FILE.parent).close()
    write_json(out / RUN_FILE, {"path": str(case.resolve()), "overrides": overrides})
    write_json(out / RUN_FILE.with_name("config.json"), {"single_case": True})
    command = [
        *(sys.executable, "-m", "snakemake", "fairness.xlsx", "report.html", "--snakefile", str(SNAKEFILE)),
        *("--configfile", str(RUN_FILE.with_name("config.json")), "--rerun-incomplete", "--nolock"),
        *(
            ("--profile", str(profile.resolve()))
            if profile
            else ("--cores", str(cores), "--scheduler", "greedy")
        ),
    ]
    log = out / "logs" / "snakemake.log"
    log.parent.mkdir(exist_ok=True)
    said: set[str] = set()
    with (
        log.open("w", encoding="utf-8") as log_stream,
        subprocess.Popen(
            command,
            cwd=out,
            stdout=subprocess.PIPE,
            stderr=log_stream,
            encoding="utf-8",
            env=os.environ | {"PYTHONUTF8": "1"},
        ) as snakemake,
    ):
        for line in snakemake.stdout or ():
            # Parallel jobs often fail for one reason.
            kind = "error" if line.startswith("error:") else line
            if kind not in said:
                print(line, end="", file=sys.stderr, flush=True)
            said.add(kind)
    if snakemake.returncode and "error" not in said:
        tail = "\n".join(log.read_text(encoding="utf-8").splitlines()[-_LOG_LINES_SHOWN:])
        raise CommonwattError(f"The workflow failed. The end of {log}:\n{tail}")
    return snakemake.returncode == 0
