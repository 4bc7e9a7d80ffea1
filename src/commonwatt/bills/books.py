"""The folder of the books.

A month is issued by one rename, of a folder that holds its bills and a copy of the whole new ledger. ledger.csv is
replaced just after. If a kill falls between the two, the next command does that first.
"""

import hashlib
import json
import os
import re
import shutil
import zipfile
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from itertools import zip_longest
from pathlib import Path
from typing import NamedTuple

from commonwatt.bills.basis import Basis
from commonwatt.bills.ledger import Row, ledger_text, months_in, rows_in
from commonwatt.errors import CommonwattError, InputError
from commonwatt.files.base.text import decode
from commonwatt.storage.csv_out import write_json
from commonwatt.workflow.lock import hold_lock

FORMAT = 1
DRAFT = "draft"  # how the name of each file of a draft starts
_RECORD, _SEAL, _COPY = "record", "month.json", "ledger.bak"
_MONTH_IN_A_ROW = re.compile(r'[,;\t]"?(\d{4}-\d\d)"?(?=[,;\t])')
_LITTER = re.compile(r"\..*|~\$.*|thumbs\.db|desktop\.ini", re.IGNORECASE)


class Seal(NamedTuple):
    """month.json."""

    format: int
    month: str
    sequence: int  # in the order of closing, from 1
    issued: str
    currency: str
    ledger_sha256: str
    vat_rates: list[str]  # of the rows that it added


class Books:
    """Use `opened`."""

    def __init__(self, folder: Path) -> None:
        self.folder, self.work, self.ledger = folder, folder / ".work", folder / "ledger.csv"
        self._pending = self.work / "ledger.next"
        seals = map(_read_seal, folder.glob(f"[0-9][0-9][0-9][0-9]-[0-9][0-9]/{_RECORD}/{_SEAL}"))
        self.closed = {seal.month: seal for seal in sorted(seals, key=lambda seal: seal.sequence)}
        self.last = next(reversed(self.closed.values()), None)
        self._written = self._last_copy()
        if self._pending.exists() and self._pending.read_bytes() == self._written:
            self._finish_closing()
        self._pending.unlink(missing_ok=True)
        self._require_unchanged()
        self._require_all_months()
        rates = (rate for seal in self.closed.values() for rate in seal.vat_rates)
        self.rows = rows_in(self._written.decode(), rates)

    @property
    def next_number(self) -> int:
        return max((int(row.number) for row in self.rows if row.number), default=0) + 1

    def basis(self, month: str) -> Basis:
        """Of a closed month, as it was last corrected."""
        paths = [self._record(own) / f"{month}.npz" for own in reversed(self.closed)]
        path = next(filter(Path.exists, paths), self._record(month) / f"{month}.npz")
        try:
            return Basis.load(path)
        except (OSError, ValueError, KeyError, TypeError, EOFError, zipfile.BadZipFile):
            raise InputError(f"{path}: the file is missing or damaged. Put it back from a backup.") from None

    def new_folder(self, month: str) -> Path:
        """An empty one, out of sight, for `put_draft` or `close`."""
        self._draft_files(month)
        shutil.rmtree(staged := self.work / "staged", ignore_errors=True)
        staged.mkdir()
        return staged

    def put_draft(self, month: str, staged: Path) -> None:
        for path in self._draft_files(month):
            path.unlink()
        staged.replace(self.folder / month)

    def close(self, month: str, staged: Path, rows: list[Row], bases: Iterable[Basis], currency: str) -> None:
        content = self._written + ledger_text(rows, with_header=not self._written).encode()
        record = staged / _RECORD
        for basis in bases:
            basis.save(record / f"{basis.clock.month}.npz")
        sequence = self.last.sequence + 1 if self.last else 1
        digest, rates = hashlib.sha256(content).hexdigest(), [str(row.vat_rate) for row in rows]
        seal = Seal(FORMAT, month, sequence, rows[0].issued, currency, digest, rates)
        write_json(record / _SEAL, seal._asdict())
        (record / _COPY).write_bytes(content)
        self._pending.write_bytes(content)
        _flush([*staged.rglob("*"), staged, self._pending, self.work])
        self._require_unchanged()
        self.put_draft(month, staged)
        self._pending.replace(self.ledger)
        _flush([self.folder])

    def _record(self, month: str) -> Path:
        return self.folder / month / _RECORD

    def _draft_files(self, month: str) -> list[Path]:
        """All in the folder of a month that is not closed. Nothing else there is ever removed."""
        folder = self.folder / month
        paths = sorted(folder.iterdir()) if folder.exists() else []
        for path in paths:
            is_ours = path.name.startswith(DRAFT) and path.suffix in (".pdf", ".xlsx")
            if not (path.is_file() and (is_ours or _LITTER.fullmatch(path.name))):
                raise CommonwattError(
                    f"{path} is no part of a draft, and that folder is for the bills. Move it."
                )
        return paths

    def _last_copy(self) -> bytes:
        if self.last is None:
            return b""
        path = self._record(self.last.month) / _COPY
        content = path.read_bytes() if path.is_file() else b""
        if hashlib.sha256(content).hexdigest() != self.last.ledger_sha256:
            raise InputError(f"{path}: the file was changed or removed. Put it back from a backup.")
        return content

    def _finish_closing(self) -> None:
        """Unless the ledger was changed since the kill."""
        if self._written.startswith(self._found()):
            self._pending.replace(self.ledger)

    def _found(self) -> bytes:
        return self.ledger.read_bytes() if self.ledger.exists() else b""

    def _require_all_months(self) -> None:
        """One whose folder is gone would be billed twice."""
        for month in sorted(months_in(self._written.decode()) - self.closed.keys()):
            raise InputError(
                f"{self._record(month)} is not there, though {month} is in the ledger. Put that folder back: "
                "corrections need it. Nothing was added."
            )

    def _require_unchanged(self) -> None:
        if (found := self._found()) == self._written:
            return
        text = _as_text(self.ledger, found)
        booked = set(_MONTH_IN_A_ROW.findall(self._written.decode()))
        if unknown := sorted(set(_MONTH_IN_A_ROW.findall(text)) - booked):
            raise InputError(
                f"{self.ledger}: it has rows of {unknown[0]}, and {self._record(unknown[0])} is not there. If that "
                "month was closed, put its folder back; otherwise remove those rows. Nothing was added."
            )
        if self.last is None:
            raise InputError(f"{self.ledger}: no month was closed here, so this is another file. Move it.")
        cause = _difference(text, self._written.decode()) if self.ledger.exists() else "the file is missing"
        raise InputError(
            f"{self.ledger}: {cause}. Nothing was added. To restore it, copy "
            f"{self._record(self.last.month) / _COPY} to it. For a spreadsheet, use the month's workbook or a copy."
        )


