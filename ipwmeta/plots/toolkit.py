"""What PET-PEESE, the step model and the registry's Copas model each suppose."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np
from scipy.special import ndtr, ndtri

from ipwmeta._checks import Array
from ipwmeta._lazy import Axes
from ipwmeta.plots import axes, curves, funnels, style, tips
from ipwmeta.plots.axes import Limits
from ipwmeta.plots.pen import Pen
from ipwmeta.plots.wording import short_numbers
from ipwmeta.studies import Studies

if TYPE_CHECKING:
    from ipwmeta.comparators import PetPeeseFit, RegistryCopasFit, StepModelFit

PET = style.PET_PEESE.replace(width=1.8, dash=(), layer=3.2)
PEESE = style.PET_PEESE.replace(width=1.8, marker="o", layer=3.2)
EXPECTED = style.STEP_MODEL.replace(width=1.8, dash=())
BARS = style.PUBLISHED.pale(0.28)
CHANCES = (
    (-1, style.REGISTRY_COPAS.replace(dash=(4, 2)), "Result 1 SE low"),
    (1, style.REGISTRY_COPAS.replace(dash=(1, 1.6)), "Result 1 SE high"),
)
OVERALL = style.REGISTRY_COPAS.replace(width=2.2, dash=())

# A quarter of 1.96, so that no bar straddles the usual threshold of significance.
_BAR_WIDTH = float(-ndtri(0.025)) / 4
_MOST_BARS = 60


def pet_peese_lines(fit: PetPeeseFit, *, ax: Axes | None = None) -> Axes:
    """Draw PET's line and PEESE's curve through the funnel plot, up to a standard error of 0.

    Parameters
    ----------
    fit : PetPeeseFit
        The result of `pet_peese`.
    ax : Axes, optional
        Where to draw.
    """
    from ipwmeta.comparators import PetPeeseFit

    studies = axes.require(fit, PetPeeseFit, "pet_peese_lines", "pet_peese").studies
    pen = axes.start(ax, (6.0, 4.4))
    limits = funnels.funnel_limits(studies, [fit.pet.mu, fit.peese.mu])
    funnels.frame(pen, studies.scale, *limits, contours=False)
    draw_lines(pen, fit)
    return axes.finish(pen, studies.notice)


def step_histogram(fit: StepModelFit, *, ax: Axes | None = None) -> Axes:
    """Draw the published trials' t, with the numbers that the step model expects, and those it thinks hidden.

    The model knows only relative chances, so the most favoured step is drawn as if it hid nothing.

    Parameters
    ----------
    fit : StepModelFit
        The result of `step_model`.
    ax : Axes, optional
        Where to draw.
    """
    from ipwmeta.comparators import StepModelFit

    studies = axes.require(fit, StepModelFit, "step_histogram", "step_model").studies
    pen = axes.start(ax)
    histogram_frame(pen, studies)
    draw_steps(pen, fit)
    return axes.finish(pen, studies.notice)


def chance_by_size(fit: RegistryCopasFit, *, ax: Axes | None = None) -> Axes:
    """Draw the chance of publication against a trial's size, in the registry's Copas model.

    One curve averages over results. The others are for a sampling error of one standard error each way.

    Parameters
    ----------
    fit : RegistryCopasFit
        The result of `registry_copas`.
    ax : Axes, optional
        Where to draw.
    """
    from ipwmeta.comparators import RegistryCopasFit

    studies = axes.require(fit, RegistryCopasFit, "chance_by_size", "registry_copas").studies
    pen = axes.start(ax)
    size_frame(pen, size_limits(studies))
    draw_chances(pen, fit)
    return axes.finish(pen, studies.notice)


def draw_lines(pen: Pen, fit: PetPeeseFit) -> None:
    """Draw the published trials and both regressions, with a ring round the intercept that is chosen."""
    scale, se = fit.studies.scale, np.linspace(0, max(pen.ax.get_ylim()), 40)
    funnels.draw_trials(pen, fit.studies, says=lambda: tips.precision_shares(fit.studies, "each line"))
    for line, ink in ((fit.pet, PET), (fit.peese, PEESE)):
        pen.line(axes.shown(scale, line.predict(se)), se, ink, line.method)
    pen.points(axes.shown(scale, fit.mu), 0, style.CURSOR, "Chosen")


def histogram_frame(pen: Pen, studies: Studies) -> None:
    """Set up the axes, and draw the bars: a count of the published trials' t."""
    limits = curves.t_limits(studies)
    width = _bar_width(limits)
    edges = width * np.arange(np.floor(limits[0] / width), np.ceil(limits[1] / width) + 1)
    counts = np.histogram(studies.t, edges)[0]
    axes.number_axis(pen.ax, "x", "t = effect / standard error", limits)
    axes.number_axis(pen.ax, "y", "Trials", (0, 1.5 * counts.max()), whole=True)
    pen.boxes((edges[:-1] + 0.04 * width, edges[1:] - 0.04 * width), (0, counts), BARS, "Published")
    held = np.flatnonzero(counts)

    def words() -> list[str]:
        ends = zip(short_numbers(edges[held]), short_numbers(edges[held + 1]), strict=True)
        return tips.joined(
            [f"t from {a} to {b}" for a, b in ends], tips.numbers("Published trials: ", counts[held], 0)
        )

    pen.tip(edges[held] + width / 2, counts[held], words, "column")


