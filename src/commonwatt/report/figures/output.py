"""Saving figures and the numbers behind them."""

import struct
import zlib
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from io import StringIO
from pathlib import Path

import numpy as np
import pandas as pd
from matplotlib.backends.backend_agg import FigureCanvasAgg

from commonwatt.report.figures.catalogue import figure_files
from commonwatt.report.figures.lettering import paint, svg_of
from commonwatt.report.figures.sheet import Sheet
from commonwatt.storage.atomic import atomic_path, write_text
from commonwatt.storage.csv_out import write_csv

_PNG_DPI = 150
_PNG_LIMIT_PX = 30_000  # browsers refuse taller images


@dataclass(frozen=True)
class Chart:
    name: str
    sheet: Sheet
    numbers: pd.DataFrame


def pages(name: str, items: Sequence[str], per_page: int) -> Iterator[tuple[str, str, list[str]]]:
    """Split `items` over pages. Yields each page's file name, the end of its title, and its items."""
    starts = range(0, len(items), per_page)
    for number, start in enumerate(starts, 1):
        part = list(items[start : start + per_page])
        if len(starts) == 1:
            yield name, "", part
        else:
            yield f"{name}-{number:0{len(str(len(starts)))}}", f" ({number} of {len(starts)})", part


def save_sheet(sheet: Sheet, png: Path, svg: Path) -> None:
    figure, markup = sheet.finish(), StringIO()
    lines = sheet.lines()
    figure.savefig(markup, format="svg", metadata={"Title": sheet.title, "Date": None, "Creator": None})
    drawing, end, _ = markup.getvalue().rpartition("</svg>")
    write_text(svg, f"{drawing}{svg_of(lines, 72 * figure.get_figheight())}{end}\n")
    figure.set_dpi(min(_PNG_DPI, _PNG_LIMIT_PX / figure.get_figheight()))
    canvas = FigureCanvasAgg(figure)
    canvas.draw()
    paint(lines, canvas.get_renderer())
    with atomic_path(png) as draft:
        draft.write_bytes(_png_of(np.asarray(canvas.buffer_rgba()), figure.dpi))


def _png_of(rgba: np.ndarray, dpi: float) -> bytes:
    """Unfiltered. Pillow tries every filter on every row, which takes five times as long for no smaller a file."""
    height, width, _ = rgba.shape
    rows = np.pad(rgba.reshape(height, -1), ((0, 0), (1, 0)))  # a row starts with its filter's number
    per_metre = round(dpi / 0.0254)
    chunks = (
        b"IHDR" + struct.pack(">2I5B", width, height, 8, 6, 0, 0, 0),  # 8-bit RGBA
        b"pHYs" + struct.pack(">2IB", per_metre, per_metre, 1),
        b"IDAT" + zlib.compress(rows.data, 1),
        b"IEND",
    )
    framed = (
        struct.pack(">I", len(chunk) - 4) + chunk + struct.pack(">I", zlib.crc32(chunk)) for chunk in chunks
    )
    return b"\x89PNG\r\n\x1a\n" + b"".join(framed)


def save_charts(charts: Iterable[Chart], folder: Path, family: Sequence[str]) -> list[Path]:
    """Save `charts`, and remove other figures of their `family` that an earlier run left in `folder`."""
    written = set()
    for chart in charts:
        save_sheet(chart.sheet, folder / f"{chart.name}.png", folder / f"{chart.name}.svg")
        write_csv(folder / f"{chart.name}.csv", list(chart.numbers), chart.numbers.itertuples(index=False))
        written.add(chart.name)
    for name in family:
        for path in figure_files(folder.iterdir(), name):
            if path.stem not in written:
                path.unlink()
    return [path for name in family for path in figure_files(folder.iterdir(), name)]
