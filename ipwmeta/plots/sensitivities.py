"""An estimate and its interval as an assumption is varied."""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from itertools import cycle

import numpy as np

from ipwmeta._lazy import Axes
from ipwmeta.errors import InputError
from ipwmeta.plots import axes, style, tips
from ipwmeta.plots.axes import Limits, shown
from ipwmeta.plots.pen import Pen
from ipwmeta.plots.wording import short_numbers
from ipwmeta.selection import SELECTION_FUNCTIONS, Selection, SelectionCurve, told_apart
from ipwmeta.sensitivity import RangeByRatio, SelectionRange, Sensitivity
from ipwmeta.sensitivity.result import quiet_fit
from ipwmeta.status import Status
from ipwmeta.weighting.fit import IPWFit

_TITLES = {
    "beta": "Selection strength β",
    "beta1": "Slope β₁",
    "missed": "Trials that the registry search missed",
}
_TIPPING = style.Ink(style.TEXT, width=1.2, dash=(3, 2))
_LIMIT = style.Ink(style.MUTED, width=1.0, dash=(1, 1.6))
_EDGE = style.IPW.replace(width=1.1, layer=2.0)
_FIT = style.Ink(style.CURVE_INKS[2].colour, size=6.0, layer=4.0)
# The named functions come in pairs, such as a form and its modified form, which share a shape.
_FIT_INKS = [_FIT.replace(marker=marker, hollow=hollow) for marker in "os^Dvp" for hollow in (False, True)]
_RATIOS_DRAWN = 40


def sensitivity(result: Sensitivity, *, ax: Axes | None = None) -> Axes:
    """Draw μ and its interval over β or over missed trials, with the allowed range and the tipping point.

    Parameters
    ----------
    result : Sensitivity
        The result of `beta_sensitivity` or `missed_trials_sensitivity`.
    ax : Axes, optional
        Where to draw.
    """
    axes.require(result, Sensitivity, "sensitivity", "beta_sensitivity or missed_trials_sensitivity")
    pen = axes.start(ax, (6.0, 4.2))
    frame(pen, result, axes.padded(0, result.low, result.high))
    draw(pen, result)
    return axes.finish(pen, result.studies.notice)


def selection_range(
    found: SelectionRange,
    fits: Iterable[IPWFit | Selection] | None = None,
    *,
    level: float = 0.95,
    ax: Axes | None = None,
) -> Axes:
    """Draw the range over every rising curve, and its interval, against the limit on the selection ratio.

    The range is an extension in ipwmeta, and no part of the paper. Each fit is marked at its own selection
    ratio. A modified function also depends on the standard error, so its estimate can lie outside the range.

    Parameters
    ----------
    found : SelectionRange
        The result of `selection_range`. All ratios are drawn, and a line marks its own if that is finite.
    fits : list of IPWFit, names or SelectionCurve, optional
        The estimates to mark; by default those of every named function.
    level : float
        The confidence level of the interval and the tipping ratio.
    ax : Axes, optional
        Where to draw.

    Examples
    --------
    >>> import ipwmeta as im
    >>> ax = im.plots.selection_range(im.selection_range(im.datasets.clopidogrel(), ratio=4))
    """
    studies = axes.require(found, SelectionRange, "selection_range", "selection_range").studies
    marked = range_fits(found, fits)
    table = range_table(found, marked, level)
    pen = axes.start(ax, (6.0, 4.8))
    range_frame(pen, found, table, marked)
    draw_range(pen, found, table, marked, level)
    return axes.finish(pen, studies.notice)


def range_fits(found: SelectionRange, fits: Iterable[IPWFit | Selection] | None = None) -> list[IPWFit]:
    """Return the fits to mark on a range: by default, one for each named function."""
    studies = found.studies
    if fits is None:
        fits = SELECTION_FUNCTIONS if studies.n_unpublished else ()
    listed = list(fits) if isinstance(fits, Iterable) and not isinstance(fits, str) else [fits]
    if not all(isinstance(fit, IPWFit | str | SelectionCurve) for fit in listed):
        raise InputError("fits must be IPW fits, names of selection functions, or curves.")
    marked = [fit if isinstance(fit, IPWFit) else quiet_fit(studies, fit) for fit in listed]
    for fit in marked:
        columns = "effect", "se", "n", "unpublished_n", "direction"
        if not all(np.array_equal(getattr(fit.studies, name), getattr(studies, name)) for name in columns):
            raise InputError(
                f"{fit.method} was fitted to other studies than the range. Fit both to the same."
            )
    return marked


