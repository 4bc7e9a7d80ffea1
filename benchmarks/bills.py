"""The time that `commonwatt bill` takes for a month of quarter hours, with a file for each member and month."""

import argparse
import os
import shutil
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path

import pandas as pd
import yaml

from benchmarks.households import write_households

_MONTHS = [f"2025-{number:02}" for number in range(1, 13)]
_ISSUER = {"name": "Community", "iban": "AT611904300234573201", "creditor_id": "DE98ZZZ09999999999"}
_ACCOUNT = {"iban": "DE89370400440532013000", "mandate": {"id": "1", "signed": "2024-01-01"}}


def write_year(folder: Path, count: int, key: str) -> None:
    """Every second member pays by direct debit, and the others get a QR code."""
    path = write_households(
        folder, count, game={"rule": "internal_prices"}, billing={"issuer": _ISSUER, "vat": 0.2}
    )
    case = yaml.safe_load(path.read_text().replace("file: Home", "file: meters/*/Home"))
    case["sharing"]["key"] = key
    for number, (name, member) in enumerate(case["members"].items()):
        member |= _ACCOUNT if number % 2 else {}
        table = pd.read_csv(folder / f"{name}.csv", dtype=str)
        for month, rows in table.groupby(table["time"].str[:7]):
            (folder / f"meters/{month}").mkdir(parents=True, exist_ok=True)
            rows.to_csv(folder / f"meters/{month}/{name}.csv", index=False)
    path.write_text(yaml.safe_dump(case, sort_keys=False))


def closing(folder: Path, month: str) -> str:
    command = [
        sys.executable,
        "-m",
        "commonwatt",
        "bill",
        "case.yaml",
        "--month",
        month,
        "--books",
        "books",
        "--close",
    ]
    start_s, before = time.perf_counter(), os.times()
    subprocess.run(command, cwd=folder, check=True, stdout=subprocess.DEVNULL)
    after = os.times()
    cpu_s = after.children_user + after.children_system - before.children_user - before.children_system
    return f"{time.perf_counter() - start_s:.1f} s, {cpu_s:.1f} s of CPU"


def measure(folder: Path, count: int, key: str) -> Iterator[str]:
    write_year(folder, count, key)
    arrived, waiting = folder / "meters", (folder / "meters").rename(folder / "waiting")
    arrived.mkdir()
    for month in _MONTHS:
        (waiting / month).rename(arrived / month)
        if month == _MONTHS[-1]:
            shutil.copytree(folder / "books", folder / "november")
        yield f"{month}, with the files and books of the year so far: {closing(folder, month)}"
    shutil.rmtree(folder / "books")
    (folder / "november").rename(folder / "books")
    for path in arrived.glob("*/Home002.csv"):
        pd.read_csv(path).eval("use_kw = 2 * use_kw").to_csv(path, index=False)
    yield f"{_MONTHS[-1]}, correcting all eleven months before it: {closing(folder, _MONTHS[-1])}"


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--members", type=int, default=100)
    parser.add_argument("--key", default="pro_rata")
    asked = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        for line in measure(Path(scratch), asked.members, asked.key):
            print(line, flush=True)
