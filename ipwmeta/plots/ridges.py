"""Two-parameter selection functions: the objective's surface, its ridge, and μ along the ridge."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ipwmeta._checks import Array
from ipwmeta._lazy import Axes
from ipwmeta.errors import quiet
from ipwmeta.plots import axes, style, tips
from ipwmeta.plots.axes import Limits, shown
from ipwmeta.plots.pen import Pen
from ipwmeta.results import wald_interval
from ipwmeta.weighting.equations import descent_path, estimating_equations
from ipwmeta.weighting.estimator import ipw
from ipwmeta.weighting.profile import RidgeProfile

EXACT = style.IPW.replace(marker="*", size=14.0, layer=4.5)
PAPER = style.SECOND_IPW.replace(dash=(), size=9.0, layer=4.2)
# The objective's contours, and the greys beyond each. Below the first it is white.
_LEVELS = (0.15, 0.35, 0.6, 0.9, 2, 5, 20, 100)
_SHADES = ("#f5f6f7", "#ebedf0", "#e1e4e8", "#d7dbe0", "#ccd2d8", "#c2c9d0", "#b8c0c9", "#aeb7c1")


def ridge(profile: RidgeProfile, *, ax: Axes | None = None) -> Axes:
    """Draw μ along the ridge, with the slopes that the registry allows and the robust interval.

    Parameters
    ----------
    profile : RidgeProfile
        The result of `ridge_profile`.
    ax : Axes, optional
        Where to draw.
    """
    axes.require(profile, RidgeProfile, "ridge", "ridge_profile")
    pen = axes.start(ax, (6.0, 4.3))
    profile_frame(pen, profile)
    draw_profile(pen, profile)
    return axes.finish(pen, profile.studies.notice)


def objective_surface(profile: RidgeProfile, *, start: ArrayLike = (0, 0), ax: Axes | None = None) -> Axes:
    """Draw ``|U₁| + |U₂|`` over both parameters, with its ridge and where the two solvers end.

    Parameters
    ----------
    profile : RidgeProfile
        The result of `ridge_profile`, which also sets the range of slopes.
    start : (float, float)
        The intercept and slope from which the paper's solver descends.
    ax : Axes, optional
        Where to draw.
    """
    studies = axes.require(profile, RidgeProfile, "objective_surface", "ridge_profile").studies
    path = descent_path(studies, profile.selection, start=start)
    with quiet():
        exact = ipw(studies, profile.selection).beta
    pen = axes.start(ax, (6.0, 4.6))
    slopes = axes.padded(profile.slope, path[:, 1], exact[1])
    draw_surface(pen, profile, slopes, axes.padded(profile.intercept, path[:, 0], margin=0.15))
    pen.points(exact[1], exact[0], EXACT, "Exact solver")
    draw_descent(pen, path)
    return axes.finish(pen, studies.notice)


def profile_frame(pen: Pen, profile: RidgeProfile, slopes: Limits | None = None) -> None:
    """Set up μ against the slope, with room for every interval of `profile`."""
    scale, margin = profile.studies.scale, wald_interval(0.0, 1.0, profile.level).high * profile.se
    axes.number_axis(pen.ax, "x", "Slope β₁", slopes or axes.padded(profile.slope, margin=0.0))
    axes.effect_axis(
        pen.ax, "y", scale, axes.padded(profile.mu - margin, profile.mu + margin, profile.interval)
    )
    pen.hline(scale.display(0.0), style.REFERENCE)


def draw_profile(pen: Pen, profile: RidgeProfile) -> None:
    """Draw μ and its interval along the ridge, the allowed slopes and the robust interval."""
    scale, order = profile.studies.scale, np.argsort(profile.slope)
    slope, mu = profile.slope[order], profile.mu[order]
    margin = wald_interval(0.0, 1.0, profile.level).high * profile.se[order]
    pen.line(slope, shown(scale, mu), style.IPW, "IPW on the ridge")
    pen.band(slope, shown(scale, [mu - margin, mu + margin]), style.IPW.pale(), "Known-β interval")

    def words() -> list[str]:
        found = tips.estimates(pen.ax.y.quantity, scale, mu, mu - margin, mu + margin)
        return tips.joined(tips.numbers("Slope β₁: ", slope), found)

    pen.tip(slope, shown(scale, mu), words, "column")
    changes = np.flatnonzero(np.diff(np.r_[False, profile.allowed[order], False]))
    runs = slope[changes[::2]], slope[changes[1::2] - 1]
    pen.boxes(runs, (0, 1), style.ALLOWED, "Registry allows", units="da")
    for limit in shown(scale, profile.interval):
        pen.hline(limit, style.IPW.replace(width=1.0, dash=(1, 2)), "Robust interval")


def draw_surface(pen: Pen, profile: RidgeProfile, slopes: Limits, intercepts: Limits) -> None:
    """Set up the axes, shade the objective and draw the ridge."""
    slope, intercept = np.meshgrid(np.linspace(*slopes, 70), np.linspace(*intercepts, 70))
    u = estimating_equations(profile.studies, profile.selection, np.stack([intercept, slope], axis=-1))
    # The objective spans dozens of powers of ten; this unit is its value with no weighting at all.
    unit = profile.studies.n_unpublished + np.sqrt(profile.studies.unpublished_n).sum()
    height = np.log10(np.clip(np.abs(u).sum(axis=-1) / unit, 1e-8, 9e3))
    for regions, shade in zip(
        _regions_above(slope, intercept, height, np.log10(_LEVELS)), _SHADES, strict=True
    ):
        pen.shapes(regions, style.Ink(shade, layer=0.2))
    axes.number_axis(pen.ax, "x", "Slope β₁", slopes)
    axes.number_axis(pen.ax, "y", "Intercept β₀", intercepts)
    pen.key("Greyer: larger |U₁| + |U₂|", "area", style.Ink("#c4cbd2"))
    order = np.argsort(profile.slope)
    pen.line(profile.slope[order], profile.intercept[order], style.IPW.replace(width=1.4), "Ridge")


def draw_descent(pen: Pen, path: Array) -> None:
    """Draw the steps of the paper's solver, from its start to its end."""
    intercept, slope = path.T
    pen.line(slope, intercept, PAPER.replace(layer=4.0))
    pen.points(slope[1:], intercept[1:], PAPER.replace(marker="o", size=4.0))
    pen.points(slope[0], intercept[0], PAPER.replace(marker="s", size=6.0, hollow=True), "Start")
    pen.points(slope[-1], intercept[-1], PAPER, "Paper's solver")


def _regions_above(x: Array, y: Array, height: Array, levels: Array) -> Iterator[list[Array]]:
    """Yield the polygons where `height` passes each level. A hole joins its outline by a cut of no width."""
    from contourpy import contour_generator

    contours = contour_generator(x, y, np.ma.masked_invalid(height), fill_type="OuterOffset")
    for level in levels:
        found: Any = contours.filled(level, np.finfo(float).max)
        yield [
            np.vstack([np.vstack([ring, corners[:1]]) for ring in np.split(corners, offsets[1:-1])])
            for corners, offsets in zip(*found, strict=True)
        ]
