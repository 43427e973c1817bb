"""How a random-effects mean shares out its weight, and how much of Q is more than chance."""

from __future__ import annotations

import numpy as np

from ipwmeta._checks import Array
from ipwmeta._lazy import Axes
from ipwmeta.plots import axes, style, tips
from ipwmeta.plots.pen import Pen
from ipwmeta.random_effects import DLFit, dersimonian_laird

FIXED = style.Ink(style.TEXT, width=1.2, dash=(1, 1.6), marker="o")


def pooling_shares(fit: DLFit, *, ax: Axes | None = None) -> Axes:
    """Draw each trial's share of the random-effects mean, beside its share of the fixed-effect one.

    Parameters
    ----------
    fit : DLFit
        The result of `dersimonian_laird`.
    ax : Axes, optional
        Where to draw. Allow about 0.2 inches for each trial.
    """
    studies = axes.require(fit, DLFit, "pooling_shares", "dersimonian_laird").studies
    pen = axes.start(ax, (6.0, 1.4 + 0.2 * studies.n_published))
    names = [axes.shortened(label, 32) for label in studies.labels]
    shares_frame(pen, dersimonian_laird(studies, tau2=0).shares, names)
    draw_shares(pen, fit)
    return axes.finish(pen, studies.notice)


def cochran_q(fit: DLFit, *, ax: Axes | None = None) -> Axes:
    """Draw Q as a bar in two parts: the N − 1 that chance explains, and the excess, whose share is I².

    Parameters
    ----------
    fit : DLFit
        The result of `dersimonian_laird`.
    ax : Axes, optional
        Where to draw.
    """
    studies = axes.require(fit, DLFit, "cochran_q", "dersimonian_laird").studies
    pen = axes.start(ax, (6.0, 1.9))
    q_frame(pen, studies.n_published, 1.1 * max(fit.q, studies.n_published))
    draw_q(pen, fit)
    return axes.finish(pen, studies.notice)


def shares_frame(pen: Pen, fixed: Array, names: list[str]) -> None:
    """Set up a row for each trial, with room for the largest `fixed` share, which no other can exceed."""
    axes.number_axis(pen.ax, "x", "Share of the weight (%)", (0, 110 * fixed.max()))
    axes.row_axis(pen.ax, names, len(fixed))
    axes.gridlines(pen.ax, "x")


def draw_shares(pen: Pen, fit: DLFit) -> None:
    """Draw the random-effects shares as bars, and the fixed-effect ones as dots."""
    y = np.arange(fit.studies.n_published)
    pen.boxes((0, 100 * fit.shares), (y - 0.36, y + 0.36), style.DL.replace(alpha=0.7), "Random effects")
    fixed = dersimonian_laird(fit.studies, tau2=0).shares
    pen.points(100 * fixed, y, FIXED.replace(size=4.5, layer=4.0), "Fixed effect")
    pen.tip(
        100 * fit.shares,
        y,
        lambda: tips.published(
            fit.studies, tips.shares(fit.shares, "DL"), tips.shares(fixed, "the fixed effect")
        ),
        "row",
    )


def q_frame(pen: Pen, n_published: int, largest: float) -> None:
    """Set up an axis for Q, with a line at what chance alone would give."""
    axes.number_axis(pen.ax, "x", "Cochran's Q", (0, largest))
    axes.row_axis(pen.ax, [], 1)
    pen.vline(n_published - 1, style.TRUTH, "N − 1")


def draw_q(pen: Pen, fit: DLFit) -> None:
    """Draw the two parts of Q."""
    chance = min(fit.q, fit.studies.n_published - 1)
    pen.boxes((0, chance), (-0.3, 0.3), style.PUBLISHED.pale(0.35), "Chance")
    pen.boxes((chance, fit.q), (-0.3, 0.3), style.DL.pale(0.7), "Excess")
    pen.text(
        1, 0.5, f"Q = {fit.q:.1f}\nI² = {fit.i2:.0%}", align="right", offset=(-2, 0), units="aa", backed=True
    )
