"""Content hashes of code and files. Snakemake sees neither edits to a package nor a swapped-in older file."""

import hashlib
from functools import cache
from pathlib import Path

_PACKAGE = Path(__file__).parents[1]

MODEL_CODE = (
    *("devices", "dispatch", "lp", "storage/archive.py", "case/community.py"),
    *("workflow/tasks/costs.py", "workflow/tasks/runs.py", "workflow/tasks/schedules.py"),
)
GAME_CODE = ("game", "lp")


@cache
def code_hash(*parts: str) -> str:
    """Of files and folders of the package."""
    total = hashlib.sha256()
    for part in parts:
        root = _PACKAGE / part
        for path in sorted(root.rglob("*")) if root.is_dir() else [root]:
            if path.suffix in (".py", ".html", ".css", ".jinja", ".j2"):
                total.update(path.read_bytes())
    return total.hexdigest()[:16]


def file_hash(path: Path) -> str:
    with path.open("rb") as stream:
        return hashlib.file_digest(stream, "sha256").hexdigest()
