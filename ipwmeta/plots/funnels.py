"""Funnel plots, and Egger's regression, which tests their symmetry."""

from __future__ import annotations

from typing import Any

import numpy as np
from scipy.special import ndtri

from ipwmeta._checks import Array
from ipwmeta._lazy import Axes
from ipwmeta.measures import MEASURES, Measure
from ipwmeta.plots import axes, style, tips
from ipwmeta.plots.axes import Limits, shown
from ipwmeta.plots.pen import Pen, Words
from ipwmeta.random_effects import DLFit, dersimonian_laird
from ipwmeta.results import Fit
from ipwmeta.studies import Studies, require_studies
from ipwmeta.weighting.fit import IPWFit

# Two-sided p-values, and the shade of the region where p is larger.
_CONTOURS = ((0.01, "#f4f5f7", "p 0.01 to 0.05"), (0.05, "#e4e7eb", "p above 0.05"))


def funnel(
    data: Studies | Fit,
    *,
    contours: bool = True,
    hidden: bool = False,
    truth: float | None = None,
    ax: Axes | None = None,
) -> Axes:
    """Draw a contour-enhanced funnel plot: each trial's effect against its standard error.

    Parameters
    ----------
    data : Studies or Fit
        A fit adds its estimate beside DerSimonian-Laird's. An IPW fit also sizes each trial by its
        weight 1/π, and a trim-and-fill fit adds the trials that it filled in.
    contours : bool
        Whether to shade the regions where the two-sided p-value is above 0.01 and above 0.05.
    hidden : bool
        Whether to show the unpublished trials whose results are known.
    truth : float, optional
        The true mean effect, on the analysis scale.
    ax : Axes, optional
        Where to draw.
    """
    fit: Any = data if isinstance(data, Fit) else None
    studies = require_studies(fit.studies if fit else data, "funnel", 2)
    if hidden:
        studies.revealed()  # says so if there is nothing to show
    pen, scale = axes.start(ax, (6.0, 4.4)), studies.scale
    extra = [*getattr(fit, "filled_effect", ()), *([fit.mu] if fit else []), truth or 0.0]
    frame(pen, scale, *funnel_limits(studies, extra, hidden=hidden), contours=contours)
    draw_trials(pen, studies, fit.weights if isinstance(fit, IPWFit) else None)
    if hidden:
        draw_hidden(pen, studies)
    if hasattr(fit, "filled_effect"):
        draw_filled(pen, fit)
    if truth is not None:
        pen.vline(scale.display(truth), style.TRUTH, "Truth")
    if not isinstance(fit, DLFit):
        pen.vline(scale.display(dersimonian_laird(studies).mu), style.DL, "DerSimonian-Laird")
    if fit:
        pen.vline(scale.display(fit.mu), style.method_ink(fit.estimator), fit.method)
    return axes.finish(pen, studies.notice)


def egger_regression(studies: Studies, *, ax: Axes | None = None) -> Axes:
    """Draw Egger's regression of t on precision. In a symmetric funnel the line meets the origin.

    Parameters
    ----------
    studies : Studies
        At least three published trials.
    ax : Axes, optional
        Where to draw.
    """
    from ipwmeta.comparators import egger

    test = egger(studies)
    pen = axes.start(ax)
    egger_frame(pen, 1.08 / studies.se.min(), axes.padded(0, studies.t, test.intercept, margin=0.12))
    draw_egger(pen, studies, test)
    return axes.finish(pen, studies.notice)


def funnel_limits(studies: Studies, extra: Any = (), *, hidden: bool = False) -> tuple[Limits, float]:
    """Return the limits of effect, and the largest standard error, that hold the trials and `extra`."""
    effect, se = studies.effect, studies.se
    if hidden:
        effect, se = np.append(effect, studies.unpublished_effect), np.append(se, studies.unpublished_se)
    deepest = float(np.nanmax(se))
    return axes.padded(effect, extra, [-deepest, deepest], margin=0.1), 1.1 * deepest


def frame(pen: Pen, scale: Measure, limits: Limits, deepest: float, *, contours: bool = True) -> None:
    """Set up the axes of a funnel, with the most precise trials at the top."""
    axes.effect_axis(pen.ax, "x", scale, limits)
    axes.number_axis(pen.ax, "y", "Standard error", (deepest, 0))
    for p, shade, label in _CONTOURS if contours else ():
        reach = -ndtri(p / 2) * deepest
        corners = np.column_stack([shown(scale, [0, reach, -reach]), [0, deepest, deepest]])
        pen.shapes([corners], style.Ink(shade, layer=0.2), label)
    pen.vline(scale.display(0.0), style.REFERENCE.replace(width=0.6))


