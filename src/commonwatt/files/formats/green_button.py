"""Green Button: the Atom feed of North American utilities (NAESB ESPI)."""

import math
from collections import defaultdict
from pathlib import Path
from xml.etree.ElementTree import Element

from commonwatt.errors import InputError
from commonwatt.files.base.clock import HOUR_S
from commonwatt.files.formats import other_xml
from commonwatt.files.formats.intervals import Interval, table_from
from commonwatt.files.grid.numbers import plain_number
from commonwatt.files.layout.table import Table

_WH_PER_UNIT = {"72": 1.0, "169": 29_307.1}  # by `uom`: Wh and therms
_RUNNING = ("1", "2", "3", "9")  # by `accumulationBehaviour`
_WATTS = "38"
_FLOWS = {"1": "offtake", "19": "injection", "4": "net"}


def recognises(text: str) -> bool:
    return text[:200].lstrip().startswith("<") and ("naesb.org/espi" in text or "IntervalReading" in text)


def read(path: Path, text: str) -> Table:
    root = other_xml.parse(path, text)
    entries = list(root.iter("entry")) or [root]
    kinds = [(entry, kind) for entry in entries for kind in entry.iter("ReadingType")]
    meters = [entry for entry in entries if entry.find(".//MeterReading") is not None]
    series: dict[str, list[Interval]] = defaultdict(list)
    names: dict[tuple[Element | None, Element], str] = {}
    for entry in entries:
        if entry.find(".//IntervalReading") is None:
            continue
        meter = next((meter for meter in meters if _holds(meter, entry)), None)
        kind = _kind_of(path, meter, kinds)
        if not (intervals := _intervals(path, entry, kind)):
            continue
        if (meter, kind) not in names:
            flow = _FLOWS.get(kind.findtext("flowDirection", "1").strip(), "other")
            is_gas = (
                kind.findtext("uom", "").strip() == "169" or kind.findtext("commodity", "").strip() == "7"
            )
            flow = "gas" if is_gas else flow
            count = sum(name.startswith(flow) for name in names.values())
            names[meter, kind] = f"{flow}{f' {count + 1}' if count else ''} (Wh)"
        series[names[meter, kind]] += intervals
    if not series:
        raise InputError(f"{path}: this Green Button file holds no readings of energy for an hour or less.")
    drawn = [name for name in series if name.startswith("offtake")]
    table = table_from(str(path), series, are_amounts=True, zone="UTC")
    may_count = any(kind.findtext("accumulationBehaviour", "").strip() in _RUNNING for _, kind in names)
    return table.knowing(
        format="Green Button XML", may_count=may_count, column=drawn[0] if len(drawn) == 1 else None
    )


def _links(entry: Element, relation: str) -> list[str]:
    return [link.get("href", "").rstrip("/") for link in entry.iter("link") if link.get("rel") == relation]


def _holds(meter: Element, block: Element) -> bool:
    own = [*_links(block, "self"), *_links(block, "up")]
    is_within = any(link.startswith(f"{parent}/") for parent in _links(meter, "self") for link in own)
    return is_within or bool(set(own) & set(_links(meter, "related")))


def _kind_of(path: Path, meter: Element | None, kinds: list[tuple[Element, Element]]) -> Element:
    related = set(_links(meter, "related")) if meter is not None else set()
    found = [kind for entry, kind in kinds if len(kinds) == 1 or related & set(_links(entry, "self"))]
    if len(found) != 1:
        raise InputError(f"{path}: no ReadingType is linked to its readings, so their unit is unknown.")
    return found[0]


def _intervals(path: Path, entry: Element, kind: Element) -> list[Interval]:
    """In Wh. Other units, and the sums of days and bills, are left out."""
    unit, power = kind.findtext("uom", "").strip(), plain_number(kind.findtext("powerOfTenMultiplier") or "0")
    if unit not in (*_WH_PER_UNIT, _WATTS):
        return []
    intervals = []
    for count, reading in enumerate(entry.iter("IntervalReading"), 1):
        fields = ("timePeriod/start", "timePeriod/duration", "value")
        start_s, length_s, value = (plain_number(reading.findtext(field, "")) for field in fields)
        length_s = plain_number(kind.findtext("intervalLength", "")) if math.isnan(length_s) else length_s
        if math.isnan(start_s + length_s + value) or not abs(power) <= 12:
            raise InputError(
                f"{path}: reading {count} of a block lacks a number for its start, length or value."
            )
        length_s += length_s % 60 == 59  # some end an interval at its last second
        if length_s <= HOUR_S:
            wh = value * 10**power * _WH_PER_UNIT.get(unit, length_s / HOUR_S)
            intervals.append(Interval(int(start_s), int(length_s), wh))
    return intervals
