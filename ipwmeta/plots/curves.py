"""Selection functions, drawn against the t statistic and its one-sided p-value."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import cycle
from numbers import Real
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import ndtri

from ipwmeta import _checks
from ipwmeta._checks import Array
from ipwmeta._lazy import Axes
from ipwmeta.errors import InputError
from ipwmeta.plots import axes, style, tips
from ipwmeta.plots.axes import Limits
from ipwmeta.plots.pen import Pen
from ipwmeta.plots.style import Ink
from ipwmeta.results import Fit
from ipwmeta.selection import Selection, SelectionCurve, publication_probability
from ipwmeta.studies import DIRECTIONS, Studies

_MOST_BENDS = 40

Model = Fit | SelectionCurve | tuple[Selection, ArrayLike]


def selection_curves(
    models: Model | Sequence[Model],
    *,
    studies: Studies | None = None,
    direction: str | None = None,
    se: float | None = None,
    ax: Axes | None = None,
) -> Axes:
    """Draw the probability of publication against t, as in Figures 1 to 3 of Huang et al. (2023).

    Parameters
    ----------
    models : fit, (name, beta), SelectionCurve, or a list of these
        IPW or Preston fits, or selection functions with their parameters. A curve alone is shown as drawn.
    studies : Studies, optional
        Trials to mark: on the curve if there is one, else along the axis. By default those of the fits.
    direction : {"positive", "negative"}, optional
        The results that journals favour. Needed if there are neither fits nor `studies`.
    se : float, optional
        The standard error at which to draw the modified functions; by default the trials' median, or 1.
    ax : Axes, optional
        Where to draw.

    Examples
    --------
    >>> from ipwmeta import plots
    >>> ax = plots.selection_curves([("2-probit", (-0.3, -1)), ("2-logit", (-0.3, -1))], direction="negative")
    """
    listed = _as_list(models)
    studies = studies or next((model.studies for model in listed if isinstance(model, Fit)), None)
    if direction is None and studies is None:
        raise InputError('Say which results journals favour: give direction="positive" or "negative".')
    direction = _checks.choice(direction or (studies and studies.direction), DIRECTIONS, "direction")
    if se is None:
        se = typical_se(studies) if studies else 1.0
    curves = [_curve(model, se) for model in listed]
    pen = axes.start(ax, (6.0, 4.3))
    frame(pen, t_limits(studies), direction)
    own = [curve[2] for curve in curves]
    spare = cycle(ink for ink in style.CURVE_INKS if own.count(ink) != 1)
    for selection, beta, ink, label in curves:
        ink = next(spare) if ink is None or own.count(ink) > 1 else ink
        draw_curve(pen, selection, beta, direction, se, ink, label)
    if studies and len(curves) == 1:
        draw_trials(pen, studies.replace(direction=direction), *curves[0][:2])
    elif studies:
        draw_rug(pen, studies)
    return axes.finish(pen, studies.notice if studies else "")


def typical_se(studies: Studies) -> float:
    """Return the standard error at which a modified selection function is drawn."""
    return float(np.median(studies.se))


def depends_on_se(selection: Selection, beta: ArrayLike) -> bool:
    """Say whether trials with the same t can differ in their probability of publication."""
    small, large = publication_probability(selection, beta, 0.0, direction="positive", se=[1e-3, 1.0])
    return bool(small != large)


def t_limits(studies: Studies | None) -> Limits:
    """Return a range of t that holds the trials and the part where selection functions bend."""
    return axes.padded([-3.2, 3.2], studies.t if studies else (), margin=0.04)


def beta_text(beta: ArrayLike) -> str:
    """Write "β = 1.02", or "β = (0.74, −0.58)"."""
    values = [axes.short_number(value) for value in np.ravel(beta)]
    return f"β = {values[0]}" if len(values) == 1 else f"β = ({', '.join(values)})"


def frame(pen: Pen, limits: Limits, direction: str, *, compact: bool = False) -> None:
    """Set up t along the bottom and, unless `compact`, its p-value in the favoured direction on top."""
    axes.number_axis(pen.ax, "x", "t = effect / standard error", limits)
    axes.number_axis(pen.ax, "y", "Chance π" if compact else "Chance of publication, π", (0, 1.05))
    axes.gridlines(pen.ax, "y")
    if compact:
        return
    span = limits[1] - limits[0]
    for p in (0.025, 0.16, 0.5, 0.84, 0.975) if span < 8 else (0.025, 0.5, 0.975) if span < 17 else (0.5,):
        t = -DIRECTIONS[direction] * ndtri(p)
        pen.vline(t, Ink(style.GRID, width=0.7, layer=0.5))
        pen.text(t, 1, f"{p:g}", colour=style.MUTED, align="center", valign="bottom", units="da")
    centre = -limits[0] / span if span < 17 else 0.5
    pen.text(centre, 1, "One-sided p-value", align="center", valign="bottom", offset=(0, 11), units="aa")


def draw_curve(
    pen: Pen, selection: Selection, beta: ArrayLike, direction: str, se: float, ink: Ink, label: str = ""
) -> None:
    """Draw one selection function across the whole axis."""
    left, right = pen.ax.get_xlim()
    t = np.union1d(np.linspace(left, right, 60), np.linspace(max(left, -4), min(right, 4), 120))
    if isinstance(selection, SelectionCurve):
        t = np.union1d(t, np.clip(DIRECTIONS[direction] * _bends(selection), left, right))
    pen.line(t, publication_probability(selection, beta, t, direction=direction, se=se), ink, label)


def draw_trials(pen: Pen, studies: Studies, selection: Selection, beta: ArrayLike) -> None:
    """Mark each published trial at its own probability of publication."""
    chance = publication_probability(selection, beta, studies.t, direction=studies.direction, se=studies.se)
    pen.points(studies.t, chance, style.PUBLISHED.replace(size=6.5, alpha=1.0, layer=4.0), "Published trials")

    def words() -> list[str]:
        with np.errstate(divide="ignore", over="ignore"):
            return tips.published(studies, tips.numbers("Chance π: ", chance), tips.weights(1 / chance))

    pen.tip(studies.t, chance, words)


def draw_rug(pen: Pen, studies: Studies) -> None:
    """Mark each published trial's t along the axis."""
    rug = style.PUBLISHED.replace(marker="|", hollow=True, size=7.0)
    t, y = studies.t, np.full(studies.n_published, 0.025)
    pen.points(t, y, rug, "Published trials", units="da")
    pen.tip(t, y, lambda: tips.with_t(studies, tips.pooled_shares(studies)), units="da")