def simulation_frame(pen: Pen, centre: float, *, reach: float = 2.4, contours: bool = False) -> None:
    """Set up axes that hold nearly every trial that `simulate` draws, for a true effect near `centre`."""
    frame(pen, MEASURES["log OR"], (centre - reach, centre + reach), 1.15, contours=contours)


def draw_file_drawer(pen: Pen, studies: Studies, truth: float, dl: float, ipw: float) -> None:
    """Draw the published and hidden trials, with lines at the truth and at two estimates of it."""
    draw_trials(pen, studies)
    draw_hidden(pen, studies)
    for value, ink, label in ((truth, style.TRUTH, "Truth"), (dl, style.DL, "DL"), (ipw, style.IPW, "IPW")):
        pen.vline(studies.scale.display(value), ink.replace(width=1.4), label)


def draw_trials(
    pen: Pen, studies: Studies, weights: Array | None = None, *, says: Words | None = None
) -> None:
    """Draw the published trials. With `weights`, each has a disc with an area in proportion.

    `says` gives the last line of each tip; by default the weight, or else the share of DL's.
    """
    x, y = _inside(pen, shown(studies.scale, studies.effect), studies.se)
    says = says or (lambda: tips.pooled_shares(studies) if weights is None else tips.weights(weights))
    pen.tip(x, y, lambda: tips.published(studies, says()))
    if weights is None:
        pen.points(x, y, style.PUBLISHED, "Published")
        return
    disc = style.IPW.replace(size=10.0 if studies.n_published < 30 else 7.0, alpha=0.35, layer=2.7)
    pen.points(x, y, style.PUBLISHED.replace(size=3.6, alpha=1.0), "Published")
    # Beyond this a disc would cover the rest of the funnel.
    pen.bubbles(x, y, np.minimum(weights, 40.0), disc, "Area: weight 1/π")


def draw_hidden(pen: Pen, studies: Studies) -> None:
    """Draw the unpublished trials whose results are known."""
    x = shown(studies.scale, studies.unpublished_effect)
    pen.points(*_inside(pen, x, studies.unpublished_se), style.HIDDEN, "Unpublished")
    effect, se = studies.unpublished_effect, studies.unpublished_se
    pen.tip(x, se, lambda: tips.unpublished(studies, tips.results(studies.scale, effect, se)))


def draw_filled(pen: Pen, fit: Any) -> None:
    """Draw the mirror images that trim-and-fill added."""
    x = shown(fit.studies.scale, fit.filled_effect)
    pen.points(*_inside(pen, x, fit.filled_se), style.TRIM_AND_FILL.replace(size=6.0), "Filled in")

    def words() -> list[str]:
        names = [f"Filled-in trial {i + 1}" for i in range(len(x))]
        return tips.joined(names, tips.results(fit.studies.scale, fit.filled_effect, fit.filled_se))

    pen.tip(x, fit.filled_se, words)


def egger_frame(pen: Pen, precision: float, limits: Limits) -> None:
    """Set up the axes of Egger's regression, up to the given `precision`."""
    axes.number_axis(pen.ax, "x", "Precision, 1 / standard error", (-0.03 * precision, precision))
    axes.number_axis(pen.ax, "y", "t = effect / standard error", limits)
    pen.hline(0, style.REFERENCE)
    pen.vline(0, style.REFERENCE)


def draw_egger(pen: Pen, studies: Studies, test: Any) -> None:
    """Draw the trials, the fitted line and its intercept."""
    x, trials = np.array([0, pen.ax.get_xlim()[1]]), (1 / studies.se, studies.t)
    pen.points(*_inside(pen, *trials), style.PUBLISHED, "Published")
    pen.tip(*trials, lambda: tips.with_t(studies, tips.precision_shares(studies, "the line")))
    pen.line(x, test.intercept + test.slope * x, style.TRUTH.replace(width=1.5), "Egger's line")
    pen.points(0, test.intercept, style.CURSOR, "Intercept")


def _inside(pen: Pen, x: Array, y: Array) -> tuple[Array, Array]:
    """Hold at the edge any trial that an explorer's fixed axes would lose."""
    across, up = pen.ax.get_xlim(), pen.ax.get_ylim()
    return np.clip(x, min(across), max(across)), np.clip(y, min(up), max(up))
