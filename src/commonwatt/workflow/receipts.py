"""A job's receipt: its params, and the hash of each file that it read and wrote.

Snakemake goes by dates and by its `.snakemake` folder, and neither survives a copy. Receipts lie among the
results and go by content alone.
"""

import hashlib
import json
import os
from collections.abc import Iterable, Mapping
from functools import cache
from pathlib import Path
from typing import Any

from commonwatt.storage.atomic import write_text
from commonwatt.storage.fingerprints import file_hash


def content_hash(path: Path) -> str:
    """Of a file or a folder. An unchanged file is read only once."""
    if path.is_dir():
        # File managers leave hidden files behind.
        parts = [(part.name, content_hash(part)) for part in sorted(path.glob("[!.]*"))]
        return hashlib.sha256(json.dumps(parts).encode()).hexdigest()
    status = path.stat()
    return _hash_once(path.resolve(), status.st_ino, status.st_size, status.st_ctime_ns)


def hashes_of(receipt: Path, files: Iterable[Path]) -> dict[str, str]:
    """By paths relative to the receipt, which hold wherever the folder goes."""
    return {os.path.relpath(file, receipt.parent): content_hash(file) for file in files}


def write_receipt(receipt: Path, params: Mapping[str, Any], hashes: Mapping[str, str]) -> None:
    write_text(receipt, json.dumps({"params": params, "files": hashes}, indent=1))


def is_up_to_date(receipt: Path, params: Mapping[str, Any]) -> bool:
    try:
        written = json.loads(receipt.read_text(encoding="utf-8"))
        # As text, because the order of a study's groups and of a sweep's points shows in the results.
        return json.dumps(written["params"]) == json.dumps(params) and all(
            content_hash(path) == found for path, found in _by_path(receipt, written).items()
        )
    except (OSError, ValueError, KeyError, TypeError):
        return False


def outdated_files(receipts: Path) -> set[Path]:
    """What a case's jobs wrote before it was last prepared, if that changed what they read.

    A run that failed, or was asked for one table, leaves such files.
    """
    listed = {receipt.stem: _listed_files(receipt) for receipt in receipts.glob("*.json")}
    prepared, outdated, current = listed.get("prepare", {}), set[Path](), set[Path]()
    for files in listed.values():
        agrees = all(prepared.get(path, found) == found for path, found in files.items())
        (current if agrees else outdated).update(files)
    return outdated - current


def _listed_files(receipt: Path) -> dict[Path, str]:
    try:
        return _by_path(receipt, json.loads(receipt.read_text(encoding="utf-8")))
    except (OSError, ValueError, KeyError, TypeError):
        return {}


def _by_path(receipt: Path, written: Mapping[str, Any]) -> dict[Path, str]:
    return {Path(os.path.normpath(receipt.parent / name)): found for name, found in written["files"].items()}


@cache
def _hash_once(path: Path, *_version: int) -> str:
    return file_hash(path)
