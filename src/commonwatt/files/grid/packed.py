"""Files that are packed, and files that hold no table at all."""

import gzip
import io
import zipfile
import zlib
from pathlib import Path

from commonwatt.errors import InputError
from commonwatt.files.base.text import quoted, read_bytes

MOST_MB = 100
_NOT_READ = {
    b"%PDF": "a PDF, whose figures cannot be read. Download the data as CSV or xlsx",
    b"\xd0\xcf\x11\xe0": "an old or a password-protected workbook. Save it as plain xlsx or CSV",
    b"7z\xbc\xaf": "a 7z archive. Unpack it",
    b"Rar!": "a RAR archive. Unpack it",
    b"PAR1": "a Parquet file. Save it as CSV",
    b"SQLite format": "a database. Export its table as CSV",
}


def read_content(path: Path) -> bytes:
    """Of the file, or of the one file that is packed in it."""
    content = read_bytes(path, MOST_MB)
    try:
        if content.startswith(b"\x1f\x8b"):
            content = gzip.GzipFile(fileobj=io.BytesIO(content)).read(MOST_MB * 10**6 + 1)
        elif is_zip(content):
            content = _from_zip(path, content)
    except (OSError, EOFError, zlib.error, zipfile.BadZipFile, RuntimeError, ValueError) as error:
        raise InputError(
            f"{path}: this cannot be read as an xlsx workbook or an archive: it is damaged or locked ({error})."
        ) from None
    if len(content) > MOST_MB * 10**6:
        raise InputError(f"{path}: it unpacks to more than the limit of {MOST_MB} MB.")
    for mark, what in _NOT_READ.items():
        if content.startswith(mark):
            raise InputError(f"{path}: this is {what}.")
    return content


def is_zip(content: bytes) -> bool:
    """As a workbook is."""
    return content.startswith(b"PK\x03\x04")


def _from_zip(path: Path, content: bytes) -> bytes:
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        names = [name for name in archive.namelist() if not name.endswith(("/", ".DS_Store"))]
        if "[Content_Types].xml" in names:
            return content
        if "mimetype" in names or "Index/Document.iwa" in names:
            raise InputError(f"{path}: this is a workbook of LibreOffice or Numbers. Save it as xlsx or CSV.")
        names = [name for name in names if not name.startswith("__MACOSX")]
        if len(names) != 1:
            raise InputError(
                f"{path}: this zip file holds {len(names)} files: {quoted(names, 4)}. Unpack it."
            )
        with archive.open(names[0]) as stream:
            return stream.read(MOST_MB * 10**6 + 1)
