"""The one look of all figures: Okabe and Ito's colour-blind-safe palette, and fonts for users' names."""

import logging
import warnings
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from functools import cache
from typing import Any

import matplotlib
import pandas as pd
from matplotlib import font_manager
from matplotlib.colors import Normalize

BLUE, ORANGE, GREEN, PURPLE = "#0072B2", "#E69F00", "#009E73", "#CC79A7"
SKY, RED, YELLOW, INDIGO = "#56B4E9", "#D55E00", "#F0E442", "#332288"
INK, MUTED, GREY, PALE = "#1A1A1A", "#555555", "#999999", "#E2E2E2"

# More series than these become a heat map: nobody can tell thirty colours apart.
SERIES_COLOURS = (BLUE, ORANGE, GREEN, PURPLE, SKY, RED, INK)
SERIES_DASHES = ("-", "--", "-.", ":", "-", "--", "-.")
SEQUENTIAL_MAP, DIVERGING_MAP = "viridis", "RdBu"

_FONT = "DejaVu Sans"  # ships with Matplotlib
FONT_PT = 9.0
SMALL_PT = 8.0
_CJK_FONTS = (
    *("Noto Sans CJK SC", "Noto Sans SC", "Source Han Sans SC", "Noto Sans CJK JP", "Microsoft YaHei"),
    *("PingFang SC", "Hiragino Sans GB", "WenQuanYi Zen Hei", "WenQuanYi Micro Hei", "SimHei"),
    *("Malgun Gothic", "Apple SD Gothic Neo", "Arial Unicode MS", "Droid Sans Fallback"),
)

_SETTINGS: dict[Any, Any] = {
    "font.size": FONT_PT,
    "font.sans-serif": [_FONT, "Arial"],  # for whoever opens an SVG file without the first
    "text.color": INK,
    "text.parse_math": False,  # a name may hold dollar signs
    "text.hinting": "no_hinting",  # so that a text is as wide in the PNG as in the SVG
    "figure.dpi": 150,
    "figure.constrained_layout.w_pad": 0.075,
    "figure.constrained_layout.h_pad": 0.075,
    "figure.constrained_layout.hspace": 0,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.edgecolor": GREY,
    "axes.linewidth": 0.6,
    "axes.axisbelow": True,
    "axes.titlelocation": "left",
    "axes.titlesize": FONT_PT,
    "axes.titley": 1.0,  # finding a place for each title is slow
    "axes.labelsize": SMALL_PT,
    "axes.labelcolor": MUTED,
    "xtick.bottom": False,
    "xtick.labelsize": SMALL_PT,
    "xtick.color": MUTED,
    "xtick.major.size": 0,
    "ytick.left": False,
    "ytick.labelsize": SMALL_PT,
    "ytick.color": MUTED,
    "ytick.major.size": 0,
    "grid.color": PALE,
    "grid.linewidth": 0.5,
    "legend.fontsize": SMALL_PT,
    "legend.frameon": False,
    "legend.borderpad": 0,
    "legend.borderaxespad": 0,
    "legend.handleheight": 1.0,
    "legend.columnspacing": 1.6,
    "hatch.linewidth": 0.6,
    "lines.linewidth": 1.6,
    "svg.fonttype": "none",  # text stays text
    "svg.hashsalt": "commonwatt",  # the same bytes on every run
}


def colour_range(values: pd.Series) -> Normalize:
    """From the least value to the greatest, but never so narrow that rounding shows as colour."""
    return Normalize(values.min(), max(values.max(), values.min() + 0.1))


def ink_on(rgba: Any) -> str:
    """The text colour that can be read on this background."""
    red, green, blue, _ = rgba
    return "black" if 0.299 * red + 0.587 * green + 0.114 * blue > 0.45 else "white"


@contextmanager
def house_style(user_texts: Iterable[str]) -> Iterator[None]:
    """Draw and save inside this block. It ignores any matplotlibrc and finds fonts for `user_texts`."""
    with matplotlib.rc_context(), warnings.catch_warnings():
        # rcdefaults() would read all of Matplotlib's style sheets.
        defaults: dict[Any, Any] = {
            key: value for key, value in matplotlib.rcParamsDefault.items() if key != "backend"
        }
        matplotlib.rcParams.update({**defaults, **_SETTINGS, "font.family": _families("".join(user_texts))})
        warnings.filterwarnings("ignore", message="Glyph .* missing from")
        fonts_log = logging.getLogger(font_manager.__name__)
        fonts_log.addFilter(_is_not_about_weight)
        try:
            yield
        finally:
            fonts_log.removeFilter(_is_not_about_weight)


def _is_not_about_weight(record: logging.LogRecord) -> bool:
    """A fallback font without a bold face serves well enough."""
    return "font weight" not in record.getMessage()


@cache
def _characters_of(family: str) -> frozenset[int]:
    path = font_manager.findfont(font_manager.FontProperties(family=[family]))
    return frozenset(font_manager.get_font(path).get_charmap())


def _families(text: str) -> list[str]:
    families = ["sans-serif"]
    missing = {ord(character) for character in text if character.isprintable()} - _characters_of(_FONT)
    for family in _installed_cjk_fonts() if missing else ():
        if missing and missing & _characters_of(family):
            families.append(family)
            missing -= _characters_of(family)
    if missing:
        _warn_of_missing_font()
    return families


def _installed_cjk_fonts() -> list[str]:
    manager = font_manager.fontManager
    if not any(font.name in _CJK_FONTS for font in manager.ttflist):
        # Matplotlib's cached list lacks fonts installed after its first run.
        manager = font_manager.FontManager()
        font_manager.fontManager.ttflist += [font for font in manager.ttflist if font.name in _CJK_FONTS]
    installed = {font.name for font in manager.ttflist}
    return [family for family in _CJK_FONTS if family in installed]


@cache
def _warn_of_missing_font() -> None:
    logging.getLogger(__name__).warning(
        "Some characters in names have no font and show as boxes in the figures. "
        "For Chinese, Japanese or Korean, install Noto Sans CJK (Debian: fonts-noto-cjk)."
    )
