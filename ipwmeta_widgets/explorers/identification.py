"""Why the registry says so little about two parameters: the ridge, and where each solver stops on it."""

from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

import ipwmeta as im
from ipwmeta.plots import axes, curves, ridges, style
from ipwmeta.plots.axes import Limits, short_number
from ipwmeta.selection import has_slope
from ipwmeta.weighting.kernel import make_model
from ipwmeta_widgets.core import models, words
from ipwmeta_widgets.core.controls import Choice, Slider
from ipwmeta_widgets.core.explorer import Explorer, Findings
from ipwmeta_widgets.core.panel import Panel
from ipwmeta_widgets.core.sources import call, literal, snippet, source_of

_STARTS = ("start_intercept", "start_slope")


class _RidgeFits(NamedTuple):
    """What no slider changes."""

    exact: im.IPWFit
    ridge: im.RidgeProfile
    profile: im.RidgeProfile
    slopes: Limits
    intercepts: Limits


class IdentificationExplorer(Explorer):
    """Walk along the ridge of a two-parameter selection function, and start the paper's solver anywhere.

    ``result`` is the `IPWFit` at the chosen slope, with the intercept that the ridge gives it.
    ``paper_fit`` and ``exact_fit`` are those of the two solvers.

    Parameters
    ----------
    studies : Studies or Scenario, optional
        The trials; by default the clopidogrel ones. A scenario is drawn once, with ``rng=1``.
    selection : {"2-probit", "2-logit"}
        The selection function.
    slope : float, optional
        The slope β₁; by default 1 in the favoured direction.
    start : (float, float)
        The intercept and slope from which the paper's solver descends. The controls are
        "start_intercept" and "start_slope".
    panels : list of str, optional
        Which of "surface" and "ridge" to show; by default both.
    """

    def __init__(
        self,
        studies: im.Studies | im.Scenario | None = None,
        *,
        selection: str = "2-probit",
        slope: float | None = None,
        start: ArrayLike = (0, 0),
        panels: Sequence[str] | None = None,
    ) -> None:
        self._source = source_of(studies, "IdentificationExplorer")
        self._ridge_fits = lru_cache(maxsize=4)(self._fit_ridge)
        self._descent = lru_cache(maxsize=1)(self._descend)
        sign = self._source.studies.sign
        low, high = sorted((-1.5 * sign, 5.0 * sign))
        controls = {
            "selection": Choice("Selection model", [n for n in im.SELECTION_FUNCTIONS if has_slope(n)]),
            "slope": Slider("Slope β₁ on the ridge", min(0, 5 * sign), max(0, 5 * sign), 0.02),
            "start_intercept": Slider("Start: intercept β₀", -3, 3, 0.05),
            "start_slope": Slider("Start: slope β₁", low, high, 0.05),
        }
        cells = [
            [Panel("surface", "The objective and its ridge", 235)],
            [Panel("ridge", "The estimate along the ridge", 235)],
        ]
        origin = make_model("2-probit", sign, solver="paper", start=start).start
        settings = {"selection": selection, "slope": sign if slope is None else slope}
        super().__init__(controls, cells, settings | dict(zip(_STARTS, origin, strict=True)), panels)

    def _fit_ridge(self, selection: str, slopes: Limits) -> _RidgeFits:
        studies = self._source.studies
        ridge = im.ridge_profile(studies, selection, slopes=np.linspace(*slopes, 131))
        intercepts = axes.padded([-3, 3], np.clip(ridge.intercept, -7, 7), margin=0.04)
        profile = im.ridge_profile(studies, selection)
        return _RidgeFits(im.ipw(studies, selection), ridge, profile, slopes, intercepts)

    def _descend(self, selection: str, start: Limits) -> tuple[im.IPWFit, np.ndarray]:
        studies = self._source.studies
        fit = im.ipw(studies, selection, solver="paper", start=start)
        return fit, im.descent_path(studies, selection, start=start)

    def _draw(self) -> Findings:
        studies, selection, slope = self._source.studies, self._value("selection"), self._value("slope")
        start, scale = tuple(map(self._value, _STARTS)), studies.scale
        sliders = self.controls["slope"], self.controls["start_slope"]
        fixed = self._ridge_fits(selection, axes.padded([(s.min, s.max) for s in sliders], margin=0.02))
        intercept, _ = models.beta_on_ridge(studies, selection, slope)
        fit = im.ipw(studies, selection, beta=(intercept, slope))
        self.exact_fit, (self.paper_fit, path) = fixed.exact, self._descent(selection, start)

        panel = self._panels["surface"]
        if pen := panel.background(selection, fixed.slopes, notice=studies.notice):
            ridges.draw_surface(pen, fixed.ridge, fixed.slopes, fixed.intercepts)
            pen.points(fixed.exact.beta[1], fixed.exact.beta[0], ridges.EXACT, "Exact solver")
        pen = panel.marks()
        pen.points(slope, intercept, style.CURSOR, "Chosen slope")
        ridges.draw_descent(pen, path)

        panel = self._panels["ridge"]
        if pen := panel.background(selection, fixed.slopes, notice=studies.notice):
            ridges.profile_frame(pen, fixed.profile, fixed.slopes)
            pen.line(fixed.ridge.slope, axes.shown(scale, fixed.ridge.mu), style.IPW.replace(width=0.7))
            ridges.draw_profile(pen, fixed.profile)
            pen.points(fixed.exact.beta[1], scale.display(fixed.exact.mu), ridges.EXACT)
        pen = panel.marks()
        pen.points(self.paper_fit.beta[1], scale.display(self.paper_fit.mu), ridges.PAPER)
        pen.points(slope, scale.display(fit.mu), style.CURSOR)

        sentence = (
            f"At slope {short_number(slope)} on the ridge the {scale.title} is "
            f"{words.effect(scale, fit.mu)}; the paper's solver stops at "
            f"{curves.beta_text(self.paper_fit.beta)} with "
            f"{words.effect(scale, self.paper_fit.mu)}, "
            f"and the exact one at {curves.beta_text(fixed.exact.beta)} with "
            f"{words.effect(scale, fixed.exact.mu)}."
        )
        model = "studies", literal(selection)
        code = snippet(
            self._source.code,
            models.ridge_code(selection, slope),
            f"paper_fit = {call('im.ipw', *model, solver='paper', start=start)}",
            f"exact_fit = {call('im.ipw', *model)}",
        )
        return Findings(fit, sentence, code, words.cautions(self.paper_fit, fixed.exact))
