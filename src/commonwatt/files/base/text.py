"""A user's file as bytes and as text."""

import codecs
import re
import unicodedata
from fnmatch import fnmatchcase
from functools import lru_cache
from pathlib import Path

from commonwatt.errors import InputError

_MARKS = (
    *((codecs.BOM_UTF32_LE, "utf-32"), (codecs.BOM_UTF32_BE, "utf-32"), (codecs.BOM_UTF8, "utf-8-sig")),
    *((codecs.BOM_UTF16_LE, "utf-16"), (codecs.BOM_UTF16_BE, "utf-16")),
)
_CHINESE_WORD = re.compile(rb"(?:[\xb0-\xf7][\xa1-\xfe]){2}")


def read_bytes(path: Path, most_mb: int) -> bytes:
    try:
        if not path.is_file():
            raise InputError(f"{path}: {'this is not a file' if path.exists() else 'there is no such file'}.")
        if (size_mb := path.stat().st_size / 1e6) > most_mb:
            raise InputError(f"{path}: the file has {size_mb:,.1f} MB, and the limit is {most_mb} MB.")
        return path.read_bytes()
    except OSError as error:
        raise InputError(f"{path}: {error.strerror}.") from error


def decode(path: Path, content: bytes, encoding: str | None = None) -> tuple[str, str]:
    """Return the text and its encoding."""
    marked = next((name for mark, name in _MARKS if content.startswith(mark)), None)
    for name in [marked or encoding] if marked or encoding else _likely_encodings(content):
        try:
            text = content.decode(str(name))
        except UnicodeDecodeError as error:
            if name == "utf-8" and _is_mostly_utf8(content):
                line = content.count(b"\n", 0, error.start) + 1
                raise InputError(
                    f"{path}, line {line}: the file is UTF-8, but a letter here is not. Retype it."
                ) from None
            continue
        if "\0" not in text:
            return unicodedata.normalize("NFC", text.lstrip("\ufeff").rstrip("\x1a")), str(name)
    raise InputError(
        f"{path}: this is not text in a known encoding. Save it as UTF-8 or xlsx, or set `encoding`."
    )


def guessed_encoding_notices(path: Path, encoding: str) -> list[str]:
    """For a file that holds names: no code page can be told from another for certain."""
    if encoding.startswith("utf"):
        return []
    return [f"{path.name} is not UTF-8 and is read as {encoding}. If names look wrong, save it as UTF-8."]


def _is_mostly_utf8(content: bytes) -> bool:
    text = content.decode("utf-8", "replace")
    broken = text.count("\ufffd")
    return len(text) - len(text.encode("ascii", "ignore")) > 3 * broken


def _likely_encodings(content: bytes) -> list[str]:
    if b"\0" in content[:1000]:
        return ["utf-16-le" if content[1:1000:2].count(0) > content[:1000:2].count(0) else "utf-16-be"]
    if content.isascii():
        return ["utf-8"]
    # Western text seldom has four accented letters in a row; two Chinese characters are just that.
    is_chinese = _CHINESE_WORD.search(content, 0, 100_000)
    return ["utf-8", "gb18030", "cp1252"] if is_chinese else ["utf-8", "cp1252", "gb18030"]


@lru_cache(maxsize=4096, typed=True)
def folded(text: object) -> str:
    """For comparing headers and labels in any letter case and padding."""
    return " ".join(unicodedata.normalize("NFKC", str(text)).casefold().split())


def matches(text: str, pattern: str) -> bool:
    """In any letter case. Only * is special."""
    return fnmatchcase(folded(text), folded(pattern).replace("[", "[[]").replace("?", "[?]"))


def words(text: object) -> list[str]:
    return re.findall(r"[^\W_]+", folded(text))


def quoted(items: list[str], most: int = 12) -> str:
    return ", ".join(f"'{item}'" for item in items[:most]) + (", ..." if len(items) > most else "")


def and_more(count: int) -> str:
    """To follow the first of that many."""
    return f" and {count - 1:,} more" if count > 1 else ""
