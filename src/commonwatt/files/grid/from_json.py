"""JSON as rows: a row for each record of its longest list, under the fields that stand around that list."""

import json
import re
from collections import defaultdict
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from commonwatt.errors import InputError

Record = dict[str, Any]
_TIME = re.compile(r"\d{4}-\d\d-\d\d|\d\d?[./]\d\d?[./]\d{4}|\d{10}$|\d{13}$")
# Their clocks and units are known only in their CSV.
_BETTER_AS_CSV = {'"utc_offset_seconds"': "Open-Meteo", '"meteo_data"': "PVGIS", '"fill_value"': "NASA POWER"}


def is_json(text: str) -> bool:
    return re.match(r'\s*(\{\s*["}]|\[\s*[\[{\]])', text) is not None


def json_rows(path: Path, text: str) -> list[list[Any]]:
    for mark, service in _BETTER_AS_CSV.items():
        if mark in text:
            raise InputError(f"{path}: this is JSON from {service}. Download it as CSV.")
    # Lists whose records have the same fields, as those of two registers do, make one table.
    tables: dict[frozenset[str], list[tuple[Record, list[Record]]]] = defaultdict(list)
    try:
        for around, records in _lists(_parsed(text), {}, ""):
            tables[frozenset(key for record in records for key in record)].append((around, records))
    except (ValueError, RecursionError) as error:
        raise InputError(f"{path}: this JSON is damaged or cut off ({error}).") from None
    lists = max(tables.values(), key=lambda lists: sum(len(records) for _, records in lists), default=[])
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
    return [*above, headers, *([row.get(header) for header in headers] for row in rows)]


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
    elif isinstance(node, list) and all(isinstance(part, list) and len(part) == 2 for part in node):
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


def _is_plain(node: Any) -> bool:
    return not isinstance(node, dict | list)
