"""MSCONS: the EDIFACT message in which German and Austrian grid operators send load profiles.

LOC names a meter and PIA its register, by an OBIS code. Each QTY is a value, and the DTMs after it give its interval.
"""

import dataclasses
import math
import re
from collections.abc import Iterator
from datetime import datetime, timedelta, timezone
from pathlib import Path

from commonwatt.errors import InputError
from commonwatt.files.base.vocabulary import Direction
from commonwatt.files.base.zones import zone_named
from commonwatt.files.formats.intervals import Channel, Interval, kwh_per_unit
from commonwatt.files.grid.numbers import plain_number

NAME, ZONE, HOME_ZONE = "MSCONS", "Europe/Berlin", "Europe/Berlin"
# Electricity; drawn or fed; the mean power or the energy of an interval; and in Austria a suffix.
_REGISTER = re.compile(r"1-\w+:([12])\.(5|9|10|29)\.(\d+)(?:\*\d+)?(?: (\S+))?")
_DIRECTIONS: dict[str, Direction] = {"1": "offtake", "2": "injection"}
_WHOLE = (None, "G.01", "P.01")  # the other suffixes are a community's shares
_MEASURED = ("220", "46", "79")  # the others, such as 67, 187, 201 and Z18, are substitutes or provisional
_NO_VALUE = ("20", "Z30")
_CANCELLED = "1"
_TIME = re.compile(r"(\d{12})(\d\d)?([+-]\d\d)?")

Segment = list[list[str]]  # its elements, each with its components


def recognises(text: str) -> bool:
    return re.match(r"\s*(UNA.{6}\s*UNB|UN[BH]\+)", text) is not None


def channels(path: Path, text: str) -> list[Channel]:
    segments = list(_segments(text))
    tags = [segment[0][0] for segment in segments]
    kinds = {_at(segment, 2) for segment in segments if segment[0][0] == "UNH"}
    if kinds - {"MSCONS"}:
        raise InputError(
            f"{path}: this is an EDIFACT message of the type {min(kinds - {'MSCONS'})}, not MSCONS."
        )
    if not kinds or tags.count("UNH") != tags.count("UNT") or tags.count("UNB") != tags.count("UNZ"):
        raise InputError(
            f"{path}: this MSCONS file is cut off: it does not end with UNT and UNZ. Download it again."
        )
    reader = _Reader()
    for number, segment in enumerate(segments, 1):
        try:
            reader.take(segment)
        except (ValueError, OverflowError) as error:
            raise InputError(f"{path}, segment {number} ({segment[0][0]}): {error}.") from None
    if not reader.channels:
        codes = ", ".join(sorted(reader.other_codes)[:6]) or "none"
        raise InputError(
            f"{path}: this MSCONS file holds no load profile of electricity; its registers are {codes}. "
            "Ask for the load profile (Lastgang), such as 1-1:1.29.0."
        )
    # Beside a community's G.01, P.01 is what is left after sharing.
    in_full = {
        (channel.meter, channel.direction) for code, channel in reader.channels if code.endswith("G.01")
    }
    return [
        dataclasses.replace(channel, part=code)
        if code.endswith("P.01") and (channel.meter, channel.direction) in in_full
        else channel
        for code, channel in reader.channels
    ]


def _segments(text: str) -> Iterator[Segment]:
    text = re.sub("[\r\n]", "", text.strip())
    marks = text[3:9] if text.startswith("UNA") else ":+.? '"
    component, element, _, release, _, end = list(marks)
    # A released mark stands for itself. It is kept out of the way while the text is cut.
    text = re.sub(rf"{re.escape(release)}(.)", lambda found: chr(0xF0000 + ord(found[1]) % 0xFFFE), text)
    restored = {0xF0000 + code: code for code in range(256)}
    for segment in filter(None, map(str.strip, text.split(end))):
        yield [
            [part.translate(restored) for part in field.split(component)] for field in segment.split(element)
        ]


def _at(segment: Segment, element: int, component: int = 0) -> str:
    parts = segment[element] if element < len(segment) else []
    return parts[component] if component < len(parts) else ""


