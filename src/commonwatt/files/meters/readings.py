"""One column of a data file, read."""

from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from commonwatt.errors import InputError
from commonwatt.files.base.cells import Numbers, runs_of
from commonwatt.files.base.text import and_more
from commonwatt.files.base.units import Unit
from commonwatt.files.timing.timeline import Timeline


@dataclass(frozen=True, eq=False)
class Readings:
    """Means over even intervals, in the base unit of their quantity."""

    path: Path
    column: str
    unit: Unit  # as the file has it
    timeline: Timeline
    values: Numbers  # NaN in gaps
    max_gap_minutes: int
    notices: tuple[str, ...] = ()
    cause_of_gaps: str | None = None  # if their values stand elsewhere, so that none may be filled
    is_turned: bool = False  # the file writes it with a minus
    has_open_ends: bool = False  # what a case needs just before or after it is a gap like any other
    file_count: int = 1  # `path` is the first

    @property
    def files(self) -> str:
        return self.path.name + and_more(self.file_count)

    def error(self, cause: str) -> InputError:
        return InputError(f"{self.path}{and_more(self.file_count)}, column '{self.column}': {cause}")

    def held(self) -> slice:
        """The slots that the file is about: a typical year may be given only in part."""
        if self.timeline.basis != "typical_year":
            return slice(0, self.timeline.count)
        known = np.flatnonzero(~np.isnan(self.values))
        return slice(int(known[0]), int(known[-1]) + 1)

    def padded(self, before: int, after: int) -> "Readings":
        """With gaps of that many slots at its ends."""
        own = self.timeline
        timeline = replace(own, start_s=own.start_s - before * own.step_s, count=before + own.count + after)
        return replace(
            self, timeline=timeline, values=np.pad(self.values, (before, after), constant_values=np.nan)
        )

    def gaps(self) -> list[tuple[int, int]]:
        """The first slot of each, and the slot after it."""
        return runs_of(np.isnan(self.values))

    def has_long_gap(self) -> bool:
        """One that a case would not fill."""
        held, most = self.held(), 60 * self.max_gap_minutes / self.timeline.step_s
        return any(stop - first > most for first, stop in self.gaps() if held.start <= first < held.stop)

    def within(self, least: float, most: float, cause: str) -> "Readings":
        for slot in np.flatnonzero((self.values < least) | (self.values > most))[:1]:
            written = (self.values[slot] - self.unit.shift) / self.unit.scale(self.timeline.step_s)
            raise self.error(f"{written:g} {self.unit.name} at {self.timeline.text(slot)} {cause}.")
        return self