@contextmanager
def opened(folder: Path) -> Iterator[Books]:
    """By one command at a time."""
    with hold_lock(folder / ".work"):
        yield Books(folder)


def _read_seal(path: Path) -> Seal:
    try:
        stored = json.loads(path.read_bytes())
        if stored["format"] != FORMAT:
            raise InputError(f"{path}: this release reads books of format {FORMAT}. Upgrade Commonwatt.")
        seal = Seal(**stored)
    except (ValueError, KeyError, TypeError):
        raise InputError(f"{path}: the file is damaged. Put it back from a backup.") from None
    if seal.month != path.parents[1].name:
        raise InputError(
            f"{path.parents[1]}: this is the folder of {seal.month}. Give it that name, or move it."
        )
    return seal


def _as_text(path: Path, content: bytes) -> str:
    try:
        return decode(path, content)[0]
    except InputError:
        return content.decode(errors="replace")


def _difference(found: str, written: str) -> str:
    for number, (now, before) in enumerate(zip_longest(found.splitlines(), written.splitlines()), 1):
        if now is None:
            return f"it was cut short: line {number} and all after it are gone"
        if now != before:
            was = "was not there" if before is None else f"was {before!r}"
            return f"it was edited, or saved by a spreadsheet: line {number} reads {now[:200]!r}, and {was}"
    return "it was saved again by another program, with other line ends or in another encoding"


def _flush(paths: Iterable[Path]) -> None:
    """So that a power cut cannot leave a renamed folder without its content."""
    for path in paths:
        descriptor = os.open(path, os.O_RDONLY)
        try:
            os.fsync(descriptor)
        finally:
            os.close(descriptor)
