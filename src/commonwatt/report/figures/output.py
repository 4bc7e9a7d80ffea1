"""Saving figures and the numbers behind them."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

import pandas as pd
from matplotlib.figure import Figure
from matplotlib.transforms import Bbox

from commonwatt.report.figures.catalogue import figure_files
from commonwatt.report.figures.layout import add_mark
from commonwatt.report.phrases import say
from commonwatt.storage.atomic import atomic_path
from commonwatt.storage.csv_out import write_csv

_PNG_LIMIT_PX = 30_000  # browsers refuse taller images


@dataclass(frozen=True)
class Chart:
    name: str
    figure: Figure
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


def save_figure(figure: Figure, png: Path, svg: Path, is_indicative: bool = False) -> None:
    if is_indicative:
        add_mark(figure, say("indicative.mark"))
    # Laid out once for both files. `savefig` would do that for each, and draw each twice.
    if layout := figure.get_layout_engine():
        layout.execute(figure)
        figure.set_layout_engine(None)
    for ax in figure.axes:  # the layout's last digits differ from run to run, and SVG ids are hashes of them
        ax.set_position(Bbox(ax.get_position(original=True).get_points().round(6)))
    with atomic_path(svg) as draft:
        title = " ".join(figure.get_suptitle().split())
        figure.savefig(draft, dpi=100, metadata={"Title": title, "Date": None, "Creator": None})
    with atomic_path(png) as draft:
        dpi = min(figure.dpi, _PNG_LIMIT_PX / figure.get_figheight())
        figure.savefig(draft, dpi=dpi, pil_kwargs={"compress_level": 1})


def save_charts(
    charts: Iterable[Chart], folder: Path, family: Sequence[str], is_indicative: bool = False
) -> list[Path]:
    """Save `charts`, and remove other figures of their `family` that an earlier run left in `folder`."""
    written = set()
    for chart in charts:
        save_figure(chart.figure, folder / f"{chart.name}.png", folder / f"{chart.name}.svg", is_indicative)
        write_csv(folder / f"{chart.name}.csv", list(chart.numbers), chart.numbers.to_numpy(object).tolist())
        written.add(chart.name)
    for name in family:
        for path in figure_files(folder.iterdir(), name):
            if path.stem not in written:
                path.unlink()
    return [path for name in family for path in figure_files(folder.iterdir(), name)]
