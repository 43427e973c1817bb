"""Axes in the house style, and the start and finish of a plain figure."""

from __future__ import annotations

import math
import textwrap
from collections.abc import Sequence
from typing import TypeVar

import numpy as np
from numpy.typing import ArrayLike

from ipwmeta._checks import Array
from ipwmeta._lazy import Axes
from ipwmeta.errors import InputError
from ipwmeta.measures import Measure
from ipwmeta.plots.frame import Axis, Frame
from ipwmeta.plots.frame import Limits as Limits
from ipwmeta.plots.pen import Pen
from ipwmeta.plots.style import CAUTION, MUTED, RULE, TICK_FONT_SIZE
from ipwmeta.plots.wording import capitalised as capitalised
from ipwmeta.plots.wording import short_number as short_number
from ipwmeta.plots.wording import shortened as shortened

T = TypeVar("T")

# A log ratio beyond this is off every axis, and its exponential is still a comfortable float.
_FAR = 200.0


class FigurePen(Pen):
    """The pen of a plain figure, whose marks `finish` paints on `target`."""

    def __init__(self, target: Axes) -> None:
        super().__init__()
        self.target = target


def require(value: object, kind: type[T], plot: str, source: str) -> T:
    """Check that `plot` was given the kind of result that the function `source` returns."""
    if not isinstance(value, kind):
        raise InputError(f"{plot} takes the result of {source}, not {type(value).__name__}.")
    return value


def start(ax: Axes | None, size: tuple[float, float] = (6.0, 4.0)) -> FigurePen:
    """Return a pen on `ax`, or on a new pyplot figure of `size` inches."""
    import matplotlib.axes

    if ax is None:
        import matplotlib.pyplot as plt

        ax = plt.subplots(figsize=size, layout="constrained", facecolor="white")[1]
    elif not isinstance(ax, matplotlib.axes.Axes):
        raise InputError(f"ax must be one matplotlib Axes, not {type(ax).__name__}.")
    apply_style(ax)
    return FigurePen(ax)


def apply_style(ax: Axes) -> None:
    """Give `ax` the house style. No rcParams are changed."""
    ax.set_facecolor("white")
    for side, spine in ax.spines.items():
        spine.set(visible=side in ("left", "bottom"), color=RULE, linewidth=0.8)
    ax.tick_params(color=RULE, labelcolor=MUTED, labelsize=TICK_FONT_SIZE, length=3, pad=2.5)
    ax.grid(False)
    ax.set_axisbelow(True)


dress = apply_style  # as the released copies of chapter 4 call it


def finish(pen: FigurePen, notice: str = "", depth: float = 32.0) -> Axes:
    """Paint a plain figure, with the legend and the `notice` `depth` points under it, and return its Axes."""
    from ipwmeta.plots import painter

    ax = pen.target
    if pen.keys:
        depth += painter.add_legend(ax, list(pen.keys.values()), depth)
    if notice:
        lines = textwrap.fill(notice, max(30, int(painter.width(ax) / 4.6)))
        pen.text(0.5, 0, lines, colour=CAUTION, align="center", valign="top", offset=(0, -depth), units="aa")
    painter.paint(ax, pen.ax, pen.drawn)
    return ax


def number_axis(ax: Frame, which: str, label: str, limits: Limits, *, whole: bool = False) -> None:
    """Make the "x" or "y" axis a linear one."""
    setattr(ax, which, Axis(_apart(limits), label, whole=whole))


def log_axis(ax: Frame, which: str, label: str, limits: Limits) -> None:
    """Make the "x" or "y" axis a logarithmic one."""
    setattr(ax, which, Axis(_apart(limits), label, log=True))


def effect_axis(ax: Frame, which: str, scale: Measure, limits: Limits, label: str = "") -> None:
    """Show effects on an axis, ratios on a log scale. `limits` are on the analysis scale."""
    title = label or capitalised(scale.symbol if which == "y" and len(scale.title) > 18 else scale.title)
    low, high = shown(scale, limits)
    setattr(ax, which, Axis(_apart((low, high)), title, log=scale.is_ratio, digits=3))


def row_axis(ax: Frame, labels: Sequence[str], rows: int | None = None) -> None:
    """Make the y axis a list of named rows, numbered from 0 at the top."""
    ax.y = Axis(((rows or len(labels)) - 0.4, -0.6), names=tuple(labels))


def label_axis(ax: Frame, which: str, label: str) -> None:
    """Name the "x" or "y" axis."""
    ax.change(which, quantity=label)


def gridlines(ax: Frame, which: str) -> None:
    """Add faint lines at the ticks of the "x" or "y" axis."""
    ax.change(which, grid=True)


def shown(scale: Measure, values: ArrayLike) -> Array:
    """Take `values` to the scale of an effect axis."""
    array = np.asarray(values, dtype=float)
    return np.asarray(np.exp(np.clip(array, -_FAR, _FAR))) if scale.is_ratio else array


def padded(*values: ArrayLike, margin: float = 0.06) -> Limits:
    """Return limits that hold every finite value, with a margin on each side."""
    finite = np.concatenate([np.ravel(np.asarray(v, dtype=float)) for v in values])
    finite = finite[np.isfinite(finite)]
    low, high = (float(finite.min()), float(finite.max())) if finite.size else (0.0, 0.0)
    room = margin * (high - low) if high - low > 1e-9 * abs(high) else max(abs(high), 1.0) / 10
    return low - room, high + room


def step_above(value: float, first: float, *, factor: float = 2.0) -> float:
    """Return the least of first, first·factor, first·factor², … that exceeds `value`.

    An explorer's axis grows in such steps, so that it stays still while a slider moves a little.
    """
    return float(first * factor ** max(0, math.floor(math.log(max(value / first, 0.1), factor)) + 1))


def stretched(limits: Limits, value: float) -> Limits:
    """Return `limits`, with one end moved out in steps if that is needed to hold `value`."""
    (low, high), width = limits, limits[1] - limits[0]
    if not math.isfinite(value) or low <= value <= high:
        return limits
    reach = step_above(max(value - low, high - value), width, factor=1.5)
    return (low, low + reach) if value > high else (high - reach, high)


def _apart(limits: Limits) -> Limits:
    """Widen limits that are equal, as those of ratios too large to draw are."""
    start, end = map(float, limits)
    room = (abs(start) or 1.0) / 20
    return (start, end) if abs(end - start) > 1e-12 * room else (start - room, end + room)
