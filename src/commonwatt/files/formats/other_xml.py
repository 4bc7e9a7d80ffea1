"""Parsing XML safely, and refusing what is in no known format."""

from pathlib import Path
from xml.etree import ElementTree

from commonwatt.errors import InputError
from commonwatt.files.layout.table import Table


def recognises(text: str) -> bool:
    return text[:200].lstrip().lower().startswith(("<?xml", "<feed", "<!doctype", "<html", "<entry", "<ns"))


def read(path: Path, text: str) -> Table:
    raise InputError(
        f"{path}: this is XML or a web page. Of XML, Green Button, SDAT E66 and ENTSO-E prices are read."
    )


def parse(path: Path, text: str) -> ElementTree.Element:
    """With the namespaces taken off the tags."""
    # Entities are declared in a DOCTYPE, so without one none can swell or reach outside the file.
    if "<!DOCTYPE" in text:
        raise InputError(f"{path}: this XML has a DOCTYPE, which is not safe to read. Remove it.")
    try:
        root = ElementTree.fromstring(text.strip())
    except (ElementTree.ParseError, ValueError) as error:
        raise InputError(f"{path}: this XML is damaged or cut off ({error}).") from None
    for element in root.iter():
        element.tag = element.tag.rpartition("}")[2]
    return root
