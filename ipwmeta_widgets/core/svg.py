"""Writes what a pen has recorded as SVG.

Lengths are whole tenths of a CSS pixel, which are quick to write and fine enough for a projector.
"""

import math
from collections.abc import Iterable, Sequence
from html import escape
from itertools import groupby
from typing import Any, NamedTuple

import numpy as np

from ipwmeta._checks import Array
from ipwmeta.plots.frame import Frame
from ipwmeta.plots.pen import TEXT_LAYER, Label, Line, Mark, Pen, Points, Shapes, Tips
from ipwmeta.plots.style import SMALL_FONT_SIZE, Ink

PIXEL = 10
POINT = PIXEL * 96 / 72
#: The distance between lines of text, in font sizes.
LEADING = 1.15

# Browsers draw nothing where a length overflows, and dash a long line slowly.
_FAR = 1e6
_ANCHORS = {"left": "start", "center": "middle", "right": "end"}
# Generous widths, in font sizes: those of DejaVu Sans, which is wider than most systems' own fonts.
_WIDTHS = {
    **dict.fromkeys("ijlIJ'", 0.29),
    **dict.fromkeys(" .,:;|/-f", 0.34),
    **dict.fromkeys("rt()[]_!₀₁₂²", 0.42),
    **dict.fromkeys("cszkvxyL", 0.57),
    **dict.fromkeys("ABCDGHKNOQRUVXZ&", 0.75),
    **dict.fromkeys("w+−×÷=<>^#M", 0.85),
    **dict.fromkeys("mW%@…", 1.0),
}


def _star(corners: int, turn: float, *radii: float) -> Array:
    angles = np.radians(turn + np.arange(corners) * 360 / corners)
    return np.resize(radii, corners)[:, None] * np.column_stack([np.sin(angles), -np.cos(angles)])


def _fourfold(*corners: tuple[float, float]) -> Array:
    turned = np.outer(1j ** np.arange(4), [complex(*corner) for corner in corners]).ravel()
    return np.column_stack([turned.real, turned.imag])


_TRIANGLE = np.array([[0, -0.5], [0.5, 0.5], [-0.5, 0.5]])
#: The corners of matplotlib's markers at size 1, with y downwards. Any other is drawn as a circle.
MARKERS = {
    "s": _fourfold((0.5, 0.5)),
    "D": _star(4, 0, math.sqrt(0.5)),
    "d": _star(4, 0, math.sqrt(0.5), 0.6 * math.sqrt(0.5)),
    "^": _TRIANGLE,
    "v": -_TRIANGLE,
    "<": _TRIANGLE[:, ::-1],
    ">": -_TRIANGLE[:, ::-1],
    "p": _star(5, 0, 0.5),
    "h": _star(6, 0, 0.5),
    "H": _star(6, 30, 0.5),
    "*": _star(10, 0, 0.5, 0.191),
    "P": _fourfold((0.5, -1 / 6), (0.5, 1 / 6), (1 / 6, 1 / 6)),
    "X": _fourfold((0.25, 0), (0.5, 0.25), (0.25, 0.5)),
    "|": _star(2, 0, 0.5),
}


class Sheet(NamedTuple):
    """Where a `frame` lies in a picture of a given `size`."""

    frame: Frame
    left: float
    top: float
    width: float
    height: float
    size: tuple[int, int]

    def place(self, x: Any, y: Any, units: str = "dd") -> Array:
        """Return the positions of points, with x and y along the last axis."""
        across = self.frame.x.share(x) if units[0] == "d" else x
        up = self.frame.y.share(y) if units[1] == "d" else y
        placed = np.empty((*np.broadcast(across, up).shape, 2))
        with np.errstate(over="ignore"):
            placed[..., 0] = self.left + self.width * across
            placed[..., 1] = self.top + self.height * (1 - up)
        return placed.clip(-_FAR, _FAR)

    def extent(self, label: Label) -> tuple[float, float, float, float]:
        """Return the left, top, width and height of a label."""
        x, y = self.place(label.x, label.y, label.units) + POINT * np.multiply(label.offset, (1, -1))
        width = text_width(label.text, SMALL_FONT_SIZE)
        height = LEADING * POINT * SMALL_FONT_SIZE * (1 + label.text.count("\n"))
        left = x - width * {"left": 0, "center": 0.5, "right": 1}[label.align]
        return left, y - height * {"top": 0, "center": 0.5, "bottom": 1}[label.valign], width, height


def layer(sheet: Sheet, pen: Pen, classes: str, *under: tuple[float, str]) -> str:
    """Return an svg element with a pen's marks and tips. `under` adds markup, each piece with its layer."""
    pieces = [(depth, False, markup) for depth, markup in under] + [_piece(sheet, mark) for mark in pen.drawn]
    pieces.sort(key=lambda piece: piece[0])
    x, y, width, height = (round(length) for length in sheet[1:5])
    # An inner svg clips its content, and needs no id that another figure on the page might share.
    window = f'<svg x="{x}" y="{y}" width="{width}" height="{height}" viewBox="{x} {y} {width} {height}">'
    body = ""
    for clipped, run in groupby(pieces, key=lambda piece: piece[1]):
        markup = "".join(piece[2] for piece in run)
        body += f"{window}{markup}</svg>" if clipped else markup
    return (
        f'<svg class="{classes}" viewBox="0 0 {sheet.size[0]} {sheet.size[1]}" aria-hidden="true" '
        f'stroke-linejoin="round"{_tips(sheet, pen.tips)}>{body}</svg>'
    )


def text_width(words: str, size: float) -> float:
    """Estimate the width of text whose `size` is in points, erring on the wide side."""
    lines = words.split("\n")
    return POINT * size * max(sum(_WIDTHS.get(c, 0.64 if c < "Ѐ" else 1.0) for c in line) for line in lines)


