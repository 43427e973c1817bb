"""How IPW reaches its weights: the registry equation, and the weights themselves."""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray

from ipwmeta._checks import Array
from ipwmeta._lazy import Axes
from ipwmeta.plots import axes, style, tips
from ipwmeta.plots.axes import Limits
from ipwmeta.plots.pen import Pen
from ipwmeta.studies import Studies
from ipwmeta.weighting.equations import estimating_equations
from ipwmeta.weighting.fit import IPWFit

# The axis of weights ends at this power of the largest, to leave room for its label.
_SPARE = 1.2


def weights(fit: IPWFit, *, ax: Axes | None = None) -> Axes:
    """Draw each published trial's weight 1/π, with the least favoured result at the top.

    Parameters
    ----------
    fit : IPWFit
        The result of `ipw`.
    ax : Axes, optional
        Where to draw. Up to 60 trials are named; allow about 0.2 inches for each.
    """
    studies = axes.require(fit, IPWFit, "weights", "ipw").studies
    named = studies.n_published <= 60
    pen = axes.start(ax, (6.0, 1.2 + 0.2 * studies.n_published if named else 5.0))
    weights_frame(pen, studies, max(2.0, fit.weights.max()), name_width=32 if named else 0)
    draw_weights(pen, fit, named=named)
    return axes.finish(pen, studies.notice)


def estimating_equation(fit: IPWFit, *, ax: Axes | None = None) -> Axes:
    """Draw the registry equation U(β), which is zero at the estimate, and mark the fit's β.

    For two parameters, both equations are drawn against the intercept, at the fit's slope.

    Parameters
    ----------
    fit : IPWFit
        The result of `ipw`.
    ax : Axes, optional
        Where to draw.
    """
    first = float(axes.require(fit, IPWFit, "estimating_equation", "ipw").beta[0])
    pen = axes.start(ax)
    limits = (0.0, 2 * first or 1.0) if len(fit.beta) == 1 else (first - 2, first + 2)
    equation_frame(pen, fit.studies, limits, len(fit.beta), equation_depth(fit))
    draw_equations(pen, fit)
    return axes.finish(pen, fit.studies.notice)


def weights_frame(pen: Pen, studies: Studies, largest: float, *, name_width: int) -> None:
    """Set up a row for each trial, named unless `name_width` is 0, with room for a weight of `largest`."""
    axes.log_axis(pen.ax, "x", "Weight 1/π", (1, largest**_SPARE))
    names = [axes.shortened(studies.labels[i], name_width) for i in _order(studies)] if name_width else []
    axes.row_axis(pen.ax, names, studies.n_published)
    axes.label_axis(pen.ax, "y", "" if name_width else "Trials, least favoured on top")
    axes.gridlines(pen.ax, "x")


def weights_room(fit: IPWFit) -> float:
    """Return a `largest` for `weights_frame` that changes only when a bar would leave the frame."""
    usual, heaviest = max(10, fit.studies.n_unpublished), min(fit.weights.max(), 1e50)
    return float(usual ** axes.step_above(np.log(heaviest) / np.log(usual) / _SPARE, 1.0))


def draw_weights(pen: Pen, fit: IPWFit, *, named: bool) -> None:
    """Draw the bars, and write the value of the heaviest."""
    order, edge = _order(fit.studies), pen.ax.get_xlim()[1]
    values, y = fit.weights[order], np.arange(len(order))
    pen.boxes((1, np.minimum(values, edge)), (y - 0.38, y + 0.38), style.IPW.replace(alpha=0.75))
    # A weight of 1 has no bar, so each ends in a stroke.
    pen.points(values, y, style.IPW.replace(marker="|", hollow=True, size=8.0 if named else 2.5))
    pen.tip(
        fit.weights,
        np.argsort(order),
        lambda: tips.published(fit.studies, tips.weights(fit.weights), tips.shares(fit.shares, "IPW")),
        "row",
    )
    top = int(np.argmax(values))
    text = f"×{axes.short_number(values[top])}"
    if not named:
        text = f"Heaviest: {axes.shortened(fit.studies.labels[order[top]], 20)}, {text}"
        pen.text(1, 0.5, text, align="right", offset=(-2, 0), units="aa", backed=True)
    elif np.log(values[top]) < 0.7 * np.log(edge):
        pen.text(values[top], top, text, offset=(3, -0.5), backed=True)
    else:
        pen.text(min(values[top], edge), top, text, align="right", offset=(-2, -0.5), backed=True)


def equation_frame(pen: Pen, studies: Studies, limits: Limits, n_parameters: int, depth: float = 1.0) -> None:
    """Set up U against β, or against the intercept. `depth` is from `equation_depth`."""
    one, reach = n_parameters == 1, _reach(studies, n_parameters)
    axes.number_axis(pen.ax, "x", "β" if one else "Intercept β₀, at the chosen slope", limits)
    axes.number_axis(pen.ax, "y", "U(β)", (-depth * reach, max(1.0, depth / 8) * reach))
    pen.hline(0, style.REFERENCE)


def draw_equations(pen: Pen, fit: IPWFit) -> None:
    """Draw each equation along the axis, and mark its value at the fit's β."""
    along = np.union1d(np.linspace(*pen.ax.get_xlim(), 120), fit.beta[:1])
    grid, chosen = np.tile(fit.beta, (len(along), 1)), np.searchsorted(along, fit.beta[0])
    grid[:, 0] = along
    two = [(style.SECOND_IPW, "U₁"), (style.IPW, "U₂ / mean √n")]
    lines = two if len(fit.beta) == 2 else [(style.IPW, "U(β)")]
    for values, (ink, label) in zip(_equations(fit, grid).T, lines, strict=True):
        pen.line(along, np.maximum(values, 50 * pen.ax.get_ylim()[0]), ink, label)
        pen.points(fit.beta[0], values[chosen], style.CURSOR, "Chosen β")


def equation_depth(fit: IPWFit) -> float:
    """Return how many times deeper than usual the frame must be to hold the fit's own U."""
    lowest = float(np.nan_to_num(_equations(fit, fit.beta[None]).min()))
    return axes.step_above(min(-1.1 * lowest / _reach(fit.studies, len(fit.beta)), 1e100), 1.0)


def _equations(fit: IPWFit, betas: Array) -> Array:
    """Return U at each row of `betas`, with U₂ brought to the size of U₁."""
    u = estimating_equations(fit.studies, fit.selection, betas)
    if len(fit.beta) == 2:
        u[:, 1] /= _mean_root_n(fit.studies)
    return u


def _reach(studies: Studies, n_parameters: int) -> float:
    """Return room for U with no weighting, which is the unpublished trials' total."""
    unweighted = float(np.sqrt(studies.unpublished_n).sum())
    if n_parameters == 2:
        unweighted = max(studies.n_unpublished, unweighted / _mean_root_n(studies))
    return 1.45 * max(unweighted, 1.0)


def _mean_root_n(studies: Studies) -> float:
    return float(np.sqrt(np.append(studies.sizes(), studies.unpublished_n)).mean())


def _order(studies: Studies) -> NDArray[np.intp]:
    return np.argsort(studies.sign * studies.t, kind="stable")
