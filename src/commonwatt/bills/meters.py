"""Whatever meter files have arrived, month by month. A file that is late or unreadable is no error here."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from commonwatt.bills.basis import ESTIMATED, MEASURED, MISSING, Clock, Record, Records
from commonwatt.bills.billable import why_unbillable
from commonwatt.case.allotted import PARTS, allotted_kw
from commonwatt.case.inputs.data import CaseData
from commonwatt.case.inputs.period import adopted_zone, horizon_of, stated_zone
from commonwatt.case.inputs.step import own_steps, step_notices
from commonwatt.case.wording import listed
from commonwatt.case.written.load import Case
from commonwatt.case.written.party_schema import Meter
from commonwatt.files.meters.readings import Readings
from commonwatt.files.meters.resample import Steps, interpolated, slots_of, step_means


class Meters:
    """Reads each file once."""

    def __init__(self, case: Case) -> None:
        self._case, spec = case, case.spec
        billable = {
            section: {name: own for name, own in parties.items() if not why_unbillable(case, name)}
            for section, parties in (("members", spec.members), ("shared_sites", spec.shared_sites))
        }
        zone, self._zone_notices = stated_zone(case)
        data = CaseData(replace(case, spec=spec.model_copy(update=billable)), zone, lambda _: None)
        if zone is None:
            zone, self._zone_notices = adopted_zone(case, data.all_readings())
            if zone is not None:
                data.adopt(zone)
        data.check_registers()
        self._zone = str(zone) if zone else None
        # By party and topic. A text says why there are no readings.
        self._files: dict[str, dict[str, Readings | str]] = {}
        for (name, topic), found in (data.unread | data.powers).items():
            if topic == "electricity" or topic in (*Meter.model_fields, *spec.parties[name].installed):
                self._files.setdefault(name, {})[topic] = found if isinstance(found, Readings) else str(found)
                if isinstance(found, Readings) and found.timeline.basis != "dated":
                    raise found.error(
                        "a bill needs the readings of its own days, and these stand for any day or year."
                    )

    def clock(self, month: str) -> Clock:
        """The step is the finest that all files of that month have."""
        finest = max(own_steps(self._within(Clock(month, 60, self._zone))).values(), default=60)
        return Clock(month, self._case.spec.step_minutes or finest, self._zone)

    def records(self, name: str, steps: Steps, present: NDArray[np.bool_]) -> Records:
        """Outside its membership, all of a party is missing."""
        found = {topic: _sampled(own, steps, present) for topic, own in self._files.get(name, {}).items()}
        if found.keys() & {"offtake", "injection"}:
            return self._with_shared_parts(name, found, steps)
        records = {"used": found.pop("electricity")} if "electricity" in found else {}
        if found:
            kw, states = zip(*found.values(), strict=True)
            records["made"] = Record(np.sum(kw, axis=0), np.max(states, axis=0))
        return records

    def faults(self, name: str) -> list[str]:
        return list(dict.fromkeys(own for own in self._files.get(name, {}).values() if isinstance(own, str)))

    def sources(self, name: str) -> dict[tuple[str, str], str]:
        """For doubts: the file and column of each series that is what crosses the party's meter."""
        files = self._files.get(name, {})
        return {
            (name, topic): f"{own.path.name}, '{own.column}'"
            for topic, own in files.items()
            if isinstance(own, Readings)
            and (topic in ("offtake", "injection") or list(files) == ["electricity"])
        }

    def notices(self, clock: Clock) -> Iterator[str]:
        """On how that month's files were read. What holds for several is said once."""
        files, by_notice = self._within(clock), dict[str, dict[str, None]]()
        yield from self._zone_notices
        yield from step_notices(own_steps(files), clock.step_minutes, self._case.spec.step_minutes)
        for readings in files:
            for notice in readings.notices:
                by_notice.setdefault(notice, {})[readings.path.name] = None
        yield from (f"{listed(list(names))}: {notice}" for notice, names in by_notice.items())

    def _within(self, clock: Clock) -> list[Readings]:
        steps = clock.steps()
        files = (own for party in self._files.values() for own in party.values() if isinstance(own, Readings))
        return [own for own in files if np.isin(slots_of(own, steps), np.flatnonzero(own.values >= 0)).any()]

    def _with_shared_parts(self, name: str, found: Records, steps: Steps) -> Records:
        """What the grid operator says was left of a register becomes what was shared of it."""
        records = {topic: found[topic] for topic in ("offtake", "injection") if topic in found}
        for way, (whole, rest) in PARTS.items():
            for part in found.keys() & {way, rest}:
                state = np.maximum(found[whole].state, found[part].state)
                known_kw = {topic: found[topic].kw * (state != MISSING) for topic in (whole, part)}
                shared_kw = allotted_kw(self._case, {name: known_kw}, horizon_of(steps).times)[way][name]
                records[way] = Record(shared_kw, state)
        return records


def _sampled(readings: Readings | str, steps: Steps, present: NDArray[np.bool_]) -> Record:
    """Gaps up to the file's `max_gap_minutes` are filled, also at the ends of the month."""
    kw, state = np.zeros(len(present)), np.full(len(present), MISSING, np.int8)
    if isinstance(readings, str) or not present.any():
        return Record(kw, state)
    slots = slots_of(readings, steps)[present]
    if slots.max() < 0 or slots.min() >= readings.timeline.count:
        return Record(kw, state)
    before = max(-int(slots.min()), 0)
    readings = readings.padded(before, max(int(slots.max()) + 1 - readings.timeline.count, 0))
    values, states = readings.values, np.full(readings.timeline.count, MEASURED, np.int8)
    if np.isnan(values[slots + before]).any():
        for first, stop in readings.gaps():
            is_long = (stop - first) * readings.timeline.step_s > 60 * readings.max_gap_minutes
            states[first:stop] = MISSING if is_long or readings.cause_of_gaps else ESTIMATED
        values = np.where(states == MISSING, 0.0, interpolated(values))
    kw[present], state[present] = step_means(values[slots + before]), states[slots + before].max(axis=1)
    return Record(kw, state)
