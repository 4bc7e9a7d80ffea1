"""The members that a set of exports holds. Each series is read, so that what is wrong with it shows at once."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import islice
from pathlib import Path
from typing import Any

from commonwatt.case.inputs.reading import Request, read_file
from commonwatt.case.survey.grouping import series_among
from commonwatt.case.survey.roles import (
    Roles,
    column_roles,
    columns_by_member,
    holds_gas,
    holds_meter_data,
    id_column,
    power_columns,
    row_roles,
)
from commonwatt.case.written.roster_sources import member_name
from commonwatt.errors import InputError, LooksCumulativeError
from commonwatt.files.base import vocabulary
from commonwatt.files.base.options import FileOptions
from commonwatt.files.base.text import quoted
from commonwatt.files.base.vocabulary import mentions
from commonwatt.files.meters.data_file import DataFile
from commonwatt.files.meters.readings import Readings
from commonwatt.spec.fields import FileRef
from commonwatt.spec.tree import Tree


@dataclass(frozen=True)
class Found:
    name: str
    files: tuple[Path, ...]
    keys: Tree  # of the member, with no file named
    meter: tuple[str, str] | None = None  # its column and id in a long table


@dataclass
class Findings:
    members: list[Found] = field(default_factory=list)
    steps_s: set[int] = field(default_factory=set)
    zones: set[str] = field(default_factory=set)
    to_mend: list[str] = field(default_factory=list)
    remarks: list[str] = field(default_factory=list)


def survey(files: Sequence[Path]) -> Findings:
    findings, series = Findings(), series_among(files)
    is_only_file = len(list(islice(filter(_may_be_a_meter, (paths[0] for _, paths in series)), 2))) == 1
    for name, paths in series:
        try:
            _Surveyor(findings, tuple(paths)).add_members(name, is_only_file)
        except InputError as error:
            findings.to_mend.append(str(error))
            # It stays in the case, so that no member is forgotten.
            _add(findings, Found(name, tuple(paths), {"demand": {"electricity": {}}}))
    return findings


def _may_be_a_meter(path: Path) -> bool:
    try:
        return holds_meter_data(DataFile(path, FileOptions()))
    except InputError:
        return True


def _add(findings: Findings, found: Found) -> None:
    taken, name = {member.name for member in findings.members}, member_name(found.name)
    free = next(
        own for n in range(1, len(taken) + 2) if (own := name if n == 1 else f"{name[:74]} {n}") not in taken
    )
    findings.members.append(Found(free, found.files, found.keys, found.meter))


class _Surveyor:
    def __init__(self, findings: Findings, files: tuple[Path, ...]) -> None:
        self._findings, self._files = findings, files

    def add_members(self, name: str, is_only_file: bool) -> None:
        data = self._open({})
        table, columns = data.table, power_columns(data)
        if not holds_meter_data(data):
            self._findings.remarks.append(
                f"{self._files[0].name} holds no meter data and is left out. "
                "It may serve as `weather`, a tariff or the `output` of a plant."
            )
        elif holds_gas(data):
            self._findings.remarks.append(f"{self._files[0].name} is a gas meter's and is left out.")
        elif (ids := id_column(data)) is not None:
            columns = [column for column in columns if column != ids]
            for label in table.labels(ids):
                meter = table.headers[ids], label
                self._add_member(label, self._open(dict([meter])), columns, meter)
        elif table.facts.meters:
            for column in columns:
                self._add_member(table.headers[column], data, [column])
        elif is_only_file and len(by_member := columns_by_member(data, columns)) > 1:
            self._findings.remarks.append(f"The columns of {self._files[0].name} are taken for members.")
            for own, own_columns in by_member.items():
                if mentions(own, vocabulary.SUM) or not own:
                    self._findings.remarks.append(
                        f"'{table.headers[own_columns[0]]}' is no member and is left out."
                    )
                else:
                    self._add_member(own, data, own_columns)
        else:
            self._add_member(name, data, columns)

    def _open(self, where: dict[str, str]) -> DataFile:
        return DataFile(self._files[0], FileOptions(more_files=self._files[1:], where=where))

    def _add_member(
        self, name: str, data: DataFile, columns: list[int], meter: tuple[str, str] | None = None
    ) -> None:
        headers = [data.table.headers[column] for column in columns]
        roles: Roles | None = column_roles(data, columns)
        if roles and len(roles) == 1 and (by_row := row_roles(data)):
            roles = {role: next(iter(roles.values())) | options for role, options in by_row.items()}
        if roles is None or {"injection", "heat"} <= roles.keys():
            self._findings.to_mend.append(
                f"{self._files[0]}: say which of {quoted(headers)} hold what {name} draws and feeds (`column`)."
            )
            _add(self._findings, Found(name, self._files, {"demand": {"electricity": {}}}, meter))
            return
        if "injection" in roles:
            keys: Tree = {"meter": roles}
        else:
            roles = {"electricity" if role == "offtake" else role: options for role, options in roles.items()}
            demand = {role: options for role, options in roles.items() if role != "pv"}
            keys = {"demand": demand} if demand else {}
            keys |= {"equipment": {"pv": {"output": roles["pv"]}}} if "pv" in roles else {}
        for topic, options in roles.items():
            self._try_reading(topic, options, meter)
        _add(self._findings, Found(name, self._files, keys, meter))

    def _try_reading(self, topic: str, options: dict[str, Any], meter: tuple[str, str] | None) -> None:
        findings = self._findings
        where = dict([meter] if meter else []) | options.get("where", {})
        ref = FileRef(file=self._files[0], more_files=self._files[1:], **(options | {"where": where}))
        answer = read_file([Request(ref, "power", topic)], None)[0]
        if isinstance(answer, LooksCumulativeError):
            options["cumulative"] = True
            findings.remarks.append(
                "Values that only rise are taken for running meter readings (`cumulative`)."
            )
            self._try_reading(topic, options, meter)
        elif isinstance(answer, Readings):
            findings.steps_s.add(answer.timeline.step_s)
            findings.zones |= {str(answer.timeline.zone)} if answer.timeline.zone else set()
        else:
            findings.to_mend.append(str(answer))
