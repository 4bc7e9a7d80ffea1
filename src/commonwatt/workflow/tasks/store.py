"""Coalitions' costs on disk, so that a rerun, another case or a parallel job need not solve them again.

Each writer adds whole files under names of its own: no lock is needed, also on a cluster's file system.
"""

import time
import uuid
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from commonwatt.storage.atomic import atomic_path
from commonwatt.workflow.tasks.runs import Run

_SAVE_EVERY_S = 3.0  # the most work that a kill can lose


class CostStore:
    """Holds a row of `width` numbers for each coalition of a run's members."""

    def __init__(self, folder: Path, run: Run, width: int) -> None:
        self._folder = folder / run.context_key()
        hashes = b"".join(map(bytes.fromhex, run.member_keys()))
        self._member_keys = np.frombuffer(hashes, dtype="<u8").reshape(-1, 2)
        self._record = np.dtype([("key", "S16"), ("figures", "<f8", (width,))])
        self._known = np.zeros(0, dtype=self._record)
        self._read: set[Path] = set()
        self._unsaved: list[tuple[bytes, np.ndarray]] = []
        self._saved_at = time.monotonic()
        self.refresh()

    def refresh(self) -> None:
        """Take in what has been saved since."""
        paths = sorted(set(self._folder.glob("[!.]*.npy")) - self._read)
        self._read.update(paths)
        known = np.concatenate([self._known, *map(np.load, paths)])
        self._known = known[np.argsort(known["key"], kind="stable")]

    def find(self, coalitions: NDArray[np.bool_]) -> NDArray[np.float64]:
        """Rows of NaN for those not yet solved."""
        figures = np.full((len(coalitions), *self._record["figures"].shape), np.nan)
        if len(self._known):
            keys = self._keys(coalitions)
            nearest = self._known[np.minimum(np.searchsorted(self._known["key"], keys), len(self._known) - 1)]
            found = nearest["key"] == keys
            figures[found] = nearest["figures"][found]
        return figures

    def add(self, coalitions: NDArray[np.bool_], figures: np.ndarray) -> bool:
        """Returns whether it was time to save."""
        self._unsaved += zip(self._keys(coalitions), figures, strict=True)
        due = time.monotonic() - self._saved_at > _SAVE_EVERY_S
        if due:
            self.save()
        return due

    def save(self) -> None:
        if self._unsaved:
            with atomic_path(self._folder / f"{uuid.uuid4().hex}.npy") as draft:
                np.save(draft, np.array(self._unsaved, dtype=self._record))
        self._unsaved, self._saved_at = [], time.monotonic()

    def _keys(self, coalitions: NDArray[np.bool_]) -> np.ndarray:
        """The sum of the members' hashes: the same in any order, and for like members."""
        return np.ascontiguousarray(coalitions.astype("<u8") @ self._member_keys).view("S16")[:, 0]
