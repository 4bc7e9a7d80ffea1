"""One series of a party, from whichever of its files can be read."""

from collections.abc import Mapping
from contextlib import closing
from dataclasses import dataclass, field, replace
from datetime import tzinfo
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from commonwatt.bills.basis import ESTIMATED, MEASURED, MISSING, Record
from commonwatt.case.inputs.parallel import read_files
from commonwatt.case.inputs.reading import Request
from commonwatt.errors import InputError, OtherColumnsError
from commonwatt.files.base.cells import runs_of
from commonwatt.files.meters.addends import phases_of
from commonwatt.files.meters.readings import Readings
from commonwatt.files.meters.resample import Steps, interpolated, slots_of, step_means
from commonwatt.spec.fields import FileRef

Topic = tuple[str, str]  # a party, and a carrier, a register or a plant


@dataclass(eq=False)
class Arrived:
    parts: list[Readings]  # one, unless its files could not be read together
    faults: list[str] = field(default_factory=list)  # which may explain what is missing
    remark: str = ""  # a fault worth telling even if nothing is missing

    def record(self, steps: Steps, present: NDArray[np.bool_]) -> Record:
        """A step on which two files disagree is missing: neither is known to be the right one."""
        kw, state = np.zeros(len(present)), np.full(len(present), MISSING, np.int8)
        clashes = np.zeros(len(present), bool)
        for readings in self.parts if present.any() else ():
            own_kw, own_state = _sampled(readings, steps, present)
            clashes |= (state == MEASURED) & (own_state == MEASURED) & ~np.isclose(kw, own_kw)
            is_better = (own_state < state) | ((state == MISSING) & (own_kw > kw))
            kw, state = np.where(is_better, own_kw, kw), np.minimum(state, own_state)
        kw[clashes], state[clashes] = 0.0, MISSING
        return Record(kw, state)


def file_by_file(
    unread: Mapping[Topic, tuple[Request, InputError]], zone: tzinfo | None
) -> dict[Topic, Arrived]:
    """So that one month's broken file, or a new member's column, holds up no other month."""
    found: dict[Topic, Arrived] = {}
    jobs, askers = dict[Path, list[Request]](), dict[Request, list[Topic]]()
    for topic, (request, fault) in unread.items():
        ref = request.ref
        is_harmless = (isinstance(fault, OtherColumnsError) and ref.column) or not ref.file.exists()
        found[topic] = Arrived([], [str(fault)], "" if is_harmless else str(fault))
        for path in ref.files if _follow_on(ref) else ():
            single = replace(request, ref=ref.model_copy(update={"file": path, "more_files": ()}))
            if single not in askers:
                jobs.setdefault(path, []).append(single)
            askers.setdefault(single, []).append(topic)
    with closing(read_files(list(jobs.values()), zone)) as answers:
        for request, answer in answers:
            for topic in askers[request]:
                if isinstance(answer, Readings):
                    found[topic].parts.append(answer)
                else:
                    found[topic].faults.append(str(answer))
    return found


def _follow_on(ref: FileRef) -> bool:
    """Not those that add up, of which one alone would pass for the whole."""
    names = ([path.stem for path in ref.files], [path.parent.name for path in ref.files])
    return bool(ref.more_files) and not (ref.add_files or any(map(phases_of, names)))


def _sampled(readings: Readings, steps: Steps, present: NDArray[np.bool_]) -> Record:
    """Gaps up to `max_gap_minutes` are filled from the month's own readings, so no other month changes it."""
    kw, state = np.zeros(len(present)), np.full(len(present), MISSING, np.int8)
    slots = slots_of(readings, steps)[present]
    own = np.arange(slots.min(), slots.max() + 1)
    is_held = (own >= 0) & (own < readings.timeline.count)
    values, states = np.full(len(own), np.nan), np.full(len(own), MEASURED, np.int8)
    values[is_held] = readings.values[own[is_held]]
    if np.isnan(values).all():
        return Record(kw, state)
    for first, stop in runs_of(np.isnan(values)):
        is_long = (stop - first) * readings.timeline.step_s > 60 * readings.max_gap_minutes
        states[first:stop] = MISSING if is_long or readings.cause_of_gaps else ESTIMATED
    values, slots = np.where(states == MISSING, 0.0, interpolated(values)), slots - own[0]
    kw[present], state[present] = step_means(values[slots]), states[slots].max(axis=1)
    return Record(kw, state)
