"""A panel's picture as a matplotlib figure, for programs that ask for its Axes or its pixels."""

import io
from collections.abc import Iterable

import numpy as np
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from numpy.typing import NDArray
from PIL import Image

from ipwmeta.plots import axes, painter, style
from ipwmeta.plots.pen import Mark
from ipwmeta_widgets.core.margins import NOTICE_FONT_SIZE
from ipwmeta_widgets.core.svg import PIXEL, Sheet

#: Image pixels for each CSS pixel.
DENSITY = 2


class MatplotlibCopy:
    """One figure with one Axes, which can be painted again and again."""

    def __init__(self) -> None:
        self.figure = Figure(dpi=96 * DENSITY, facecolor="white", frameon=True)
        self.figure.set_layout_engine("none")
        self._agg = FigureCanvasAgg(self.figure)
        self.ax = self.figure.add_axes((0, 0, 1, 1))
        self._notice = self.figure.text(0.5, 0.01, "", ha="center", va="bottom", **painter.LITERAL)
        self._notice.set(color=style.CAUTION, size=NOTICE_FONT_SIZE)

    def paint(self, sheet: Sheet, marks: Iterable[Mark], notice: str) -> None:
        """Replace the picture."""
        frame, left, top, width, height, (across, total) = sheet
        self.ax.clear()
        axes.apply_style(self.ax)
        self.figure.set_size_inches(across / PIXEL / 96, total / PIXEL / 96)
        self.ax.set_position((left / across, 1 - (top + height) / total, width / across, height / total))
        self._notice.set_text(notice)
        painter.paint(self.ax, frame, marks)

    def render(self) -> NDArray[np.uint8]:
        """Return RGBA pixels, which the next call overwrites."""
        self._agg.draw()
        return np.asarray(self._agg.buffer_rgba())

    def png(self) -> bytes:
        """Return the picture as a PNG file."""
        Image.fromarray(self.render()).save(buffer := io.BytesIO(), "png", compress_level=1)
        return buffer.getvalue()
