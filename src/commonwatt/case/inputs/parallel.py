"""Reading many data files in several processes.

The readers are plain child interpreters. `multiprocessing` would run a calling script again, or fork a
notebook's threads.
"""

import os
import pickle
import subprocess
import sys
from collections.abc import Generator, Iterator, Sequence
from contextlib import ExitStack, contextmanager, suppress
from datetime import tzinfo
from queue import SimpleQueue
from threading import Thread
from typing import IO

from commonwatt.case.inputs.reading import Answer, Request, read_file
from commonwatt.errors import InputError
from commonwatt.files.meters.readings import Readings

BYTES_PER_READER = 20_000_000  # less is read sooner than a process starts
_MOST_READERS = 8
_START = "import sys; sys.path[:] = sys.argv[1:]; from commonwatt.case.inputs.parallel import serve; serve()"

Job = Sequence[Request]  # of one file
Answers = list[Answer]


def read_files(
    jobs: Sequence[Job], zone: tzinfo | None
) -> Generator[tuple[Request, Readings | InputError], None, None]:
    """In the order of the jobs, so that faults come in the same order with any number of processes."""
    size = sum(path.stat().st_size for job in jobs for path in job[0].ref.files if path.is_file())
    count = max(min(usable_cores(), _MOST_READERS, len(jobs), size // BYTES_PER_READER), 1)
    with ExitStack() as stack:
        # This process is the first reader.
        readers = [iter(()), *(stack.enter_context(_reader(jobs[n::count], zone)) for n in range(1, count))]
        for index, job in enumerate(jobs):
            answers = next(readers[index % count], None) or read_file(job, zone)
            yield from ((request, found) for request, found in zip(job, answers, strict=True) if found)


def usable_cores() -> int:
    """Snakemake tells a job its share through OMP_NUM_THREADS."""
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    granted = os.environ.get("OMP_NUM_THREADS", "")
    return min(cores, int(granted)) if granted.isdecimal() else cores


@contextmanager
def _reader(jobs: Sequence[Job], zone: tzinfo | None) -> Iterator[Iterator[Answers]]:
    """Its answers end if it breaks down. The caller then reads those files itself."""
    command = [sys.executable, "-c", _START, *map(str, sys.path)]
    try:
        child = subprocess.Popen(
            command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL
        )
    except OSError:
        yield iter(())
        return
    answers: SimpleQueue[Answers | None] = SimpleQueue()

    def converse(asking: IO[bytes], answering: IO[bytes]) -> None:
        try:
            with suppress(OSError, EOFError, pickle.UnpicklingError), answering:
                with asking:
                    pickle.dump((jobs, zone), asking)
                for _ in jobs:
                    answers.put(pickle.load(answering))
        finally:
            answers.put(None)

    listener = Thread(target=converse, args=(child.stdin, child.stdout), daemon=True)
    listener.start()
    try:
        yield iter(answers.get, None)
    finally:
        child.kill()
        listener.join()
        child.wait()


def serve() -> None:
    jobs, zone = pickle.load(sys.stdin.buffer)
    for job in jobs:
        pickle.dump(read_file(job, zone), sys.stdout.buffer, pickle.HIGHEST_PROTOCOL)
        sys.stdout.buffer.flush()
