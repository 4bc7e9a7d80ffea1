"""Wall time, memory and accuracy of whole runs from an empty cache: by members, households or days."""

import argparse
import json
import os
import subprocess
import sys
import tempfile
import time
from contextlib import suppress
from datetime import date, timedelta
from pathlib import Path
from typing import Any

import pandas as pd
import psutil
import yaml

from benchmarks.communities import ROOT, write_community
from benchmarks.households import write_households

_EQUIPPED = {"batteries": 0.75, "cars": 0.3}
STREETS: dict[str, dict[str, Any]] = {
    "plain": {"count": 100, "sharing": {"running_costs": {"per_year": 3000}}},
    "large": {"count": 1000, "schedule_files": "none"},
    "own": {"count": 100, **_EQUIPPED, "sharing": {"control": "own"}},
    "joint": {"count": 30, **_EQUIPPED, "step_minutes": 60},
}


def _largest_bytes(process: psutil.Process) -> int:
    largest = 0
    with suppress(psutil.Error):  # a job may end at any moment
        for part in (process, *process.children(recursive=True)):
            largest = max(largest, part.memory_info().rss)
    return largest


def measure(title: str, case: Path, out: Path) -> None:
    started_s, cpu_before_s = time.monotonic(), sum(os.times()[2:4])
    command = [sys.executable, "-m", "commonwatt", "run", str(case), "--out", str(out), "-c", "2"]
    with psutil.Popen(command, stdout=subprocess.DEVNULL) as process:
        most_bytes = 0
        while process.poll() is None:
            most_bytes = max(most_bytes, _largest_bytes(process))
            time.sleep(0.2)
    if process.returncode:
        raise SystemExit(f"{title} failed.")
    wall_s, game = time.monotonic() - started_s, json.loads((out / "game.json").read_text())
    print(
        f"{title}: {wall_s:.0f} s, {sum(os.times()[2:4]) - cpu_before_s:.0f} s of CPU, "
        f"{most_bytes / 1e6:,.0f} MB in the largest process, {game['method']}, "
        f"{game['coalitions_solved']:,} coalitions, saving {game['surplus']:,.2f} of {game['surplus_every_day']:,.2f}"
    )
    print(f"  agreed rule: {game['rule']}; tolerance: {game['tolerance']:.2g}")
    for rule in pd.read_csv(out / "fairness.csv").query("not exact").itertuples():
        print(f"  {rule.method} (stable: {rule.in_core}): {rule.note}", flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--streets", nargs="*", choices=STREETS, help="all four, unless some are named")
    parser.add_argument("--members", type=int, nargs="*", default=[])
    parser.add_argument("--households", type=int, nargs="*", default=[], help="for a year of quarter hours")
    parser.add_argument("--batteries", type=float, default=0.0, help="the share of PV owners who have one")
    parser.add_argument("--case", type=Path, nargs="*", default=[], help="any other case")
    parser.add_argument("--method", default="auto")
    parser.add_argument("--budget-minutes", type=float)
    parser.add_argument("--no-operator", action="store_true")
    parser.add_argument("--days", type=int, nargs="*", default=[], help="of the synthetic year, each solved")
    parser.add_argument("--typical-days", type=int, nargs="*", default=[], help="for the synthetic year")
    asked = parser.parse_args()
    sharing = {"operator": None} if asked.no_operator else {}
    game = {"method": asked.method, "budget_minutes": asked.budget_minutes}
    for name in STREETS if asked.streets == [] else asked.streets or []:
        with tempfile.TemporaryDirectory() as folder:
            measure(name, write_households(Path(folder, "case"), **STREETS[name]), Path(folder, "out"))
    for size in asked.members:
        with tempfile.TemporaryDirectory() as folder:
            measure(
                f"{size} members",
                write_community(Path(folder), size, game=game, sharing=sharing),
                Path(folder, "out"),
            )
    for count in asked.households:
        with tempfile.TemporaryDirectory() as folder:
            case = write_households(Path(folder, "case"), count, batteries=asked.batteries, game=game)
            measure(f"{count} households", case, Path(folder, "out"))
    for case in asked.case:
        with tempfile.TemporaryDirectory() as folder:
            measure(str(case), case, Path(folder, "out"))
    periods = {
        f"{days} days": {"typical_days": None, "end": date(2025, 1, 1) + timedelta(days - 1)}
        for days in asked.days
    }
    periods |= {f"{days} typical days": {"typical_days": days} for days in asked.typical_days}
    for title, period in periods.items():
        with tempfile.TemporaryDirectory() as folder:
            case = Path(folder, "case.yaml")
            case.write_text(
                yaml.safe_dump({"extends": str(ROOT / "config/cases/synthetic-year.yaml"), "period": period})
            )
            measure(title, case, Path(folder, "out"))


if __name__ == "__main__":
    main()
