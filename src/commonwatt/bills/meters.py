"""Whatever meter files have arrived, month by month. A file that is late or unreadable is no error here."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from commonwatt.bills.basis import MISSING, Clock, Record, Records
from commonwatt.bills.billable import why_unbillable
from commonwatt.bills.series import Arrived, file_by_file
from commonwatt.case.allotted import PARTS, allotted_kw
from commonwatt.case.inputs.data import CaseData
from commonwatt.case.inputs.period import adopted_zone, horizon_of, stated_zone
from commonwatt.case.inputs.step import own_steps, step_notices
from commonwatt.case.wording import listed
from commonwatt.case.written.load import Case
from commonwatt.case.written.party_schema import Meter
from commonwatt.files.meters.readings import Readings
from commonwatt.files.meters.resample import Steps, slots_of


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
        arrived = file_by_file(data.unread, zone) | {key: Arrived([own]) for key, own in data.powers.items()}
        for name in (name for name, member in spec.members.items() if not member.has_data):
            cause = "It names no file, and `members_from` finds none of that name."
            arrived[name, "electricity"] = Arrived([], [cause])
        self._files: dict[str, dict[str, Arrived]] = {}  # by party and topic
        for (name, topic), own in arrived.items():
            if topic == "electricity" or topic in (*Meter.model_fields, *spec.parties[name].installed):
                self._files.setdefault(name, {})[topic] = own
        for readings in self._all_readings():
            if readings.timeline.basis != "dated":
                raise readings.error(
                    "a bill needs the readings of its own days, and these stand for any day or year."
                )

    def clock(self, month: str) -> Clock:
        """The step is the finest that all files of that month have."""
        finest = max(own_steps(self._within(Clock(month, 60, self._zone))).values(), default=60)
        return Clock(month, self._case.spec.step_minutes or finest, self._zone)

    def records(self, name: str, steps: Steps, present: NDArray[np.bool_]) -> Records:
        """Outside its membership, all of a party is missing."""
        found = {topic: own.record(steps, present) for topic, own in self._files.get(name, {}).items()}
        if found.keys() & {"offtake", "injection"}:
            return self._with_shared_parts(name, found, steps)
        records = {"used": found.pop("electricity")} if "electricity" in found else {}
        if found:
            kw, states = zip(*found.values(), strict=True)
            records["made"] = Record(np.sum(kw, axis=0), np.max(states, axis=0))
        return records

    def faults(self, name: str) -> list[str]:
        """The first of each series, and that of its last file."""
        series = self._files.get(name, {}).values()
        return list(dict.fromkeys(fault for own in series for fault in (*own.faults[:1], *own.faults[-1:])))

    def faults_of_files(self) -> list[str]:
        remarks = (own.remark for party in self._files.values() for own in party.values())
        return list(dict.fromkeys(filter(None, remarks)))

    def sources(self, name: str) -> dict[tuple[str, str], str]:
        """For doubts: the file and column of each series that is what crosses the party's meter."""
        files = self._files.get(name, {})
        return {
            (name, topic): f"{own.parts[0].files}, '{own.parts[0].column}'"
            for topic, own in files.items()
            if own.parts and (topic in ("offtake", "injection") or list(files) == ["electricity"])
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

    def _all_readings(self) -> list[Readings]:
        return [part for party in self._files.values() for own in party.values() for part in own.parts]

    def _within(self, clock: Clock) -> list[Readings]:
        steps = clock.steps()
        return [
            own
            for own in self._all_readings()
            if np.isin(slots_of(own, steps), np.flatnonzero(own.values >= 0)).any()
        ]

    def _with_shared_parts(self, name: str, found: Records, steps: Steps) -> Records:
        """What the grid operator says was left of a register becomes what was shared of it."""
        records: Records = {topic: found[topic] for topic in ("offtake", "injection") if topic in found}
        for way, (whole, rest) in PARTS.items():
            for part in found.keys() & {way, rest}:
                state = np.maximum(found[whole].state, found[part].state)
                known_kw = {topic: found[topic].kw * (state != MISSING) for topic in (whole, part)}
                shared_kw = allotted_kw(self._case, {name: known_kw}, horizon_of(steps).times)[way][name]
                records[way] = Record(shared_kw, state)
        return records
