"""Content hashes of code and files. Snakemake sees neither edits to a package nor a swapped-in older file."""

import hashlib
from collections.abc import Iterable
from functools import cache
from pathlib import Path

from commonwatt.storage.places import PACKAGE, TOP

MODEL_CODE = (
    *("devices", "dispatch", "lp", "storage/archive.py", "case/community.py"),
    *("workflow/tasks/costs.py", "workflow/tasks/runs.py", "workflow/tasks/schedules.py"),
)
GAME_CODE = ("game", "lp")


@cache
def code_hash(*parts: str) -> str:
    """Of files and folders of the package."""
    return _sources_hash(PACKAGE / part for part in parts)


@cache
def table_code_hash() -> str:
    """Of all code but the reports'. A list of what each rule imports would sooner or later miss a file."""
    parts = sorted(path for path in PACKAGE.iterdir() if path.name != "report" and path != TOP)
    return _sources_hash([*parts, TOP / "rules", TOP / "scripts"])


def report_code_hash() -> str:
    return table_code_hash() + code_hash("report")


def file_hash(path: Path) -> str:
    with path.open("rb") as stream:
        return hashlib.file_digest(stream, "sha256").hexdigest()


def _sources_hash(roots: Iterable[Path]) -> str:
    total = hashlib.sha256()
    for root in roots:
        for path in sorted(root.rglob("*")) if root.is_dir() else [root]:
            if path.suffix in (".py", ".smk", ".html", ".css", ".js", ".jinja", ".j2", ".toml"):
                total.update(path.read_bytes())
    return total.hexdigest()[:16]
