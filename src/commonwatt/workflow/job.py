"""A script's side of a rule: the declared files as paths, the log and the receipt."""

import atexit
import gc
import sys
import traceback
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, redirect_stdout
from pathlib import Path
from typing import Any, Self

from commonwatt.errors import CommonwattError
from commonwatt.workflow.failures import as_log_entry
from commonwatt.workflow.receipts import hashes_of, write_receipt

# No receipt lists these: params hold the hashes of a case's files, and the cache may be deleted.
_UNLISTED = ("case_files", "tasks", "solved")

# Only scripts import this module. Imports and Pyomo make many small objects: at the default threshold,
# collecting them takes a third of the time, and collecting them at the exit is in vain.
gc.set_threshold(200_000, 5, 10)
atexit.register(gc.freeze)


@contextmanager
def logged_to(log: Path) -> Iterator[None]:
    """A failure that the user can mend goes into the log alone. The scheduler shows it, once."""
    with log.open("w", encoding="utf-8") as stream, redirect_stdout(stream):
        try:
            yield
        except CommonwattError as error:
            stream.write(as_log_entry(error))
            sys.exit(1)
        except Exception:
            traceback.print_exc(file=stream)
            raise


class Job:
    """Wraps the `snakemake` object of a script. Without a name, `inputs` and `outputs` give all files."""

    def __init__(self, snakemake: Any) -> None:
        self._inputs, self._outputs, self.params = snakemake.input, snakemake.output, snakemake.params
        self._log, self._receipt = Path(snakemake.log.text), Path(snakemake.log.receipt)
        self._stack = ExitStack()

    def __enter__(self) -> Self:
        self._stack.enter_context(logged_to(self._log))
        self._stack.enter_context(self._leaving_a_receipt())
        return self

    def __exit__(self, *failure: Any) -> None:
        self._stack.__exit__(*failure)

    def input(self, name: str) -> Path:
        return Path(self._inputs[name])

    def output(self, name: str) -> Path:
        return Path(self._outputs[name])

    def inputs(self, name: str | None = None) -> dict[str, Path]:
        """By file name."""
        return {path.name: path for path in _paths(self._inputs, name)}

    def outputs(self, name: str | None = None) -> dict[str, Path]:
        """By file name."""
        return {path.name: path for path in _paths(self._outputs, name)}

    def inputs_by_case(self, name: str) -> dict[str, dict[str, Path]]:
        cases: dict[str, dict[str, Path]] = {}
        for path in _paths(self._inputs, name):
            cases.setdefault(path.parent.name, {})[path.name] = path
        return cases

    @contextmanager
    def _leaving_a_receipt(self) -> Iterator[None]:
        self._receipt.unlink(missing_ok=True)
        read = hashes_of(self._receipt, _listed(self._inputs))
        yield
        written = hashes_of(self._receipt, _listed(self._outputs))
        write_receipt(self._receipt, dict(self.params.items()), read | written)
        print("done")


def _paths(files: Any, name: str | None) -> list[Path]:
    found = files.get(name, []) if name else files
    return [Path(found)] if isinstance(found, str) else list(map(Path, found))


def _listed(files: Any) -> list[Path]:
    unlisted = {path for name in _UNLISTED for path in _paths(files, name)}
    return [path for path in _paths(files, None) if path not in unlisted]