def _bends(curve: SelectionCurve) -> Array:
    """Return t at a curve's points or, if it has many, at those around its steepest steps."""
    steps = np.argsort(-np.abs(np.diff(curve.probability)), kind="stable")[:_MOST_BENDS]
    t = curve.t[np.union1d(steps, steps + 1)]
    return np.append(t, np.nextafter(t, np.inf))


def _as_list(models: Any) -> list[Any]:
    is_list = isinstance(models, Sequence) and not isinstance(models, str) and len(models) > 0
    if not is_list or isinstance(models[0], str):
        return [models]
    # (curve, β) is one model, and (curve, curve) is two.
    is_pair = (
        isinstance(models[0], SelectionCurve)
        and len(models) == 2
        and isinstance(models[1], Real | np.ndarray)
    )
    return [models] if is_pair else list(models)


def _curve(model: Any, se: float) -> tuple[Selection, Any, Any, str]:
    """Return a model's selection function, β, ink (if it has one of its own) and label."""
    if isinstance(model, SelectionCurve):
        return model, 1.0, None, f"{model}, as drawn"
    if isinstance(model, Fit) and hasattr(model, "selection") and hasattr(model, "beta"):
        selection, beta, name = model.selection, model.beta, model.method
        ink = style.method_ink(model.estimator)
    elif isinstance(model, tuple | list) and len(model) == 2:
        selection, beta, ink, name = model[0], model[1], None, model[0]
    else:
        raise InputError(
            'Each model must be an IPW or Preston fit, a SelectionCurve, or a pair such as ("1-logit", 2).'
        )
    at = f" at standard error {axes.short_number(se)}" if depends_on_se(selection, beta) else ""
    return selection, beta, ink, f"{name}, {beta_text(beta)}{at}"
