"""A report's findings as a text file, so that a run can end on them without loading any table."""

import textwrap
from collections.abc import Iterable
from pathlib import Path

from commonwatt.storage.atomic import write_text


def as_text(paragraphs: Iterable[str]) -> str:
    return "\n".join(textwrap.fill(paragraph, 100) for paragraph in paragraphs)


def write_findings(path: Path, paragraphs: Iterable[str]) -> None:
    write_text(path, as_text(paragraphs) + "\n")
