"""A small figure in two layers of SVG: a background that stays, and marks that move over it."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import NDArray

from ipwmeta._lazy import Axes
from ipwmeta.plots.pen import Key, Label, Pen
from ipwmeta_widgets.core import margins, svg

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from ipwmeta_widgets.core.matplotlib_copy import MatplotlibCopy

#: The usual width of a panel in CSS pixels: two fit a book's column, and one fits a phone.
WIDTH = 345

_LEAST_ROW = 14  # CSS pixels for a row's name
_STALE = object()


class Canvas:
    """One frame, `height` CSS pixels tall, with margins that grow to hold its labels.

    Drawing only records. The SVG is written when it is asked for, and so is the matplotlib figure.
    """

    def __init__(self, height: int, width: int = WIDTH) -> None:
        self.height, self.width = height, width
        self._background = Pen()
        self._marks = Pen(self._background.ax)
        self._background_key = self._marks_key = _STALE
        self._notice = ""
        self._tallest: int | None = None
        self._sheet: svg.Sheet | None = None
        self._background_svg = ""
        self._copy: MatplotlibCopy | None = None
        self._painted = self.changed = False

    def background(self, *key: object, notice: str = "") -> Pen | None:
        """Return a pen for a new background, or None if the present one was drawn for the same `key`."""
        key = (key, notice, self.width, self.height)
        if key == self._background_key:
            return None
        self._background = Pen()
        self.marks()
        self._background_key, self._notice = key, margins.wrapped(notice, self.width)
        self._sheet, self._background_svg = None, ""
        return self._background

    def marks(self) -> Pen:
        """Return the pen for the marks, with those of the last picture gone."""
        self._marks = Pen(self._background.ax)
        self._marks_key, self.changed, self._painted = _STALE, True, False
        return self._marks

    def marks_for(self, *key: object) -> Pen | None:
        """Return `marks`, or None if the present ones were drawn for the same `key`."""
        if key == self._marks_key:
            return None
        pen, self._marks_key = self.marks(), key
        return pen

    def forget(self) -> None:
        """Keep nothing for the next picture."""
        self._background_key = self._marks_key = _STALE
        self.changed = False

    def cap(self, tallest: int | None) -> None:
        """Keep the frame within `tallest` pixels, as far as its named rows allow. Its type keeps its size."""
        if tallest != self._tallest:
            self._tallest, self._sheet, self._background_svg, self._painted = tallest, None, "", False
            self.changed |= self._background_key is not _STALE

    @property
    def legend(self) -> list[Key]:
        """The legend's entries, those of the marks first."""
        return list((self._marks.keys | self._background.keys).values())

    @property
    def sheet(self) -> svg.Sheet:
        """Where the frame lies in the picture."""
        if self._sheet is None:
            rows = len(self._background.ax.y.names or ())
            height = min(self.height, max(self._tallest or self.height, _LEAST_ROW * rows))
            self._sheet = margins.lay_out(self._background, self.width, height, self._notice)
        return self._sheet

    def layers(self) -> tuple[str, str]:
        """Return the svg elements of the background and of the marks."""
        if not self._background_svg:
            self._background_svg = margins.background(self.sheet, self._background, self._notice)
        return self._background_svg, svg.layer(self.sheet, self._marks, "ipw-marks")

    def texts(self) -> list[str]:
        """Return the words of the legend, the labels and the tips. It makes no picture."""
        frame, pens = self._background.ax, (self._background, self._marks)
        texts = [
            *(key.label for key in self.legend),
            *(frame.x.label, frame.y.label, *(frame.y.names or ()), self._notice),
            *(mark.text for pen in pens for mark in pen.drawn if isinstance(mark, Label)),
            *(words.replace("\t", "\n") for pen in pens for tips in pen.tips for words in svg.spoken(tips)),
        ]
        return [text for text in texts if text]

    @property
    def ax(self) -> Axes:
        """The present picture as a matplotlib Axes."""
        return self._paint().ax

    @property
    def figure(self) -> Figure:
        """The figure of `ax`. It uses no pyplot."""
        return self._paint().figure

    def render(self) -> NDArray[np.uint8]:
        """Return the present picture as RGBA pixels, which the next call overwrites."""
        return self._paint().render()

    def _paint(self) -> MatplotlibCopy:
        from ipwmeta_widgets.core.matplotlib_copy import MatplotlibCopy

        self._copy = self._copy or MatplotlibCopy()
        if not self._painted:
            self._copy.paint(self.sheet, self._background.drawn + self._marks.drawn, self._notice)
            self._painted = True
        return self._copy
