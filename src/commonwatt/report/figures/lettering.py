"""Level text as outlines, set once for both formats. Matplotlib's own text took longer than all other drawing."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import cache
from html import escape
from typing import Literal, NamedTuple

import matplotlib
import numpy as np
from matplotlib.backends.backend_agg import RendererAgg
from matplotlib.colors import to_rgba
from matplotlib.font_manager import FontProperties, findfont
from matplotlib.ft2font import FT2Font, Kerning, LoadFlags
from matplotlib.path import Path
from matplotlib.textpath import text_to_path
from matplotlib.transforms import Affine2D, Transform

from commonwatt.report.figures.style import FONT, FONT_PT, INK

_EM = 100  # the size at which outlines are kept
_ASCENT_EM, _DESCENT_EM, _PITCH_EM = 0.76, 0.22, 1.2
_ACROSS = {"left": 0.0, "center": 0.5, "right": 1.0}
_SIGNS = "−₂€…≈"
_FIRST_SHAPED = "\u0250"  # later scripts may join their letters, or need another font
_SVG_COMMANDS = {Path.MOVETO: "M", Path.LINETO: "L", Path.CURVE3: "Q", Path.CURVE4: "C"}


@dataclass(frozen=True)
class Label:
    text: str
    xy: tuple[float, float]
    transform: Transform
    offset_pt: tuple[float, float] = (0, 0)
    ha: Literal["left", "center", "right"] = "left"
    va: Literal["top", "center", "baseline"] = "center"
    size_pt: float = FONT_PT
    colour: str = INK
    bold: bool = False


@dataclass(frozen=True, eq=False)
class _Shape:
    """A letter, or a whole line in a script that cannot be set letter by letter."""

    vertices: np.ndarray
    codes: np.ndarray
    advance: float


class Line(NamedTuple):
    label: Label
    text: str
    x_pt: float  # the start of its baseline, from the figure's lower left corner
    y_pt: float
    shapes: Sequence[tuple[_Shape, float]]  # each with its distance from the start

    def outline_pt(self) -> Path:
        vertices = np.concatenate([np.add(shape.vertices, (x, 0)) for shape, x in self.shapes])
        codes = np.concatenate([shape.codes for shape, _ in self.shapes])
        return Path(np.add(vertices * (self.label.size_pt / _EM), (self.x_pt, self.y_pt)), codes)


def set_lines(labels: Iterable[Label], dpi: float) -> Iterator[Line]:
    """`dpi` is that of the labels' transforms."""
    families = tuple(matplotlib.rcParams["font.family"])
    for label in labels:
        x_pt, y_pt = label.transform.transform(label.xy) * (72 / dpi) + label.offset_pt
        texts = label.text.split("\n")
        rest_em = _PITCH_EM * (len(texts) - 1)
        first_em = {
            "top": -_ASCENT_EM,
            "center": (rest_em + _DESCENT_EM - _ASCENT_EM) / 2,
            "baseline": rest_em,
        }
        for number, text in enumerate(texts):
            shapes, width = _shapes(text, label.bold, families)
            left_pt = _ACROSS[label.ha] * width * label.size_pt / _EM
            up_pt = label.size_pt * (first_em[label.va] - _PITCH_EM * number)
            if shapes and np.isfinite(x_pt + y_pt):
                yield Line(label, text, x_pt - left_pt, y_pt + up_pt, shapes)


def paint(lines: Iterable[Line], renderer: RendererAgg) -> None:
    pen, to_pixels = renderer.new_gc(), Affine2D().scale(renderer.dpi / 72)
    pen.set_linewidth(0)
    pen.set_snap(False)
    for line in lines:
        renderer.draw_path(pen, line.outline_pt(), to_pixels, to_rgba(line.label.colour))


def svg_of(lines: Iterable[Line], height_pt: float) -> str:
    numbers: dict[_Shape, int] = {}
    groups = []
    for line in lines:
        uses = "".join(
            f'<use xlink:href="#s{numbers.setdefault(shape, len(numbers))}" x="{x:.1f}"/>'
            for shape, x in line.shapes
        )
        scale = line.label.size_pt / _EM
        place = f"matrix({scale:g} 0 0 {-scale:g} {line.x_pt:.2f} {height_pt - line.y_pt:.2f})"
        style = f'fill="{line.label.colour}" transform="{place}"'
        groups.append(f'<g aria-label="{escape(line.text)}" {style}>{uses}</g>\n')
    shapes = "".join(f'<path id="s{number}" d="{_svg_path(shape)}"/>\n' for shape, number in numbers.items())
    return f"<defs>\n{shapes}</defs>\n{''.join(groups)}"


@cache
def _svg_path(shape: _Shape) -> str:
    parts, last = [], None
    for (x, y), code in zip(shape.vertices.tolist(), shape.codes.tolist(), strict=True):
        command = " " if code == last else _SVG_COMMANDS.get(code)
        parts.append("z" if code == Path.CLOSEPOLY else f"{command}{x:.1f} {y:.1f}")
        last = code
    return "".join(parts)


@cache
def _shapes(text: str, bold: bool, families: tuple[str, ...]) -> tuple[list[tuple[_Shape, float]], float]:
    """And their width."""
    placed, x = [], 0.0
    if all(letter < _FIRST_SHAPED or letter in _SIGNS for letter in text):
        for letter, following in zip(text, f"{text} "[1:], strict=True):
            placed.append((shape := _letter(letter, bold), x))
            x += shape.advance + _kerning(letter, following, bold)
    else:
        font = FontProperties(family=list(families), weight="bold" if bold else "normal", size=_EM)
        vertices, codes = text_to_path.get_text_path(font, text)
        x = text_to_path.get_text_width_height_descent(text, font, False)[0]
        placed.append((_Shape(np.array(vertices), np.array(codes), x), 0.0))
    return [(shape, start) for shape, start in placed if len(shape.codes)], x


@cache
def _letter(letter: str, bold: bool) -> _Shape:
    font = _font(bold)
    advance = font.load_char(ord(letter), LoadFlags.NO_HINTING).linearHoriAdvance / 65536
    return _Shape(*font.get_path(), advance)


@cache
def _kerning(left: str, right: str, bold: bool) -> float:
    font = _font(bold)
    return (
        font.get_kerning(font.get_char_index(ord(left)), font.get_char_index(ord(right)), Kerning.UNFITTED)
        / 64
    )


@cache
def _font(bold: bool) -> FT2Font:
    """Our own copy, as Matplotlib resizes those that it keeps."""
    font = FT2Font(findfont(FontProperties(family=[FONT], weight="bold" if bold else "normal")))
    font.set_size(_EM, 72)
    return font
