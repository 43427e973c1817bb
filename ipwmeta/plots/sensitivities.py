"""An estimate and its interval as an assumption is varied."""

from __future__ import annotations

from ipwmeta._lazy import Axes
from ipwmeta.plots import axes, style, tips
from ipwmeta.plots.axes import Limits, shown
from ipwmeta.plots.pen import Pen
from ipwmeta.sensitivity import Sensitivity
from ipwmeta.status import Status

_TITLES = {
    "beta": "Selection strength β",
    "beta1": "Slope β₁",
    "missed": "Trials that the registry search missed",
}
_TIPPING = style.Ink(style.TEXT, width=1.2, dash=(3, 2))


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
        marker = style.IPW.replace(marker="^", size=8.0)
        pen.points(result.estimate, 0.025, marker, "Registry's estimate", units="da")
    if result.tipping_point is not None:
        pen.vline(result.tipping_point, _TIPPING, "Tipping point")
