"""Figure files as images that a page carries inside itself."""

import base64
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from xml.etree import ElementTree

from commonwatt.report.figures.catalogue import figure_files


@dataclass(frozen=True)
class Image:
    title: str
    uri: str


def images_in(files: Sequence[Path], names: Sequence[str]) -> list[list[Image]]:
    """The pages of each of the named figures among the files."""
    figures = ([_image(p) for p in figure_files(files, name) if p.suffix == ".svg"] for name in names)
    return [pages for pages in figures if pages]


def _image(svg: Path) -> Image:
    # SVG stays sharp when enlarged, but a year's fine steps make it far heavier than the PNG.
    png = svg.with_suffix(".png")
    heavy = png.exists() and svg.stat().st_size > 2 * png.stat().st_size
    path, kind = (png, "png") if heavy else (svg, "svg+xml")
    title = ElementTree.parse(svg).findtext("{http://www.w3.org/2000/svg}title") or svg.stem
    return Image(title, f"data:image/{kind};base64,{base64.b64encode(path.read_bytes()).decode('ascii')}")
