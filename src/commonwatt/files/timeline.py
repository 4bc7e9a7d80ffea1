"""An even run of intervals, on which a column's values lie."""

from dataclasses import dataclass
from datetime import tzinfo
from typing import Literal

import numpy as np

from commonwatt.files import clock
from commonwatt.files.clock import Seconds

# A `service`, such as PVGIS, keeps UTC whatever the clock of the place.
ZoneSource = Literal["setting", "case", "file", "offsets", "clock changes", "service"]


@dataclass(frozen=True)
class Timeline:
    basis: Literal["day", "dated", "typical_year"]
    start_s: int  # in UTC if there is a zone, else by the wall clock
    step_s: int
    count: int
    zone: tzinfo | None = None
    zone_from: ZoneSource = "setting"
    year: int | None = None  # of a typical year whose rows all name the same

    def text(self, slot: int) -> str:
        """The start of an interval by the file's clock."""
        time_s = np.array([self.start_s + slot * self.step_s])
        text = clock.wall_text((time_s + clock.offsets_s(self.zone, time_s))[0])
        return {"day": text[11:], "typical_year": text[5:]}.get(self.basis, text)

    def starts_s(self) -> Seconds:
        """Those of a typical year fall in the `year` that its file names, if that has the same days."""
        starts_s = self.start_s + self.step_s * np.arange(self.count)
        if self.year is None:
            return starts_s
        offset_s = clock.offsets_s(self.zone, starts_s[:1])[0]
        return clock.in_year(starts_s + offset_s, self.year) - offset_s