def draw_steps(pen: Pen, fit: StepModelFit) -> None:
    """Draw the cut points, the fitted height of the bars, and above it the trials supposed hidden."""
    studies, limits = fit.studies, pen.ax.get_xlim()
    cuts = -studies.sign * ndtri(fit.steps)
    t = np.sort(np.concatenate([np.linspace(*limits, 120), cuts - 1e-6, cuts + 1e-6]))
    run = _bar_width(limits) * _density_before_selection(fit, t)
    published = run * fit.relative_probability(ndtr(-studies.sign * t)) / fit.weights.max()
    pen.line(t, published, EXPECTED, "Fitted")
    pen.band(t, (published, run), style.STEP_MODEL.pale(0.22), "Supposed hidden")
    for cut in cuts:
        pen.vline(cut, style.REFERENCE.replace(dash=(3, 2)), "Cut point")


def size_limits(studies: Studies) -> Limits:
    """Return whole powers of ten that hold every trial's size, with a little room."""
    sizes = np.log10(np.append(studies.sizes(), studies.unpublished_n))
    return float(10 ** np.floor(sizes.min() - 0.02)), float(10 ** np.ceil(sizes.max() + 0.02))


def size_frame(pen: Pen, limits: Limits) -> None:
    """Set up size along the bottom, and the chance of publication up the side."""
    axes.log_axis(pen.ax, "x", "Participants", limits)
    axes.number_axis(pen.ax, "y", "Chance of publication", (-0.06, 1.06))
    axes.gridlines(pen.ax, "y")


def draw_chances(pen: Pen, fit: RegistryCopasFit) -> None:
    """Draw the three curves, with the published trials along the top and the others along the bottom."""
    studies, n = fit.studies, np.geomspace(*pen.ax.get_xlim(), 150)
    pen.line(n, fit.publication_probability(n), OVERALL, "Any result")
    propensity = fit.alpha[0] + fit.alpha[1] * np.sqrt(n)
    for error, ink, label in CHANCES:
        pen.line(n, ndtr((propensity + fit.rho * error) / np.sqrt(1 - fit.rho**2)), ink, label)
    pen.points(studies.sizes(), np.ones(studies.n_published), style.PUBLISHED.replace(layer=4.0), "Published")
    hidden = style.HIDDEN.replace(size=6.0, layer=4.0)
    pen.points(studies.unpublished_n, np.zeros(studies.n_unpublished), hidden, "Unpublished")

    def chances(sizes: Array) -> list[str]:
        return tips.numbers("Chance of publication at this size: ", fit.publication_probability(sizes))

    sizes = studies.sizes()
    pen.tip(sizes, 1, lambda: tips.published(studies, tips.numbers("n = ", sizes, 0), chances(sizes)))
    if studies.n_unpublished:
        pen.tip(studies.unpublished_n, 0, lambda: tips.unpublished(studies, chances(studies.unpublished_n)))


def _bar_width(limits: Limits) -> float:
    return axes.step_above((limits[1] - limits[0]) / _MOST_BARS, _BAR_WIDTH)


def _density_before_selection(fit: StepModelFit, t: Array) -> Array:
    """Return trials for each unit of t. Each published one stands for 1 / its chance of publication."""
    studies = fit.studies
    centre, spread = fit.mu / studies.se, np.sqrt(1 + fit.tau2 / studies.se**2)
    edges = -ndtri([0, *fit.steps, 1])[:, None]
    in_step = np.diff(ndtr((studies.sign * centre - edges) / spread), axis=0)
    chance = fit.weights / fit.weights.max() @ in_step
    return np.exp(-0.5 * ((t[:, None] - centre) / spread) ** 2) @ (1 / (np.sqrt(2 * np.pi) * spread * chance))