def range_table(found: SelectionRange, fits: Sequence[IPWFit] = (), level: float = 0.95) -> RangeByRatio:
    """Follow the range from a ratio of 1 to beyond the last at which it changes."""
    steepest, tipping = found.steepest_ratio, found.tipping_ratio_at(level)
    marks = [ratio for ratio in (found.ratio, tipping) if ratio < math.inf]
    end = min(max(4.0, steepest, *marks, *(fit.selection_ratio for fit in fits)), 100 * steepest) ** 1.08
    ratios = np.union1d(np.geomspace(1, steepest, _RATIOS_DRAWN), np.minimum([*marks, end], end))
    return found.by_ratio(ratios, level)


def range_frame(pen: Pen, found: SelectionRange, table: RangeByRatio, fits: Sequence[IPWFit] = ()) -> None:
    """Set up the effect against the selection ratio, with room for `table` and `fits`."""
    scale = found.studies.scale
    axes.log_axis(pen.ax, "x", "Selection ratio", (1, table.ratios.max()))
    axes.effect_axis(pen.ax, "y", scale, axes.padded(0, table.low, table.high, [fit.mu for fit in fits]))
    pen.hline(scale.display(0.0), style.REFERENCE.replace(colour=style.MUTED), "No effect")


def draw_range(
    pen: Pen, found: SelectionRange, table: RangeByRatio, fits: Sequence[IPWFit] = (), level: float = 0.95
) -> None:
    """Draw the range and its interval from `range_table`, the tipping ratio, and each of `fits`."""
    scale, ratios = found.studies.scale, table.ratios
    estimates, limits = shown(scale, [table.least, table.greatest]), shown(scale, [table.low, table.high])
    title = f"{100 * level:g}% interval"
    pen.band(ratios, estimates, style.IPW.pale(0.36), "Range (our extension)")
    pen.band(ratios, limits, style.IPW.pale(), f"Its {title}")
    for edge in estimates:
        pen.line(ratios, edge, _EDGE)

    def words() -> list[str]:
        spans = (
            [f"{name} {a} to {b}" for a, b in zip(*(short_numbers(row, 3) for row in rows), strict=True)]
            for name, rows in ((pen.ax.y.quantity, estimates), (title, limits))
        )
        return tips.joined([pen.ax.x.reading(ratio) for ratio in ratios], *spans)

    pen.tip(ratios, shown(scale, (table.least + table.greatest) / 2), words, "column")
    if found.ratio <= ratios.max():
        pen.vline(found.ratio, _LIMIT, f"Limit of {found.ratio:g}")
    if 1 < (tipping := found.tipping_ratio_at(level)) < math.inf:
        pen.vline(tipping, _TIPPING, f"Tipping ratio, {axes.short_number(tipping)}")
    names = told_apart(fit.selection for fit in fits)
    for fit, ink in zip(fits, cycle(_FIT_INKS)):
        label = fit.method.replace(str(fit.selection), names[fit.selection], 1)
        pen.points(fit.selection_ratio, shown(scale, fit.mu), ink, label)


def frame(pen: Pen, result: Sensitivity, limits: Limits) -> None:
    """Set up the effect, within `limits`, against whatever `result` varies."""
    scale, across = result.studies.scale, axes.padded(result.values, margin=0.0)
    axes.number_axis(pen.ax, "x", _TITLES[result.parameter], across, whole=result.parameter == "missed")
    axes.effect_axis(pen.ax, "y", scale, limits)
    pen.hline(scale.display(0.0), style.REFERENCE.replace(colour=style.MUTED), "No effect")


def draw(pen: Pen, result: Sensitivity) -> None:
    """Draw the curve, its band and what the registry says."""
    scale = result.studies.scale
    pen.line(result.values, shown(scale, result.mu), style.IPW, f"IPW {result.selection}")
    label = result.interval_title + " (collapsed)" * (Status.COLLAPSED in result.flags)
    pen.band(result.values, shown(scale, [result.low, result.high]), style.IPW.pale(), label)

    def words() -> list[str]:
        found = tips.estimates(pen.ax.y.quantity, scale, result.mu, result.low, result.high)
        return tips.joined([pen.ax.x.reading(value) for value in result.values], found)

    pen.tip(result.values, shown(scale, result.mu), words, "column")
    if result.allowed is not None:
        left, right = pen.ax.get_xlim()
        allowed = max(result.allowed.low, left), min(result.allowed.high, right)
        pen.boxes(allowed, (0, 1), style.ALLOWED, "Registry allows", units="da")
        span = " to ".join(map(axes.short_number, result.allowed))
        pen.tip(sum(allowed) / 2, 0.97, lambda: [f"Registry allows\t{span}"], units="da")
    if result.parameter != "missed":
        marker = style.IPW.replace(marker="^", size=8.0)
        pen.points(result.estimate, 0.025, marker, "Registry's estimate", units="da")
    if result.tipping_point is not None:
        pen.vline(result.tipping_point, _TIPPING, "Tipping point")
