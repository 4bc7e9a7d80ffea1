"""One run at a time in a results folder.

Snakemake's own lock outlives a killed run and then blocks the next one. The system frees this one.
"""

import fcntl
from pathlib import Path
from typing import IO

from commonwatt.errors import CommonwattError


def hold_lock(folder: Path) -> IO[str]:
    """The lock lasts as long as the returned file is open."""
    folder.mkdir(parents=True, exist_ok=True)
    stream = (folder / "lock").open("w")
    try:
        fcntl.flock(stream, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except BlockingIOError:
        stream.close()
        raise CommonwattError(
            f"Another run is working in {folder.resolve().parent}. Let it finish first."
        ) from None
    except OSError:
        pass  # some cluster file systems have no locks
    return stream
