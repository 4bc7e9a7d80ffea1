"""Dispatch, cost allocation and fairness for energy communities."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from commonwatt.errors import CommonwattError, InputError, SolveError

if TYPE_CHECKING:
    from commonwatt.api.calls import allocate, run
    from commonwatt.api.results import Results, open_results
    from commonwatt.files.api import read_series

__version__ = "0.1.0"
__all__ = [
    "CommonwattError",
    "InputError",
    "Results",
    "SolveError",
    "allocate",
    "open_results",
    "read_series",
    "run",
]

# Imported on first use: every command and every job imports this package.
_HOMES = {
    "allocate": "api.calls",
    "run": "api.calls",
    "Results": "api.results",
    "open_results": "api.results",
    "read_series": "files.api",
}


def __dir__() -> list[str]:
    return [*__all__, "__version__"]


if not TYPE_CHECKING:  # or a type checker would accept any misspelt name

    def __getattr__(name: str) -> Any:
        if name not in _HOMES:
            raise AttributeError(f"module 'commonwatt' has no attribute '{name}'")
        return getattr(import_module(f"commonwatt.{_HOMES[name]}"), name)
