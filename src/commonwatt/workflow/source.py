"""What goes into the prepare step, and what it tells the scheduler. Both are plain JSON."""

from pathlib import Path
from typing import Any, TypedDict

from commonwatt.workflow.receipts import content_hash

RUN_FILE = Path("_cache/run.json")  # the source of `commonwatt run`


class Source(TypedDict):
    path: str
    given: dict[str, Any] | None  # a case from Python, which has no file at `path`
    overrides: dict[str, Any]
    content: dict[str, str]  # the hash of each file of the case
    batch_size: int | None


class Forecast(TypedDict):
    timed: str | None  # a task that will go on until the budget ends
    budget_s: float
    reports_s: float


class Outline(TypedDict):
    members: int
    member_steps: int
    schedule_files: str | None
    notices: list[str]
    inputs: dict[str, str]  # for provenance.json
    forecast: Forecast


def source_of(path: Path, overrides: dict[str, Any], given: dict[str, Any] | None = None) -> Source:
    """Loads the case, so that bad input stops a run before it touches any result."""
    from commonwatt.case.written.load import load_case

    files = load_case(path, overrides, given).input_files()
    content = {str(file): content_hash(file) for file in files}
    return Source(path=str(path), given=given, overrides=overrides, content=content, batch_size=None)
