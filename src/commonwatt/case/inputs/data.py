"""The data files of a case, each read once."""

import dataclasses
from collections.abc import Callable, Container, Iterator
from contextlib import closing, suppress
from datetime import tzinfo
from pathlib import Path
from typing import Any

import numpy as np

from commonwatt.case.inputs.parallel import read_files
from commonwatt.case.inputs.reading import Request, as_demand
from commonwatt.case.wording import MOST_NAMED, listed
from commonwatt.case.written.load import Case
from commonwatt.case.written.party_schema import Member, Party
from commonwatt.devices.carriers import USUAL, Carrier
from commonwatt.errors import InputError
from commonwatt.files.base import clock
from commonwatt.files.base.clock import DAY_S
from commonwatt.files.base.text import words
from commonwatt.files.base.units import Quantity
from commonwatt.files.meters.data_file import DataFile
from commonwatt.files.meters.readings import Readings
from commonwatt.files.meters.weather import Weather, read_weather
from commonwatt.spec.fields import FileRef
from commonwatt.spec.messages import nearest

Keys = tuple[str, ...]  # the way to a value in the case


class CaseData:
    """All readings, by what they are for. `zone` is that of files that name none."""

    def __init__(self, case: Case, zone: tzinfo | None, inspect: Callable[[Readings], None]) -> None:
        """`inspect` sees each party's readings as they arrive, so that it can refuse the case early."""
        self._case, self.carriers = case, case.spec.carriers()
        self.powers: dict[tuple[str, str], Readings] = {}  # by party, and carrier, register or plant
        self.rates: dict[Keys, Readings] = {}
        self.profiles: dict[tuple[str, Carrier], Readings] = {}
        self.weather: dict[str, Readings] = {}
        self.weather_file: Weather | None = None
        self.place = case.spec.place.point if case.spec.place else None
        self.faults: list[InputError] = []  # of the files that could not be read
        self.unread: dict[tuple[str, str], tuple[Request, InputError]] = {}  # what `powers` lacks
        self._power_requests = {
            (name, topic): request
            for name, party in case.spec.parties.items()
            for topic, request in _power_requests(party, ".".join(case.spec.keys_of(name)), self.carriers)
        }
        self._rate_requests = dict(_rate_requests(case))
        self._read_requested(zone, lambda _: True, inspect)
        for read in (self._read_profiles, self._read_weather):
            try:
                read(zone)
            except InputError as fault:
                self.faults.append(fault)
        if not self.faults:
            self.check_registers()
        self.notices = list(self._missing_carriers())

    def metered(self, without: Container[str] = ()) -> list[Readings]:
        own = (readings for (name, _), readings in self.powers.items() if name not in without)
        return [*own, *self.profiles.values()]

    def others(self, without: Container[str] = ()) -> list[Readings]:
        rates = (part for keys, part in self.rates.items() if keys[0] != "members" or keys[1] not in without)
        return [*self.weather.values(), *rates]

    def all_readings(self) -> list[Readings]:
        return [*self.metered(), *self.others()]

    def adopt(self, zone: tzinfo) -> None:
        """Only a file whose clock seemed never to change, though that of the zone does, must be read again."""
        stale = {readings.path for readings in self.all_readings() if _depends_on(zone, readings)}
        self._read_requested(zone, stale.__contains__, lambda _: None)
        if any(readings.path in stale for readings in self.profiles.values()):
            self._read_profiles(zone)
        if any(readings.path in stale for readings in self.weather.values()):
            self._read_weather(zone)
        # One notice on the case's clock stands for those of all files.
        told = {readings: _without_clock_notice(readings) for readings in self.all_readings()}
        groups: tuple[dict[Any, Readings], ...] = (self.powers, self.rates, self.profiles, self.weather)
        for group in groups:
            group.update({key: told[readings] for key, readings in group.items()})

    def _read_requested(
        self, zone: tzinfo | None, is_wanted: Callable[[Path], bool], inspect: Callable[[Readings], None]
    ) -> None:
        by_file: dict[Path, list[Request]] = {}
        for request in dict.fromkeys((*self._power_requests.values(), *self._rate_requests.values())):
            if is_wanted(request.ref.file):
                by_file.setdefault(request.ref.file, []).append(request)
        found, failed = dict[Request, Readings](), dict[Request, InputError]()
        with closing(read_files(list(by_file.values()), zone)) as answers:
            for request, readings in answers:
                if isinstance(readings, InputError):
                    self.faults.append(readings)
                    failed[request] = readings
                    continue
                found[request] = readings
                if request.quantity == "power":
                    inspect(readings)
        self.powers |= {key: found[asked] for key, asked in self._power_requests.items() if asked in found}
        self.unread |= {
            key: (asked, failed[asked]) for key, asked in self._power_requests.items() if asked in failed
        }
        self.rates |= {keys: found[asked] for keys, asked in self._rate_requests.items() if asked in found}

    def _read_weather(self, zone: tzinfo | None) -> None:
        spec = self._case.spec
        elements = {
            element
            for party in spec.parties.values()
            for device in party.installed.values()
            for element in device.weather_elements
        }
        if any(party.has_heat_from_weather for party in spec.parties.values()):
            elements.add("temperature")
        if spec.weather and elements:
            wanted = sorted(element for element in elements if not element.endswith("?"))
            optional = sorted(element[:-1] for element in elements if element.endswith("?"))
            self.weather_file = read_weather(spec.weather.file, spec.weather, zone, wanted, optional)
            self.weather, self.place = self.weather_file.elements, self.weather_file.place or self.place
        elif spec.weather and not self.place:
            with suppress(InputError):  # it is not needed, but its place can check a measured PV
                self.place = read_weather(spec.weather.file, spec.weather, zone, []).place

    def _read_profiles(self, zone: tzinfo | None) -> None:
        ref, members = self._case.spec.building_profiles, self._case.spec.members
        users = {building: name for name in reversed(members) for building in members[name].floor_area_m2}
        if not (ref and users):
            return
        data = DataFile(ref.file, ref)
        columns: dict[tuple[str, Carrier], int] = {}
        for column in data.value_columns():
            header = words(data.table.headers[column])
            for carrier in set(USUAL) & set(header):
                key = "_".join(header[: header.index(carrier)]), carrier
                if columns.setdefault(key, column) != column:
                    raise data.table.grid.error(f"two columns give the {carrier} of '{key[0]}'.")
        for building, name in users.items():
            for carrier in USUAL:
                if (found := columns.get(("_".join(words(building)), carrier))) is None:
                    known = nearest(f"{building}_{carrier}", ["_".join(key) for key in columns])
                    cause = f"{ref.file.name} has no column {building}_{carrier}_w_m2. {known}"
                    raise self._case.error(cause, "members", name, "floor_area_m2", building)
                self.profiles[building, carrier] = as_demand(data.read(found, "intensity", zone, ref.unit))

    def _missing_carriers(self) -> Iterator[str]:
        missing = {key: asked for key, asked in self._power_requests.items() if key not in self.powers}
        for carrier in self.carriers:
            files = {
                name: asked.ref.file.name for (name, topic), asked in missing.items() if topic == carrier
            }
            if len(files) > MOST_NAMED:
                yield f"The files of {listed(list(files))} have no {carrier} column, so they need no {carrier}."
            else:
                yield from (
                    f"{file} has no {carrier} column, so {name} needs no {carrier}."
                    for name, file in files.items()
                )

    def check_registers(self) -> None:
        for (name, topic), request in self._power_requests.items():
            are_read = {(name, "offtake"), (name, "injection")} <= self.powers.keys()
            if topic == "injection" and are_read and (offtake := self._power_requests.get((name, "offtake"))):
                sources = {
                    (
                        asked.ref.file,
                        asked.ref.sheet,
                        asked.ref.sign,
                        str(asked.ref.where),
                        self.powers[name, asked.topic].column,
                    )
                    for asked in (offtake, request)
                }
                if len(sources) == 1:
                    raise self._case.error(
                        f"both registers would be read from '{self.powers[name, topic].column}' of "
                        f"{request.ref.file.name}. Tell them apart with `column` or `where`, or leave one out",
                        *("members", name, "meter"),
                    )


