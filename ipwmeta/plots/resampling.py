"""The replicates behind the bootstrap and jackknife intervals."""

from __future__ import annotations

import numpy as np

from ipwmeta import _checks
from ipwmeta._checks import Array, Seed
from ipwmeta._lazy import Axes
from ipwmeta.measures import MEASURES, Measure
from ipwmeta.plots import axes, style, tips
from ipwmeta.plots.axes import Limits, shown
from ipwmeta.plots.pen import Pen
from ipwmeta.results import Interval
from ipwmeta.weighting.fit import IPWFit
from ipwmeta.weighting.resampling import bootstrap

_TITLES = {"mu": "", "tau2": "τ²", "beta": "β", "beta0": "Intercept β₀", "beta1": "Slope β₁"}


def bootstrap_distribution(
    fit: IPWFit,
    parameter: str = "mu",
    *,
    level: float = 0.95,
    n_resamples: int = 1000,
    rng: Seed = None,
    ax: Axes | None = None,
) -> Axes:
    """Draw the bootstrap replicates, moved so that their mean is the estimate, and the interval they give.

    Parameters
    ----------
    fit : IPWFit
        The result of `ipw`.
    parameter : {"mu", "tau2", "beta", "beta0", "beta1"}
        What to draw.
    level, n_resamples, rng
        As in `IPWFit.confidence_interval`. The same seed gives the same interval.
    ax : Axes, optional
        Where to draw.
    """
    axes.require(fit, IPWFit, "bootstrap_distribution", "ipw")
    estimate = fit.parameters[_checks.choice(parameter, fit.parameters, "parameter")]
    replicates = fit.bootstrap(n_resamples=n_resamples, rng=rng)[parameter]
    floor = 0.0 if parameter == "tau2" else -np.inf
    interval = bootstrap(estimate, replicates, floor=floor).interval(_checks.confidence_level(level))
    scale = fit.studies.scale if parameter == "mu" else MEASURES["effect"]
    limits = axes.padded(centred(estimate, replicates), interval)
    pen = axes.start(ax)
    bootstrap_frame(pen, scale, limits, _TITLES[parameter])
    draw_bootstrap(pen, scale, limits, estimate, replicates, interval)
    return axes.finish(pen, fit.studies.notice)


def jackknife_estimates(fit: IPWFit, *, ax: Axes | None = None) -> Axes:
    """Draw μ refitted without each trial in turn, published or not.

    Parameters
    ----------
    fit : IPWFit
        The result of `ipw`.
    ax : Axes, optional
        Where to draw.
    """
    axes.require(fit, IPWFit, "jackknife_estimates", "ipw")
    pen = axes.start(ax)
    jackknife_frame(pen, [fit])
    draw_jackknife(pen, fit)
    return axes.finish(pen, fit.studies.notice)


def centred(estimate: float, replicates: Array) -> Array:
    """Move the replicates so that their mean is the estimate, as the bootstrap interval does."""
    return replicates - replicates.mean() + estimate


def bootstrap_frame(pen: Pen, scale: Measure, limits: Limits, title: str = "") -> None:
    """Set up the axes of a histogram."""
    axes.effect_axis(pen.ax, "x", scale, limits, title)
    axes.number_axis(pen.ax, "y", "Resamples (tallest bar = 1)", (0, 1.08))


def draw_bootstrap(
    pen: Pen, scale: Measure, limits: Limits, estimate: float, replicates: Array, interval: Interval
) -> None:
    """Draw the histogram, darker inside the interval. Replicates beyond `limits` join the end bars."""
    counts, edges = np.histogram(np.clip(centred(estimate, replicates), *limits), 44, limits)
    height, inside = (0, counts / counts.max()), np.clip(edges, *interval)
    pen.boxes(shown(scale, [edges[:-1], edges[1:]]), height, style.IPW.pale(0.2), "Centred replicates")
    pen.boxes(shown(scale, [inside[:-1], inside[1:]]), height, style.IPW.pale(0.45), "Bootstrap interval")
    limits_shown = shown(scale, interval)
    for limit in limits_shown:
        pen.vline(limit, style.IPW.replace(width=1.0, dash=(1, 2)))
    names, read = ["Lower limit", "Upper limit"], pen.ax.x.reading
    pen.tip(limits_shown, 0.5, lambda: tips.joined(names, [*map(read, limits_shown)]), "column", units="da")
    pen.vline(scale.display(estimate), style.IPW, "Estimate")


def jackknife_frame(pen: Pen, fits: list[IPWFit]) -> None:
    """Set up the axes, with room for the refits of each of `fits`."""
    count = max(fit.studies.n_total for fit in fits)
    values = [np.append(fit.jackknife()["mu"], fit.mu) for fit in fits]
    axes.number_axis(pen.ax, "x", "Trial left out", axes.padded([1, count]), whole=True)
    axes.effect_axis(pen.ax, "y", fits[0].studies.scale, axes.padded(*values, margin=0.15))


def draw_jackknife(pen: Pen, fit: IPWFit) -> None:
    """Draw each refit, and name the trial whose absence matters most."""
    studies, scale, refits = fit.studies, fit.studies.scale, fit.jackknife()["mu"]
    x, y, n = np.arange(1, studies.n_total + 1), shown(scale, refits), studies.n_published
    pen.hline(scale.display(fit.mu), style.IPW.replace(width=1.2, layer=2.0), "With every trial")
    pen.points(x[:n], y[:n], style.PUBLISHED, "Published")
    if studies.n_unpublished:
        pen.points(x[n:], y[n:], style.HIDDEN, "Unpublished")

    def words() -> list[str]:
        without = tips.effects("Without it: ", scale, refits)
        published = tips.published(studies, tips.weights(fit.weights), without[:n])
        return published + tips.unpublished(studies, without[n:])

    pen.tip(x, y, words)
    most = int(np.argmax(np.abs(refits - fit.mu)))
    name = axes.shortened((studies.labels + studies.unpublished_labels)[most], 20)
    left = most < studies.n_total / 2
    pen.text(x[most], y[most], name, align="left" if left else "right", offset=(6 if left else -6, 0))