def text(x: float, y: float, words: str, size: float, colour: str, align: str, extra: str = "") -> str:
    """Return text whose lines are centred on the height `y`."""
    lines, size = words.split("\n"), POINT * size
    first = y + size * (0.35 - LEADING * (len(lines) - 1) / 2)
    look = f'font-size="{size:.0f}" fill="{colour}" text-anchor="{_ANCHORS[align]}"{extra}'
    return "".join(
        f'<text x="{x:.0f}" y="{first + i * LEADING * size:.0f}" {look}>{escape(line)}</text>'
        for i, line in enumerate(lines)
        if line
    )


def stroke(path: str, ink: Ink) -> str:
    """Return a line along a path."""
    width = POINT * ink.width
    look = f'fill="none" stroke="{ink.colour}" stroke-width="{width:.0f}"'
    if ink.dash:
        look += f' stroke-dasharray="{" ".join(f"{width * length:.0f}" for length in ink.dash)}"'
    if ink.alpha < 1:
        look += f' stroke-opacity="{ink.alpha:g}"'
    return f'<path {look} d="{path}"/>'


def markers(centres: Array, ink: Ink, area: Any = 1.0) -> str:
    """Return a marker at each of the `centres`."""
    sizes = np.broadcast_to(POINT * ink.size * np.sqrt(area), len(centres))
    if ink.marker in MARKERS:
        corners = centres[:, None] + sizes[:, None, None] * MARKERS[ink.marker]
        shapes = _repeat(f'<path d="M{" ".join(["%d %d"] * corners.shape[1])}z"/>', corners)
    else:
        shapes = _repeat('<circle cx="%d" cy="%d" r="%d"/>', np.column_stack([centres, sizes / 2]))
    filled = f'fill="{ink.colour}" fill-opacity="{ink.alpha:g}" stroke="#fff"'
    look = f'fill="none" stroke="{ink.colour}"' if ink.hollow else filled
    return f'<g {look} stroke-width="{POINT * ink.edge:.0f}">{shapes}</g>' if shapes else ""


def spoken(tips: Tips) -> list[str]:
    """Return the words of those tips that have a place."""
    known = ~np.isnan(tips.x + tips.y)
    return [words for words, kept in zip(tips.words(), known.tolist(), strict=True) if kept]


def _piece(sheet: Sheet, mark: Mark) -> tuple[float, bool, str]:
    """Return a mark's layer, whether it is cut off at the frame, and its markup."""
    if isinstance(mark, Label):
        return TEXT_LAYER, False, _label(sheet, mark)
    if isinstance(mark, Shapes):
        return mark.ink.layer, True, _shapes(sheet, mark)
    placed = sheet.place(mark.x, mark.y, mark.units)
    if isinstance(mark, Line):
        return mark.ink.layer, True, _line(placed, mark.ink)
    assert isinstance(mark, Points)
    sized = mark.area is not None
    return mark.ink.layer, sized, markers(placed, mark.ink, mark.area if sized else 1.0)


def _line(placed: Array, ink: Ink) -> str:
    known = ~np.isnan(placed.sum(axis=1))
    starts = (known & ~np.append(False, known[:-1]))[known].tolist()
    path = "".join(["M%d %d" if start else " %d %d" for start in starts]) % _rounded(placed[known])
    # Each of several translucent curves is its own element, so that they darken where they cross.
    paths = [f"M{part}" for part in path.split("M")[1:]] if ink.alpha < 1 else [path] * bool(path)
    return "".join(stroke(part, ink) for part in paths)


def _shapes(sheet: Sheet, mark: Shapes) -> str:
    outlines = mark.outlines
    blocks: Iterable[Array] = [outlines] if isinstance(outlines, np.ndarray) else (o[None] for o in outlines)
    placed = (sheet.place(block[..., 0], block[..., 1], mark.units) for block in blocks if block.size)
    path = "".join(_repeat(f"M{' '.join(['%d %d'] * corners.shape[1])}z", corners) for corners in placed)
    return f'<path fill="{mark.ink.colour}" fill-opacity="{mark.ink.alpha:g}" d="{path}"/>' if path else ""


def _label(sheet: Sheet, label: Label) -> str:
    left, top, width, height = sheet.extent(label)
    if math.isnan(left + top):
        return ""
    x = left + width * {"left": 0, "center": 0.5, "right": 1}[label.align]
    halo = ' stroke="#fff" stroke-width="35" stroke-opacity="0.9" paint-order="stroke"' * label.backed
    return text(x, top + height / 2, label.text, SMALL_FONT_SIZE, label.colour, label.align, halo)


def _tips(sheet: Sheet, groups: Sequence[Tips]) -> str:
    """Return the attributes that pointing.js reads: a kind and a place for each tip, and a line of words."""
    spots, words = "", []
    corner = np.array([sheet.left, sheet.top])
    for tips in groups:
        placed = sheet.place(tips.x, tips.y, tips.units).clip(corner, np.add(corner, sheet[3:5]))
        spots += _repeat(f"{tips.kind[0]},%d,%d ", placed)
        words += spoken(tips)
    lines = escape("\n".join(words), quote=False).replace('"', "&quot;")
    return f' data-spots="{spots.rstrip()}" data-tips="{lines}"' if words else ""


def _repeat(pattern: str, rows: Array) -> str:
    """Fill in a pattern with each row that has no NaN."""
    rows = rows[~np.isnan(rows).any(axis=tuple(range(1, rows.ndim)))]
    return pattern * len(rows) % _rounded(rows)


def _rounded(values: Array) -> tuple[int, ...]:
    return tuple(np.rint(values).astype(int).ravel().tolist())