def _power_requests(party: Party, place: str, carriers: Container[Carrier]) -> Iterator[tuple[str, Request]]:
    if party.demand:
        for carrier, ref in party.demand:
            if isinstance(ref, FileRef) and carrier in carriers:
                yield carrier, Request(ref, "power", carrier, party.demand.is_one_file(carrier), place)
    if isinstance(party, Member) and party.meter:
        yield from ((register, Request(ref, "power", register)) for register, ref in party.meter if ref)
    for own, device in party.equipment.items():
        if device.output_file:
            yield own, Request(device.output_file, "power", device.kind)


def _rate_requests(case: Case) -> Iterator[tuple[Keys, Request]]:
    """A rate that a party inherits is the community's."""
    spec = case.spec
    sections: dict[Keys, Any] = {
        ("tariffs",): spec.tariffs,
        ("sharing",): spec.sharing,
        ("sharing", "internal_prices"): spec.sharing.internal_prices,
        ("carbon", "kg_per_kwh"): spec.carbon.kg_per_kwh,
    }
    for name, party in spec.parties.items():
        own = [(key, rate) for key, rate in party.tariffs if rate != getattr(spec.tariffs, key)]
        sections[*spec.keys_of(name), "tariffs"] = own
        for device_name, device in party.installed.items():
            for key in device.figures():
                if isinstance(ref := getattr(device, key), FileRef) and not device.why_idle(key):
                    yield (*spec.keys_of(name), "equipment", device_name, key), Request(ref, "ratio", key)
    for keys, section in sections.items():
        quantity: Quantity = "emission" if keys[0] == "carbon" else "price"
        for key, rate in section:
            if isinstance(rate, FileRef):
                yield (*keys, key), Request(rate, quantity, key.removesuffix("_per_kwh").split("_")[-1])


def _depends_on(zone: tzinfo, readings: Readings) -> bool:
    timeline = readings.timeline
    if timeline.zone or timeline.basis == "day":
        return False
    days_s = timeline.start_s + np.arange(-DAY_S, timeline.count * timeline.step_s + 2 * DAY_S, DAY_S)
    return bool(np.ptp(clock.offsets_s(zone, days_s)))


def _without_clock_notice(readings: Readings) -> Readings:
    kept = tuple(notice for notice in readings.notices if not notice.startswith("Its clock changes as in"))
    return dataclasses.replace(readings, notices=kept)
