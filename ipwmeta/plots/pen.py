"""Records the marks of a picture, for matplotlib to paint or for an explorer to write as SVG."""

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ipwmeta._checks import Array
from ipwmeta.plots.frame import Frame
from ipwmeta.plots.style import TEXT, Ink
from ipwmeta.plots.wording import one_line

#: Text goes over every ink.
TEXT_LAYER = 6.0

#: Returns a tip for each of some marks, with a tab between its lines. It is called only if they are wanted.
Words = Callable[[], Sequence[str]]


class Key(NamedTuple):
    """An entry of a legend. `kind` is "line", "point" or "area"."""

    label: str
    kind: str
    ink: Ink


class Line(NamedTuple):
    """Joined points."""

    x: Array
    y: Array
    ink: Ink
    units: str


class Points(NamedTuple):
    """Markers. With an `area` for each, they are cut off at the edge of the frame."""

    x: Array
    y: Array
    ink: Ink
    units: str
    area: Array | None = None


class Shapes(NamedTuple):
    """Filled polygons."""

    outlines: Sequence[Array] | Array
    ink: Ink
    units: str


class Label(NamedTuple):
    """Text, `offset` points away from (x, y). `backed` puts it on white."""

    x: float
    y: float
    text: str
    colour: str = TEXT
    align: str = "left"
    valign: str = "center"
    offset: tuple[float, float] = (0, 0)
    units: str = "dd"
    backed: bool = False


class Tips(NamedTuple):
    """What pointing at some marks tells. `kind` is "point", or "row" or "column" for a whole strip."""

    x: Array
    y: Array
    words: Words
    kind: str
    units: str


Mark = Line | Points | Shapes | Label


class Pen:
    """Draws on the frame `ax` without changing its limits.

    In `units`, the first letter is for x and the second for y: "d" for data, "a" for a share of the frame.
    """

    def __init__(self, ax: Frame | None = None) -> None:
        self.ax = ax or Frame()
        self.drawn: list[Mark] = []
        self.keys: dict[str, Key] = {}
        self.tips: list[Tips] = []

    def line(self, x: ArrayLike, y: ArrayLike, ink: Ink, label: str = "", *, units: str = "dd") -> None:
        """Join points. NaN breaks the line."""
        self.drawn.append(Line(_flat(x), _flat(y), ink, units))
        self.key(label, "line", ink)

    def vline(self, x: float, ink: Ink, label: str = "") -> None:
        """Draw a line from the bottom of the frame to the top. One with a label has a tip."""
        self.line([x, x], [0, 1], ink, label, units="da")
        if label:
            self.tip(x, 0.9, lambda: [f"{one_line(label)}\t{self.ax.x.reading(x)}"], "column", units="da")

    def hline(self, y: float, ink: Ink, label: str = "") -> None:
        """Draw a line from one side of the frame to the other. One with a label has a tip."""
        self.line([0, 1], [y, y], ink, label, units="ad")
        if label:
            self.tip(0.9, y, lambda: [f"{one_line(label)}\t{self.ax.y.reading(y)}"], "row", units="ad")

    def spans(self, low: ArrayLike, high: ArrayLike, y: ArrayLike, ink: Ink, label: str = "") -> None:
        """Draw a horizontal stroke from each `low` to its `high`."""
        low, high, y, gap = np.broadcast_arrays(*np.atleast_1d(low, high, y, np.nan))
        self.line(np.column_stack([low, high, gap]), np.column_stack([y, y, gap]), ink, label)

    def points(self, x: ArrayLike, y: ArrayLike, ink: Ink, label: str = "", *, units: str = "dd") -> None:
        """Draw markers of one size. Those on the edge of the frame are drawn whole.

        A lone marker, given as two numbers, stands for a value that the reader follows. If it has a label
        it has a tip, and if it is off the frame an arrowhead points to it.
        """
        self.key(label, "point", ink)
        lone, x, y = np.ndim(x) == np.ndim(y) == 0, _flat(x), _flat(y)
        across, up = self._shares(x, y, units)
        inside = (np.abs(across - 0.5) <= 0.5 + 1e-9) & (np.abs(up - 0.5) <= 0.5 + 1e-9)
        if lone and label:
            self.tip(x, y, lambda: [self._position_in_words(label, x[0], y[0], units)], units=units)
        if lone and not inside[0] and not np.isnan(across + up)[0]:
            marker = "v" if up[0] < 0 else "^" if up[0] > 1 else "<" if across[0] < 0 else ">"
            self.drawn.append(Points(across.clip(0, 1), up.clip(0, 1), ink.replace(marker=marker), "aa"))
        else:
            self.drawn.append(Points(x[inside], y[inside], ink, units))

    def bubbles(self, x: ArrayLike, y: ArrayLike, area: ArrayLike, ink: Ink, label: str = "") -> None:
        """Draw markers whose areas are `area` times that of the ink's marker."""
        self.drawn.append(Points(_flat(x), _flat(y), ink, "dd", _flat(area)))
        self.key(label, "point", ink)

    def shapes(self, outlines: Sequence[Any] | Any, ink: Ink, label: str = "", *, units: str = "dd") -> None:
        """Fill polygons, each an array of (x, y) corners."""
        self.drawn.append(Shapes(outlines, ink, units))
        self.key(label, "area", ink)

    def boxes(self, x: Any, y: Any, ink: Ink, label: str = "", *, units: str = "dd") -> None:
        """Fill rectangles, given as pairs (left, right) and (bottom, top) of numbers or arrays."""
        left, right, bottom, top = np.broadcast_arrays(*np.atleast_1d(*x, *y))
        corners = np.array([[left, bottom], [right, bottom], [right, top], [left, top]], dtype=float)
        self.shapes(corners.transpose(2, 0, 1), ink, label, units=units)

    def band(self, x: ArrayLike, limits: Any, ink: Ink, label: str = "") -> None:
        """Fill the area between a pair of curves."""
        low, high = limits
        outline = np.column_stack([np.append(x, np.flip(x)), np.append(low, np.flip(high))])
        self.shapes([outline[np.isfinite(outline).all(axis=1)]], ink, label)

    def text(self, x: float, y: float, text: str, **style: Any) -> None:
        """Write `text` at (x, y). `style` gives any other fields of `Label`."""
        self.drawn.append(Label(float(x), float(y), text, **style))

    def tip(
        self, x: ArrayLike, y: ArrayLike, words: Words, kind: str = "point", *, units: str = "dd"
    ) -> None:
        """Say what a reader learns by pointing at each (x, y). A plain figure ignores it."""
        across, up = np.broadcast_arrays(_flat(x), _flat(y))
        self.tips.append(Tips(across, up, words, kind, units))

    def key(self, label: str, kind: str, ink: Ink) -> None:
        """Add an entry to the legend, unless `label` is empty."""
        if label:
            self.keys[label] = Key(label, kind, ink)

    def _shares(self, x: Array, y: Array, units: str) -> tuple[Array, Array]:
        return self.ax.x.share(x) if units[0] == "d" else x, self.ax.y.share(y) if units[1] == "d" else y

    def _position_in_words(self, label: str, x: float, y: float, units: str) -> str:
        parts = zip((self.ax.x, self.ax.y), (x, y), units, strict=True)
        readings = [axis.reading(value) for axis, value, unit in parts if unit == "d" and axis.names is None]
        return "\t".join([one_line(label), *readings])


def _flat(values: ArrayLike) -> Array:
    return np.array(values, dtype=float).ravel()
