"""File names for members, which are safe and unique on every system."""

import re
import unicodedata
from collections.abc import Iterable

_MOST_BYTES = 100
_RESERVED = re.compile(r"con|prn|aux|nul|(com|lpt)[\d¹²³]", re.IGNORECASE)  # by Windows


def file_stems(names: Iterable[str]) -> dict[str, str]:
    """A plain name stays as it is. Some systems ignore case, so names that differ only in that get a number."""
    wanted = {name: _plain(name) for name in names}
    stems, taken = {}, set()
    for name in sorted(wanted, key=lambda name: wanted[name] != name):
        stem, copy = wanted[name], 1
        while stem.casefold() in taken:
            copy += 1
            stem = f"{wanted[name]}-{copy}"
        taken.add(stem.casefold())
        stems[name] = stem
    return stems


def _plain(name: str) -> str:
    stem = re.sub(r"[^\w .-]", "_", unicodedata.normalize("NFC", name))
    stem = stem.encode()[:_MOST_BYTES].decode(errors="ignore").strip(" .-") or "member"
    return f"_{stem}" if _RESERVED.fullmatch(stem.split(".")[0].strip()) else stem
