"""Carries an error from a job, through its log and the scheduler, to whoever started the run."""

import json
import re
from pathlib import Path

from commonwatt.errors import CommonwattError, InputError, LooksCumulativeError, SolveError

_KINDS = {kind.__name__: kind for kind in (CommonwattError, InputError, LooksCumulativeError, SolveError)}


def as_log_entry(error: CommonwattError) -> str:
    kind = next(kind.__name__ for kind in type(error).__mro__ if kind.__name__ in _KINDS)
    return f"\n{kind}: {json.dumps(str(error), ensure_ascii=False)}\n"


def failure_in(log: Path) -> CommonwattError | None:
    """None unless the log holds an error that was written for the user."""
    text = log.read_text(encoding="utf-8", errors="replace") if log.is_file() else ""
    found = re.search(rf"^({'|'.join(_KINDS)}): (\".*\")$", text, re.MULTILINE)
    return _KINDS[found[1]](json.loads(found[2])) if found else None
