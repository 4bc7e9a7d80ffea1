"""How much memory a job needs, by the size of its case: members times steps."""

import os
from pathlib import Path

_PYTHON_MB = 400  # with the libraries, and a day's model
_MB_PER_MEMBER_STEP = 150e-6
_LARGE_MB = 1500
_SPANS_THE_PERIOD = ("what_if", "departures", "scenario", "learn", "search", "sample", "verdict")


def whole_period_mb(member_steps: float) -> int:
    return _PYTHON_MB + round(_MB_PER_MEMBER_STEP * member_steps)


def task_mb(key: str, member_steps: int, runs: int) -> int:
    """Most tasks hold one of the `runs` into which the days are split."""
    return whole_period_mb(member_steps if key.startswith(_SPANS_THE_PERIOD) else member_steps / runs)


def reading_mb(file_bytes: int) -> int:
    """Before the files are read, their size is all that is known: a row of text has some 25 bytes."""
    return whole_period_mb(file_bytes / 25)


def report_mb(members: int) -> int:
    return _PYTHON_MB + 2 * members


def is_large(memory_mb: int) -> bool:
    """Such jobs are short and take turns: running them at once would save seconds and cost gigabytes."""
    return memory_mb > _LARGE_MB


def usable_mb() -> int:
    """Most of the memory of this computer, or of the container."""
    total = os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE")
    limit = Path("/sys/fs/cgroup/memory.max")
    if limit.is_file() and (text := limit.read_text().strip()).isdecimal():
        total = min(total, int(text))
    return int(0.8 * total / 1e6)
