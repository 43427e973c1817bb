"""From a selection function to weights, and from weights to an adjusted estimate."""

from collections.abc import Sequence
from functools import lru_cache
from typing import ClassVar

from numpy.typing import ArrayLike

import ipwmeta as im
from ipwmeta.plots import axes, curves, forests, funnels, style, weighting
from ipwmeta.plots.forests import Row
from ipwmeta.selection import has_slope
from ipwmeta_widgets.core import models, words
from ipwmeta_widgets.core.controls import Action, Choice, show
from ipwmeta_widgets.core.explorer import Explorer, Findings
from ipwmeta_widgets.core.panel import Panel
from ipwmeta_widgets.core.sources import call, snippet, source_of

# In pixels: the least height of a named bar, and of an axis with room for the long name of π.
_BAR_HEIGHT, _TALL = 12, 150


class SelectionExplorer(Explorer):
    """Choose a selection function and its β, and see the weights and the IPW estimate that follow.

    ``result`` is the `IPWFit`: with β estimated after the "estimate" button or a change of model,
    and with β given after a slider moves. Its interval is the bootstrap's, with ``rng=1``.

    Parameters
    ----------
    studies : Studies or Scenario, optional
        The trials; by default the clopidogrel ones. A scenario is drawn once, with ``rng=1``.
    selection : str
        The selection function.
    beta : float or (float, float), optional
        Its parameters; by default the estimate. The controls are "beta", or "intercept" and "slope".
    solver : {"exact", "paper"}
        How two parameters are estimated.
    direction : {"positive", "negative"}, optional
        The results that journals favour; by default as in `studies`.
    panels : list of str, optional
        Which of "curve", "funnel", "weights", "equation" and "estimates" to show; by default all.
    """

    _roomy: ClassVar = {"curve": 200, "funnel": 235, "weights": 235, "equation": 200, "estimates": 160}

    def __init__(
        self,
        studies: im.Studies | im.Scenario | None = None,
        *,
        selection: str = "1-logit",
        beta: ArrayLike | None = None,
        solver: str = "exact",
        direction: str | None = None,
        panels: Sequence[str] | None = None,
    ) -> None:
        self._source = source_of(studies, "SelectionExplorer")
        given = self._source.studies
        given.sizes()
        self._facing = {way: given.replace(direction=way) for way in ("negative", "positive")}
        self._facing[given.direction] = given
        self._benchmarks = [forests.fit_row(im.dersimonian_laird(given), "DL")]
        if given.has_hidden_results:
            everything = im.dersimonian_laird(given.revealed())
            self._benchmarks.append(forests.fit_row(everything, "All trials", ink=style.ALL_TRIALS))
        self._fit = lru_cache(maxsize=32)(im.ipw)
        self._beta, self._estimated = models.BetaSliders(), True
        sides = {way: given.scale.side(way).capitalize() for way in self._facing}
        controls = {
            "selection": models.selection_choice(),
            "direction": Choice("Journals favour", sides),
            "solver": models.solver_choice(),
            **self._beta.controls,
            "estimate": Action("Estimate β from the registry", self.estimate, main=True),
        }
        spared = 12 * bool(given.notice)  # a notice takes a line under every panel
        cells = [
            [
                Panel("curve", "Which results get published", 90),
                Panel("weights", "How many trials each one counts for", 156 - spared),
            ],
            [
                Panel("funnel", "The trials, sized by weight", 90 - spared),
                Panel("equation", "The registry equation: zero at the estimate", 54 - spared // 2),
                Panel("estimates", "IPW against DerSimonian-Laird (DL)", 22 + 10 * len(self._benchmarks)),
            ],
        ]
        settings = {"selection": selection, "direction": direction or given.direction, "solver": solver}
        super().__init__(controls, cells, settings | models.beta_settings(selection, beta), panels)

    def estimate(self) -> None:
        """Move β to the value that solves the registry equation, as the button does."""
        self.set(solver=self._value("solver"))

    @property
    def _studies(self) -> im.Studies:
        return self._facing[self._value("direction")]

    def _estimate(self) -> im.IPWFit:
        return self._fit(self._studies, self._value("selection"), solver=self._value("solver"))

    def _adjust(self, name: str) -> None:
        if name in models.BETA_NAMES:
            self._estimated = False
            return
        selection = self._value("selection")
        two = has_slope(selection)
        show(self.controls["solver"], two)
        if name == "direction" and not self._estimated:
            return
        ranges = [(-4.0, 4.0), (-3.0, 3.0)] if two else [im.beta_range(self._studies, selection)]
        self._beta.use(selection, *ranges)
        self._beta.value, self._estimated = self._estimate().beta, True

    def _draw(self) -> Findings:
        studies, selection, scale = self._studies, self._value("selection"), self._studies.scale
        beta = None if self._estimated else self._beta.value
        fit = self._estimate() if beta is None else im.ipw(studies, selection, beta=beta)
        row = forests.fit_row(fit, "IPW")
        self._draw_selection(fit)
        self._draw_weights(fit)
        self._draw_estimates(fit, row)
        origin = "estimated from the registry" if beta is None else "taken as known"
        sentence = (
            f"With {curves.beta_text(fit.beta)} {origin}, IPW puts the {scale.title} at "
            f"{words.estimate(scale, row)}, against "
            f"{words.estimate(scale, self._benchmarks[0])} for DerSimonian-Laird."
        )
        turned = studies is not self._source.studies
        code = snippet(
            self._source.code,
            f"studies = {call('studies.replace', direction=studies.direction)}" * turned,
            models.ipw_code("result", fit, beta=beta),
            f"result.confidence_interval(rng={forests.SEED})",
        )
        return Findings(fit, sentence, code, words.cautions(fit))

    def _draw_selection(self, fit: im.IPWFit) -> None:
        studies, curve, equation = fit.studies, self._panels["curve"], self._panels["equation"]
        if pen := curve.background(studies, notice=studies.notice):
            curves.frame(pen, curves.t_limits(studies), studies.direction)
            if curve.height < _TALL:
                axes.label_axis(pen.ax, "y", "Chance π")
        pen, se = curve.marks(), curves.typical_se(studies)
        typical = len(fit.beta) == 1 and curves.depends_on_se(fit.selection, 1.0)
        label = "π at the median standard error" if typical else "Selection function π"
        curves.draw_curve(pen, fit.selection, fit.beta, studies.direction, se, style.IPW, label)
        curves.draw_trials(pen, studies, fit.selection, fit.beta)

        slider = self.controls["beta" if len(fit.beta) == 1 else "intercept"]
        limits, depth = (slider.min, slider.max), weighting.equation_depth(fit)
        if pen := equation.background(limits, len(fit.beta), depth, notice=studies.notice):
            weighting.equation_frame(pen, studies, limits, len(fit.beta), depth)
        weighting.draw_equations(equation.marks(), fit)

    def _draw_weights(self, fit: im.IPWFit) -> None:
        studies, funnel, bars = fit.studies, self._panels["funnel"], self._panels["weights"]
        if pen := funnel.background(notice=studies.notice):
            funnels.frame(pen, studies.scale, *funnels.funnel_limits(studies), contours=False)
            pen.vline(studies.scale.display(self._benchmarks[0].estimate), style.DL, "DL")
        pen = funnel.marks()
        funnels.draw_trials(pen, studies, fit.weights)
        pen.vline(studies.scale.display(fit.mu), style.IPW, "IPW")

        named, room = studies.n_published * _BAR_HEIGHT <= bars.height, weighting.weights_room(fit)
        if pen := bars.background(studies, room, notice=studies.notice):
            weighting.weights_frame(pen, studies, room, name_width=18 * named)
        weighting.draw_weights(bars.marks(), fit, named=named)

    def _draw_estimates(self, fit: im.IPWFit, row: Row) -> None:
        panel, scale, rows = self._panels["estimates"], fit.studies.scale, [row, *self._benchmarks]
        if pen := panel.background(notice=fit.studies.notice):
            # The axis stays still, with room on both sides for IPW to move into.
            dl = self._benchmarks[0]
            room = dl._replace(low=2 * dl.low - dl.estimate, high=2 * dl.high - dl.estimate)
            limits = forests.row_limits([], [room, *rows])
            forests.frame(pen, scale, [row.label for row in rows], limits)
            forests.draw_rows(pen, scale, self._benchmarks, first=1)
        forests.draw_rows(panel.marks(), scale, [row._replace(doubtful=False)])