class _Reader:
    def __init__(self) -> None:
        self.channels: list[tuple[str, Channel]] = []  # each after its code
        self.other_codes: set[str] = set()
        self._issued = self._meter = ""
        self._channel: Channel | None = None
        self._usual_unit = "KWH"
        self._quantity: Segment | None = None
        self._times: dict[str, str] = {}  # of that quantity
        self._of_meter: dict[str, str] = {}  # some give one start and a length for all values
        self._until_s: int | None = None  # of the value before

    def take(self, segment: Segment) -> None:
        tag = segment[0][0]
        if tag not in ("DTM", "STS"):
            self._close_quantity()
        if tag == "UNB":
            self._issued = f"20{_at(segment, 4)[-6:]}{_at(segment, 4, 1)}"
        elif tag == "BGM" and _at(segment, 3) == _CANCELLED:
            raise ValueError("this message cancels an earlier one. Remove both")
        elif tag == "LOC":
            self._meter, self._channel = max(segment[-1], key=len), None
            self._of_meter = {}
        elif tag == "PIA":
            self._open_channel(":".join(segment[-1]))
        elif tag == "QTY":
            self._quantity, self._times = segment, {}
        elif tag == "DTM" and _at(segment, 1) == "137":
            self._issued = _at(segment, 1, 1)[:12]
        elif tag == "DTM":
            (self._times if self._quantity else self._of_meter)[_at(segment, 1)] = _at(segment, 1, 1)

    def _open_channel(self, product: str) -> None:
        self._channel = self._until_s = None
        if not (register := _REGISTER.match(product.replace(":SRW", ""))):
            self.other_codes.add(product.removesuffix(":SRW"))
            return
        suffix = register[4] and register[4].partition(":")[0]
        code = f"{register[1]}.{register[2]}.{register[3]}" + (f" {suffix}" if suffix else "")
        self._usual_unit = "KWT" if register[2] == "5" else "KWH"
        self._channel = Channel(
            self._meter, _DIRECTIONS[register[1]], "" if suffix in _WHOLE else code, self._issued
        )
        self.channels.append((code, self._channel))

    def _close_quantity(self) -> None:
        quantity, self._quantity = self._quantity, None
        if quantity is None or self._channel is None:
            return
        status, figure, unit = (
            _at(quantity, 1),
            _at(quantity, 1, 1),
            _at(quantity, 1, 2).upper() or self._usual_unit,
        )
        start_s, self._until_s = self._interval_s()
        length_s = self._until_s - start_s
        factor = kwh_per_unit(unit, length_s)
        kwh = math.nan if status in _NO_VALUE else plain_number(figure) * factor
        if math.isnan(kwh) and status not in _NO_VALUE:
            raise ValueError(f"the value before it, {figure} {unit}, is no energy or power")
        self._channel.intervals.append(Interval(start_s, length_s, kwh))
        if status not in (*_MEASURED, *_NO_VALUE):
            self._channel.estimated.add(start_s)

    def _interval_s(self) -> tuple[int, int]:
        times, minutes = self._times, self._of_meter.get("672")
        if "164" not in times and not minutes:
            raise ValueError("the value before it has no start and end")
        if "163" in times or self._until_s is None:
            start_s = _instant_s(times.get("163") or self._of_meter.get("163", ""), self._until_s)
        else:
            start_s = self._until_s
        return start_s, _instant_s(times["164"], start_s + 1) if "164" in times else start_s + 60 * int(
            minutes or 0
        )


def _instant_s(text: str, not_before_s: int | None) -> int:
    """A time with no offset is local. In the hour that comes twice, it is the first that is late enough."""
    if not (found := _TIME.fullmatch(text)):
        raise ValueError(f"'{text}' is no time such as 202501310715+01")
    zone = timezone(timedelta(hours=int(found[3]))) if found[3] else zone_named(ZONE)
    time = datetime.fromisoformat(f"{text[:8]}T{text[8:12]}").replace(tzinfo=zone)
    first_s = int(time.timestamp())
    return int(time.replace(fold=1).timestamp()) if not_before_s and first_s < not_before_s else first_s
