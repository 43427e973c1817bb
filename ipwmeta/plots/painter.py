"""Paints what a pen has recorded on a matplotlib Axes. Only this module loads matplotlib on import."""

import math
from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import PathCollection, PolyCollection
from matplotlib.colors import to_rgba
from matplotlib.lines import Line2D
from matplotlib.markers import MarkerStyle
from matplotlib.patches import Patch
from matplotlib.ticker import FuncFormatter, Locator, NullLocator
from matplotlib.transforms import IdentityTransform, ScaledTranslation, Transform, blended_transform_factory

from ipwmeta.plots.frame import Axis, Frame
from ipwmeta.plots.pen import TEXT_LAYER, Key, Label, Line, Mark, Points, Shapes
from ipwmeta.plots.style import FONT_SIZE, GRID, SMALL_FONT_SIZE, TEXT, Ink
from ipwmeta.plots.wording import tick_label

#: Keeps "$" and "_" in users' labels as they were typed, whatever the rcParams say.
LITERAL: dict[str, Any] = {"parse_math": False, "usetex": False}


def paint(ax: Axes, frame: Frame, marks: Iterable[Mark]) -> None:
    """Give `ax` the axes of `frame`, and add an artist for each mark."""
    _set_axis(ax, "x", frame.x)
    _set_axis(ax, "y", frame.y)
    for mark in marks:
        x, y = (ax.transData if unit == "d" else ax.transAxes for unit in mark.units)
        transform = x if x is y else blended_transform_factory(x, y)
        if isinstance(mark, Label):
            _write(ax, mark, transform)
            continue
        ink = mark.ink
        placed: dict[str, Any] = {"transform": transform, "zorder": ink.layer}
        if isinstance(mark, Line):
            ax.add_artist(Line2D(mark.x, mark.y, **placed, **_line_style(ink)))
        elif isinstance(mark, Shapes):
            colour = to_rgba(ink.colour, ink.alpha)
            shapes = PolyCollection(list(mark.outlines), facecolors=colour, lw=0, **placed)
            ax.add_collection(shapes, autolim=False)
        elif mark.area is None:
            ax.add_artist(
                Line2D(mark.x, mark.y, clip_on=False, in_layout=False, **placed, **_point_style(ink))
            )
        else:
            ax.add_collection(_bubbles(mark, transform), autolim=False)


def add_legend(ax: Axes, keys: Sequence[Key], depth: float) -> float:
    """Put a legend `depth` points under `ax`, and return its height in points."""
    columns = _columns_that_fit([key.label for key in keys], width(ax))
    legend = ax.legend(
        [_handle(key) for key in keys],
        ["" for _ in keys],
        loc="upper center",
        bbox_to_anchor=(0.5, 0),
        bbox_transform=ax.transAxes + ScaledTranslation(0, -depth / 72, ax.figure.dpi_scale_trans),
        ncols=columns,
        frameon=False,
        fontsize=SMALL_FONT_SIZE,
        borderaxespad=0,
        columnspacing=1.4,
    )
    for text, key in zip(legend.get_texts(), keys, strict=True):
        text.set(text=key.label, color=TEXT, **LITERAL)
    return 6 + 13 * math.ceil(len(keys) / columns)


def width(ax: Axes) -> float:
    """Return the width of the Axes in points."""
    return float(ax.bbox.width * 72 / ax.figure.dpi)


class _Ticks(Locator):
    """The ticks of an `Axis`, which follow any limits that a user sets afterwards."""

    def __init__(self, source: Axis) -> None:
        self._source = source

    def __call__(self) -> Any:
        assert self.axis is not None
        return self.tick_values(*self.axis.get_view_interval())

    def tick_values(self, vmin: float, vmax: float) -> Any:
        return self._source.ticks((vmin, vmax))


def _set_axis(ax: Axes, which: Any, source: Axis) -> None:
    axis, scale = ax.xaxis if which == "x" else ax.yaxis, "log" if source.log else "linear"
    if axis.get_scale() != scale:
        # The old limits may not suit the new scale.
        ax.set(**{f"{which}lim": (1, 2)})
        ax.set(**{f"{which}scale": scale})
    ax.set(**{f"{which}lim": source.limits})
    axis.set_label_text(source.label, color=TEXT, size=FONT_SIZE, **LITERAL)
    if source.names is None:
        axis.set_major_locator(_Ticks(source))
        axis.set_minor_locator(NullLocator())
        axis.set_major_formatter(FuncFormatter(tick_label))
    else:
        axis.set_ticks(range(len(source.names)), source.names, color=TEXT, **LITERAL)
        ax.spines["bottom" if which == "x" else "left"].set_visible(False)
        side = {"labeltop": True, "labelbottom": False, "labelcolor": TEXT} if which == "x" else {"pad": 5}
        ax.tick_params(axis=which, length=0, **side)
    if source.grid:
        ax.grid(True, axis=which, color=GRID, linewidth=0.7, linestyle="-")


def _line_style(ink: Ink) -> dict[str, Any]:
    dash = (0, ink.dash) if ink.dash else "-"
    return {"color": ink.colour, "lw": ink.width, "ls": dash, "alpha": ink.alpha, "solid_capstyle": "butt"}


def _point_style(ink: Ink) -> dict[str, Any]:
    face, edge = ("none", ink.colour) if ink.hollow else (to_rgba(ink.colour, ink.alpha), "white")
    return {"ls": "none", "marker": ink.marker, "ms": ink.size, "mfc": face, "mec": edge, "mew": ink.edge}


def _bubbles(mark: Points, transform: Transform) -> PathCollection:
    marker, style = MarkerStyle(mark.ink.marker), _point_style(mark.ink)
    return PathCollection(
        [marker.get_path().transformed(marker.get_transform())],
        sizes=np.asarray(mark.area) * mark.ink.size**2,
        offsets=np.column_stack([mark.x, mark.y]),
        offset_transform=transform,
        transform=IdentityTransform(),
        facecolors=style["mfc"],
        edgecolors=style["mec"],
        linewidths=style["mew"],
        zorder=mark.ink.layer,
    )


def _write(ax: Axes, label: Label, transform: Transform) -> None:
    shift = ScaledTranslation(label.offset[0] / 72, label.offset[1] / 72, ax.figure.dpi_scale_trans)
    box = {"facecolor": "white", "edgecolor": "none", "pad": 1, "alpha": 0.85} if label.backed else None
    text = ax.text(label.x, label.y, label.text, transform=transform + shift, zorder=TEXT_LAYER, **LITERAL)
    text.set(color=label.colour, size=SMALL_FONT_SIZE, ha=label.align, va=label.valign, bbox=box)


def _columns_that_fit(labels: Sequence[str], room: float) -> int:
    for columns in range(len(labels), 1, -1):
        groups = np.array_split([34 + 4.6 * len(label) for label in labels], columns)
        if sum(group.max() for group in groups) <= room:
            return math.ceil(len(labels) / math.ceil(len(labels) / columns))
    return 1


def _handle(key: Key) -> Line2D | Patch:
    if key.kind == "area":
        return Patch(facecolor=key.ink.colour, alpha=key.ink.alpha, linewidth=0)
    return Line2D([], [], **(_line_style if key.kind == "line" else _point_style)(key.ink))
