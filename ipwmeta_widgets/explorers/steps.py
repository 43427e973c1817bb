"""A cliff in the published p-values, and what the step model makes of it."""

from collections.abc import Sequence

import ipwmeta as im
from ipwmeta.plots import forests, toolkit
from ipwmeta.plots.axes import short_number
from ipwmeta_widgets.core import words
from ipwmeta_widgets.core.controls import Slider, Tick
from ipwmeta_widgets.core.estimates import EstimatesPanel
from ipwmeta_widgets.core.explorer import Explorer, Findings
from ipwmeta_widgets.core.panel import Panel
from ipwmeta_widgets.core.sources import call, snippet, source_of


class StepModelExplorer(Explorer):
    """Move the p-value at which the chance of publication drops, and see which trials that would hide.

    ``result`` is the `StepModelFit`.

    Parameters
    ----------
    studies : Studies or Scenario, optional
        The trials; by default the clopidogrel ones. A scenario is drawn once, with ``rng=1``.
    cut : float
        The cut point, as a one-sided p-value.
    by_sign : bool
        Whether to cut at 0.5 as well, which gives results of the unfavoured sign a step of their own.
    panels : list of str, optional
        Which of "histogram" and "estimates" to show; by default both.
    """

    def __init__(
        self,
        studies: im.Studies | im.Scenario | None = None,
        *,
        cut: float = 0.025,
        by_sign: bool = False,
        panels: Sequence[str] | None = None,
    ) -> None:
        self._source = source_of(studies, "StepModelExplorer")
        self._estimates = EstimatesPanel(self._source.studies, "Estimates and 95% Wald intervals", 200)
        controls = {
            "cut": Slider("Cut point, one-sided p", 0.005, 0.3, 0.005, limits=(0.001, 0.999), digits=3),
            "by_sign": Tick("Cut at 0.5 too"),
        }
        cells: list[list[Panel]] = [
            [Panel("histogram", "The published results, and the fit", 200)],
            [self._estimates],
        ]
        super().__init__(controls, cells, {"cut": cut, "by_sign": by_sign}, panels)

    def _draw(self) -> Findings:
        studies, steps = self._source.studies, sorted({self._value("cut"), *[0.5] * self._value("by_sign")})
        fit = im.step_model(studies, steps)
        row = forests.fit_row(fit, "Step\nmodel")

        panel = self._panels["histogram"]
        if pen := panel.background(notice=studies.notice):
            toolkit.histogram_frame(pen, studies)
        toolkit.draw_steps(panel.marks(), fit)
        self._estimates.draw([row])

        counts = words.listed([str(count) for count in fit.counts])
        weights = words.listed(["1", *map(short_number, fit.weights[1:])])
        sentence = (
            f"From the smallest p-values up, the steps hold {counts} trials, with relative chances of "
            f"publication {weights}. The step model puts the {studies.scale.title} at "
            f"{words.estimate(studies.scale, row)}."
        )
        code = snippet(self._source.code, f"result = {call('im.step_model', 'studies', steps=steps)}")
        return Findings(fit, sentence, code, words.cautions(fit))
