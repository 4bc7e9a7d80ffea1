"""All that a case asks of one data file, answered while the file is open."""

import dataclasses
from collections.abc import Sequence
from dataclasses import dataclass, field
from datetime import tzinfo
from itertools import chain

import numpy as np

from commonwatt.case.written.party_schema import Meter
from commonwatt.devices.carriers import CARRIERS, USUAL
from commonwatt.errors import InputError
from commonwatt.files.base.text import quoted, words
from commonwatt.files.base.units import Quantity
from commonwatt.files.base.vocabulary import is_intraday, names_a_meter
from commonwatt.files.meters.data_file import Column, DataFile
from commonwatt.files.meters.daylight import is_sunny
from commonwatt.files.meters.readings import Readings
from commonwatt.files.meters.source import names_a_day
from commonwatt.spec.fields import FileRef

_MOST_KW = 1e8
_NIGHT_DRAW = 0.02  # of the peak: what an inverter or a turbine may use while it stands still
_NET_METER = "meter: {offtake: {file: ..., sign: positive}, injection: {file: ..., sign: negative}}"
_GROSS_WORDS = {"generation", "production", "erzeugung"}


@dataclass(frozen=True)
class Request:
    ref: FileRef
    quantity: Quantity
    topic: str  # a carrier, a register, a plant, or the word in the header of a rate
    is_optional: bool = False  # one file is named for both carriers, and may hold either
    party: str = field(default="", compare=False)  # where the first that asks for it stands in the case


Answer = Readings | InputError | None  # None: an optional request that the file cannot meet


def read_file(requests: Sequence[Request], zone: tzinfo | None) -> list[Answer]:
    """`zone` is that of a file that names none."""
    opened: dict[FileRef, DataFile] = {}
    answers: list[Answer] = []
    for request in requests:
        column = request.ref.column if names_a_day(request.ref) else None
        options = request.ref.model_copy(update={"column": column, "unit": None})
        try:
            if options not in opened:
                opened[options] = DataFile(options.file, options)
            answers.append(_answer(opened[options], request, zone))
        except InputError as fault:
            answers.append(fault.with_traceback(None))  # which would keep the file's cells
            if (
                not opened and len(answers) > 1 and str(answers[-2]) == str(fault)
            ):  # the file itself is at fault
                return answers + answers[-1:] * (len(requests) - len(answers))
    return answers


def as_demand(readings: Readings) -> Readings:
    readings.within(-np.inf, _MOST_KW, "is no possible demand")
    if readings.is_turned and is_sunny(readings):
        raise readings.error(
            "it is negative and follows the sun. Give it as the `output` of pv, not as demand."
        )
    return readings.within(
        0,
        np.inf,
        "is negative. Give generation as the `output` of pv or wind, not as demand. If this is a net figure, write "
        f"{_NET_METER}",
    )


def _answer(data: DataFile, request: Request, zone: tzinfo | None) -> Readings | None:
    ref, topic = request.ref, request.topic
    if request.is_optional and topic not in _carriers_in(data, request.party):
        return None
    column = data.choose_column(ref.column, request.quantity, {topic})
    readings = data.read(column, request.quantity, zone, ref.unit)
    if request.quantity != "power":
        is_doubtful = is_intraday(readings.column) and not ref.column
        return (
            _noting(readings, f"'{readings.column}' is no day-ahead price (`column`).")
            if is_doubtful
            else readings
        )
    headed = _direction_stated(data, column, ref)
    if topic in Meter.model_fields:
        return _as_register(readings, topic, headed if topic in ("offtake", "injection") else None)
    if topic not in CARRIERS:
        return _as_output(readings)
    if headed == "injection":
        readings = _noting(
            readings,
            f"'{readings.column}' is read as a demand, though its name says that it is made or fed in.",
        )
    elif not (ref.column or request.is_optional) and (fed := _fed_columns(data)):
        readings = _noting(
            readings, f"{quoted(fed, 3)} is not read. If the member feeds that in, give it a `meter`."
        )
    return as_demand(readings)


def _direction_stated(data: DataFile, column: Column, ref: FileRef) -> str | None:
    """By the header, unless the case has chosen the column, the sign or the kind of row."""
    if ref.column or ref.sign or isinstance(column, tuple) or not all(map(names_a_meter, ref.where)):
        return None
    return data.direction(column)


def _fed_columns(data: DataFile) -> list[str]:
    return [
        data.table.headers[column] for column in data.value_columns() if data.direction(column) == "injection"
    ]


def _noting(readings: Readings, notice: str) -> Readings:
    return dataclasses.replace(readings, notices=(*readings.notices, notice))


def _carriers_in(data: DataFile, party: str) -> list[str]:
    found = {carrier: data.columns_about({carrier}) for carrier in CARRIERS}
    columns, is_whole = sorted(chain(*found.values())), all(found[carrier] for carrier in USUAL)
    if len(set(columns)) < len(columns) or not (is_whole or columns == data.value_columns()):
        raise data.table.grid.error(
            f"it needs the columns electricity_kw and heat_kw, and has {quoted(data.table.headers)}. "
            f"Or say what it holds: {party}.demand: {{electricity: {{file: ..., column: ...}}}}."
        )
    return [carrier for carrier in CARRIERS if found[carrier]]


def _as_register(readings: Readings, register: str, headed: str | None) -> Readings:
    """`headed` is the register that the header names, unless the case chose the column."""
    if headed not in (None, register):
        raise readings.error(
            f"it looks like the {headed}, and no other column holds numbers for the {register}. Mend the file, "
            f"write meter: {{{headed}: FILE}} if there is no {register}, or name the `column`."
        )
    readings.within(-np.inf, _MOST_KW, f"is no possible {register}")
    readings.within(
        0,
        np.inf,
        f"is negative, and a register of {register} only counts up. For a net figure, write {_NET_METER}",
    )
    if not (headed and _GROSS_WORDS & set(words(readings.column))):
        return readings
    notice = (
        f"'{readings.column}' is read as what is fed into the grid. If it is all that a plant makes, "
        "give `demand` and the plant's `output` in place of `meter`."
    )
    return _noting(readings, notice)


def _as_output(readings: Readings) -> Readings:
    readings.within(-_NIGHT_DRAW * max(np.nanmax(readings.values), 0), _MOST_KW, "is no possible output")
    if not (readings.values < 0).any():
        return readings
    notice = f"small negative values of '{readings.column}' count as no output."
    return _noting(dataclasses.replace(readings, values=np.maximum(readings.values, 0.0)), notice)
