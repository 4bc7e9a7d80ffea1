"""Wall time, memory and accuracy of whole runs from an empty cache: by number of members, or by number of days."""

import argparse
import json
import os
import subprocess
import sys
import tempfile
import time
from datetime import date, timedelta
from pathlib import Path

import pandas as pd
import yaml

from benchmarks.communities import ROOT, write_community


def measure(title: str, case: Path, out: Path) -> None:
    started_s = time.monotonic()
    command = [sys.executable, "-m", "commonwatt", "run", str(case), "--out", str(out), "-c", "2"]
    with subprocess.Popen(command, stdout=subprocess.DEVNULL) as process:
        _, status, usage = os.wait4(process.pid, 0)
    if status:
        raise SystemExit(f"{title} failed.")
    wall_s, game = time.monotonic() - started_s, json.loads((out / "game.json").read_text())
    print(
        f"{title}: {wall_s:.0f} s, {usage.ru_maxrss / 1024:.0f} MB in the largest process, {game['method']}, "
        f"{game['coalitions_solved']:,} coalitions, saving {game['surplus']:,.2f}"
    )
    for rule in pd.read_csv(out / "fairness.csv").query("not exact").itertuples():
        print(f"  {rule.method}: {rule.note}")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--members", type=int, nargs="*", default=[])
    parser.add_argument("--method", default="auto")
    parser.add_argument("--budget-minutes", type=float, default=15)
    parser.add_argument("--no-operator", action="store_true")
    parser.add_argument("--days", type=int, nargs="*", default=[], help="of the synthetic year, each solved")
    parser.add_argument("--typical-days", type=int, nargs="*", default=[], help="for the synthetic year")
    asked = parser.parse_args()
    sharing = {"operator": None} if asked.no_operator else {}
    game = {"method": asked.method, "budget_minutes": asked.budget_minutes}
    for size in asked.members:
        with tempfile.TemporaryDirectory() as folder:
            measure(
                f"{size} members",
                write_community(Path(folder), size, game=game, sharing=sharing),
                Path(folder, "out"),
            )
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
