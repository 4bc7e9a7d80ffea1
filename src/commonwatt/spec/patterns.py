"""The files that a path with * stands for."""

import glob
from pathlib import Path

from commonwatt.spec.tree import Text

DATA_SUFFIXES = (".csv", ".tsv", ".txt", ".xlsx", ".xlsm", ".xml")


def folder_of(given: str) -> Path:
    """What a path is relative to: the folder of the file that names it."""
    return given.file.parent if isinstance(given, Text) else Path()


def matching_files(folder: Path, pattern: str) -> list[Path]:
    """In the order of their names. Only * is special, and a folder stands for the data files in it."""
    whole = str((folder / pattern.replace("\\", "/")).absolute())
    try:
        if Path(whole).is_dir():
            found = [path for path in Path(whole).iterdir() if path.suffix.lower() in DATA_SUFFIXES]
            found = [path for path in found if path.name.lower() != "readme.txt"]
        else:
            escaped = "*".join(map(glob.escape, whole.split("*")))
            found = list(map(Path, glob.glob(escaped)))  # noqa: PTH207, as Path.glob takes no absolute pattern
        # A spreadsheet leaves ~$NAME beside a workbook that is open.
        return sorted(path for path in found if path.is_file() and not path.name.startswith((".", "~$")))
    except (OSError, ValueError):
        raise ValueError(f"{pattern[:200]!r} is not a usable path") from None
