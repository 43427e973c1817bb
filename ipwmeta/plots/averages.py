"""The model average: its plausible selection curves, and what the missing trials may have shown."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from ipwmeta._checks import Array
from ipwmeta._lazy import Axes
from ipwmeta.errors import InputError
from ipwmeta.plots import axes, curves, forests, style
from ipwmeta.plots.forests import Row
from ipwmeta.plots.pen import Pen
from ipwmeta.plots.style import Ink
from ipwmeta.weighting.fit import IPWFit

if TYPE_CHECKING:
    from ipwmeta.averaging import Curves, ModelAverageFit

#: How many curves are drawn to stand for a whole distribution of them.
STRANDS = 40
STRAND = Ink(style.AVERAGE.colour, width=0.7, alpha=0.55, layer=2.0)
PRIOR_STRAND = Ink(style.RULE, width=0.6, alpha=0.4, layer=1.2)


def plausible_curves(
    fit: ModelAverageFit, *, ipw: IPWFit | None = None, level: float = 0.95, ax: Axes | None = None
) -> Axes:
    """Draw the selection curves that the model average finds plausible, for a trial of typical size.

    Parameters
    ----------
    fit : ModelAverageFit
        Forty equally plausible curves are drawn, over the band that holds `level` of the weight at each t.
    ipw : IPWFit, optional
        A fit whose own curve to add.
    level : float
        The band's probability.
    ax : Axes, optional
        Where to draw.
    """
    from ipwmeta.averaging import ModelAverageFit

    studies = axes.require(fit, ModelAverageFit, "plausible_curves", "model_average").studies
    pen = axes.start(ax, (6.0, 4.3))
    curves.frame(pen, curves.t_limits(studies), studies.direction)
    draw_band(pen, fit.curves, studies.sign, level)
    draw_strands(pen, fit.curves, studies.sign, STRAND, "Plausible curves")
    if ipw is not None:
        draw_ipw(pen, axes.require(ipw, IPWFit, "plausible_curves(ipw=)", "ipw"))
    curves.draw_rug(pen, studies)
    return axes.finish(pen, studies.notice)


def missing_results(fit: ModelAverageFit, *, level: float = 0.95, ax: Axes | None = None) -> Axes:
    """Draw what each unpublished trial may have shown, largest first, with its real result if that is known.

    Parameters
    ----------
    fit : ModelAverageFit
        A fit with at least one unpublished trial.
    level : float
        The probability of each prediction's interval.
    ax : Axes, optional
        Where to draw. Allow about 0.22 inches for each trial, and one and a half more.
    """
    from ipwmeta.averaging import ModelAverageFit

    studies = axes.require(fit, ModelAverageFit, "missing_results", "model_average").studies
    if not studies.n_unpublished:
        raise InputError("No trial is unpublished, so there is no missing result to draw.")
    missing, scale = fit.missing_results(level=level), studies.scale
    order, ink = np.argsort(-studies.unpublished_n, kind="stable"), style.AVERAGE.replace(size=4.5)
    names = [axes.shortened(label, 24) for label in studies.unpublished_labels]
    labels = [f"{name} (n = {n:g})" for name, n in zip(names, studies.unpublished_n, strict=True)]
    rows = [Row(labels[i], missing.effect[i], missing.low[i], missing.high[i], ink) for i in order]
    pen = axes.start(ax, (6.5, 1.5 + 0.22 * len(rows)))
    limits = axes.padded(0, fit.mu, missing.low, missing.high, studies.unpublished_effect)
    forests.frame(pen, scale, [row.label for row in rows], limits)
    forests.draw_rows(pen, scale, rows)
    pen.key(f"Prediction, {100 * level:g}% interval", "point", style.AVERAGE)
    pen.vline(scale.display(fit.mu), style.AVERAGE.replace(width=1.0, layer=2.0), "Model average")
    if studies.has_hidden_results:
        real = axes.shown(scale, studies.unpublished_effect[order])
        pen.points(real, np.arange(len(rows)), style.CURSOR.replace(size=6.0), "Real result")
    return axes.finish(pen, studies.notice)


def draw_strands(pen: Pen, family: Curves, sign: int, ink: Ink, label: str = "") -> None:
    """Draw curves of equal weight that stand for the whole `family`."""
    t = _across(pen, sign, 70)
    chance = np.column_stack([family.typical(STRANDS).probability(sign * t), np.full(STRANDS, np.nan)])
    pen.line(np.tile(np.append(t, np.nan), STRANDS), chance, ink, label)


def draw_band(pen: Pen, family: Curves, sign: int, level: float = 0.95) -> None:
    """Shade the range that holds `level` of the weight at each t."""
    t = _across(pen, sign, 36)
    band = family.band(sign * t, level=level)
    pen.band(t, (band.low, band.high), style.AVERAGE.pale(), f"{100 * level:g}% band")


def draw_ipw(pen: Pen, fit: IPWFit) -> None:
    """Draw IPW's one curve, a modified one at the trials' median standard error."""
    studies = fit.studies
    label = f"IPW, {fit.selection}"
    curves.draw_curve(
        pen, fit.selection, fit.beta, studies.direction, curves.typical_se(studies), style.IPW, label
    )


def _across(pen: Pen, sign: int, points: int) -> Array:
    """Return values of t from one end of the axis to the other, most of them where curves rise."""
    left, right = pen.ax.get_xlim()
    rising = sign * np.linspace(-3.5, 5.5, points)
    return np.unique(np.clip(np.append(rising, np.linspace(left, right, 8)), left, right))
