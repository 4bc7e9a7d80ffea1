"""JSON as rows: a row for each record that has a time, under the fields that all of them have around them."""

import json
import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from commonwatt.errors import InputError
from commonwatt.files.base.units import find_unit

Record = dict[str, Any]
_TIME = re.compile(r".{0,30}(\d[-./]\d\d?[-./]\d|\d:\d\d)|[12]\d{7}(\d\d|\d{4,6})?$")
# Their clocks and units are known only in their CSV.
_BETTER_AS_CSV = {'"utc_offset_seconds"': "Open-Meteo", '"meteo_data"': "PVGIS", '"fill_value"': "NASA POWER"}


def is_json(text: str) -> bool:
    return re.match(r'\s*(\{\s*["}]|\[\s*[\[{\]])', text) is not None


def json_rows(path: Path, text: str) -> list[list[Any]]:
    for mark, service in _BETTER_AS_CSV.items():
        if mark in text:
            raise InputError(f"{path}: this is JSON from {service}. Download it as CSV.")
    try:
        found = list(_lists(_parsed(text), {}, ""))
    except (ValueError, RecursionError) as error:
        raise InputError(f"{path}: this JSON is damaged or cut off ({error}).") from None
    lists = [(around, records) for around, records in found if any(map(_is_a_time, records[0].values()))]
    if not lists:
        raise InputError(f"{path}: this JSON holds no list of times and values.")
    shared = {key: value for key, value in lists[0][0].items() if all(a.get(key) == value for a, _ in lists)}
    rows = [
        {k: v for k, v in around.items() if k not in shared} | own
        for around, records in lists
        for own in records
    ]
    headers = list(dict.fromkeys(key for row in rows for key in row))
    above = [[f"{key}: {value}"] for key, value in shared.items()]
    name = shared.get("series", "")
    named = [name if header == "value" and find_unit(name) else header for header in headers]
    return [*above, named, *([row.get(header) for header in headers] for row in rows)]


def _parsed(text: str) -> Any:
    """Also of a record on each line."""
    lines = list(filter(str.strip, text.splitlines()))
    is_by_line = len(lines) > 1 and all(
        line.startswith("{") and line.rstrip().endswith("}") for line in lines
    )
    return json.loads(
        f"[{','.join(lines)}]" if is_by_line else text, parse_int=_whole_number, parse_constant=str
    )


def _whole_number(digits: str) -> float | str:
    return float(digits) if len(digits) < 16 else digits


def _lists(node: Any, around: Record, name: str) -> Iterator[tuple[Record, list[Record]]]:
    """Each list of records, after the plain fields of all that holds it."""
    if records := _records(node):
        yield around | {"series": name}, records
    elif isinstance(node, dict):
        for key, part in node.items():
            yield from _lists(part, around | _plain_fields(node, nested=False), key)
    elif isinstance(node, list):
        for part in node:
            yield from _lists(part, around, name)


def _records(node: Any) -> list[Record]:
    """Of a list of objects or pairs, of values by their times, or of lists of one length side by side."""
    if isinstance(node, dict):
        if len(node) > 1 and all(map(_TIME.match, node)):
            return _records(
                [{"time": time, **(v if isinstance(v, dict) else {"value": v})} for time, v in node.items()]
            )
        lists = {
            key: part for key, part in node.items() if isinstance(part, list) and all(map(_is_plain, part))
        }
        if len(lists) > 1 and len(set(map(len, lists.values()))) == 1:
            return [dict(zip(lists, row, strict=True)) for row in zip(*lists.values(), strict=True)]
    elif node and isinstance(node, list) and all(isinstance(part, list) and len(part) == 2 for part in node):
        return _records([{"time": time, "value": value} for time, value in node])
    elif isinstance(node, list) and all(isinstance(part, dict) for part in node):
        is_outer = any(next(_lists(part, {}, ""), None) for part in node[:3])
        return [] if is_outer else [_plain_fields(part, nested=True) for part in node]
    return []


def _plain_fields(node: Record, nested: bool) -> Record:
    fields = {key: part for key, part in node.items() if _is_plain(part)}
    for key, part in node.items() if nested else ():
        if isinstance(part, dict):
            fields |= {f"{key} {inner}": value for inner, value in _plain_fields(part, nested).items()}
    return fields


def _is_a_time(value: Any) -> bool:
    return _TIME.match(f"{value:.0f}" if isinstance(value, float) else str(value)) is not None


def _is_plain(node: Any) -> bool:
    return not isinstance(node, dict | list)
