"""Many selection curves, thinned out by the published results and then by the registry."""

from collections.abc import Sequence
from functools import lru_cache

import numpy as np

import ipwmeta as im
from ipwmeta.plots import averages, axes, curves, forests, style
from ipwmeta.plots.forests import Row
from ipwmeta_widgets.core import models, words
from ipwmeta_widgets.core.controls import Choice, Slider
from ipwmeta_widgets.core.explorer import Explorer, Findings
from ipwmeta_widgets.core.panel import Panel
from ipwmeta_widgets.core.sources import call, snippet, source_of

_DEFAULT = im.SelectionPrior()
_CENTRE, _REACH = 0.6, 1.6  # The default prior's range of midpoints.
_EVIDENCE = {"prior": "1. Prior alone", "published": "2. Add the results", "registry": "3. Add the registry"}
_TITLES = {
    "prior": "Curves before any evidence",
    "published": "Curves that fit the published results",
    "registry": "Curves that also fit the registry",
}


class ModelAverageExplorer(Explorer):
    """Watch the evidence narrow a family of selection curves, and move the prior that they come from.

    ``result`` is the `ModelAverageFit`. With the prior alone there is none, and it is the `SelectionPrior`.

    Parameters
    ----------
    studies : Studies or Scenario, optional
        The trials; by default the clopidogrel ones. A scenario is drawn once, with ``rng=1``.
    evidence : {"prior", "published", "registry"}
        How much the curves have been shown: nothing, the published results, or the registry too.
    selection : str
        The selection function of the IPW fit that is drawn beside them, with its bootstrap interval.
    p_flat, p_zero_floor : float
        As in `SelectionPrior`.
    midpoint : float
        The centre of the prior's range of midpoints, which reaches 1.6 to each side.
    panels : list of str, optional
        Which of "curves" and "estimates" to show; by default both.
    """

    def __init__(
        self,
        studies: im.Studies | im.Scenario | None = None,
        *,
        evidence: str = "registry",
        selection: str = "1-logit",
        p_flat: float = _DEFAULT.p_flat,
        p_zero_floor: float = _DEFAULT.p_zero_floor,
        midpoint: float = _CENTRE,
        panels: Sequence[str] | None = None,
    ) -> None:
        self._source = source_of(studies, "ModelAverageExplorer")
        self._average = lru_cache(maxsize=16)(im.model_average)
        self._rivals = lru_cache(maxsize=8)(self._fit_rivals)
        controls = {
            "evidence": Choice("Evidence", _EVIDENCE),
            "selection": models.selection_choice("IPW's selection model"),
            "p_flat": Slider("Prior: results do not matter", 0, 1, 0.01, limits=(0, 1)),
            "p_zero_floor": Slider("Prior: the worst are all hidden", 0, 1, 0.01, limits=(0, 1)),
            "midpoint": Slider("Prior: strength of result needed", -1, 2.4, 0.1, limits=(-2.4, 2.4)),
        }
        cells = [
            [Panel("curves", "", 200)],
            [Panel("estimates", "95% intervals: Wald, bootstrap and credible", 200)],
        ]
        prior = {"p_flat": p_flat, "p_zero_floor": p_zero_floor, "midpoint": midpoint}
        super().__init__(controls, cells, {"evidence": evidence, "selection": selection} | prior, panels)

    def _fit_rivals(self, selection: str) -> tuple[im.IPWFit, list[Row]]:
        studies = self._source.studies
        ipw = im.ipw(studies, selection)
        dl = im.dersimonian_laird(studies)
        return ipw, [forests.fit_row(dl, "DL"), forests.fit_row(ipw, "IPW,\nbootstrap")]

    def _prior(self) -> im.SelectionPrior:
        low, high = (round(self._value("midpoint") + side * _REACH, 9) for side in (-1, 1))
        return im.SelectionPrior(
            p_flat=self._value("p_flat"), p_zero_floor=self._value("p_zero_floor"), midpoint=(low, high)
        )

    def _draw(self) -> Findings:
        evidence, prior, studies = self._value("evidence"), self._prior(), self._source.studies
        ipw, rivals = self._rivals(self._value("selection"))
        changes = {name: value for name, value in vars(prior).items() if value != getattr(_DEFAULT, name)}
        prior_code = call("im.SelectionPrior", **changes)
        if evidence == "prior":
            self._draw_curves(prior, None, ipw)
            self._draw_estimates(rivals, [])
            return Findings(
                prior, _prior_sentence(prior), snippet(f"result = {prior_code}"), words.cautions(ipw)
            )

        registry = evidence == "registry"
        fit, usual = (self._average(studies, prior=p, registry=registry) for p in (prior, _DEFAULT))
        row = forests.fit_row(fit)
        self._draw_curves(prior, fit, ipw)
        self._draw_estimates(
            rivals, [row, forests.fit_row(usual, ink=style.AVERAGE.replace(colour=style.RULE))]
        )
        sentence = (
            f"{'With the registry' if registry else 'From the published results alone'}, the model average "
            f"puts the {studies.scale.title} at {words.estimate(studies.scale, row)}. "
            f"The probability that results did not matter goes from {prior.p_flat:.2f} to {fit.p_flat:.2f}."
        )
        fitting = call("im.model_average", "studies", "prior=prior", registry=None if registry else False)
        code = snippet(self._source.code, f"prior = {prior_code}", f"result = {fitting}")
        return Findings(fit, sentence, code, words.cautions(fit, ipw))

    def _draw_curves(self, prior: im.SelectionPrior, fit: im.ModelAverageFit | None, ipw: im.IPWFit) -> None:
        panel, studies = self._panels["curves"], self._source.studies
        panel.title = _TITLES[self._value("evidence")]
        if pen := panel.background(notice=studies.notice):
            curves.frame(pen, curves.t_limits(studies), studies.direction)
        pen, family = panel.marks(), fit.curves if fit else prior.curves()
        averages.draw_strands(pen, family, studies.sign, averages.STRAND, "Plausible curves")
        averages.draw_band(pen, family, studies.sign)
        averages.draw_ipw(pen, ipw)
        if fit:
            averages.draw_strands(pen, prior.curves(), studies.sign, averages.PRIOR_STRAND, "The prior's")
            curves.draw_rug(pen, studies)

    def _draw_estimates(self, rivals: list[Row], rows: list[Row]) -> None:
        panel, studies = self._panels["estimates"], self._source.studies
        labels = [*(row.label for row in rivals), "Average,\nyour prior", "Average,\ndefault prior"]
        if pen := panel.background(notice=studies.notice):
            # Room for the average to move, above all against the favoured direction.
            dl = rivals[0]
            reach = dl.estimate + studies.sign * (dl.high - dl.low) * np.array([-2.5, 1.2])
            forests.frame(pen, studies.scale, labels, axes.padded(0, reach, rivals[1].estimate))
        pen = panel.marks()
        forests.draw_rows(pen, studies.scale, rivals + rows)
        if not rows:
            nothing = "No estimate without evidence"
            pen.text(0.5, 2.5, nothing, colour=style.MUTED, align="center", units="ad", backed=True)


def _prior_sentence(prior: im.SelectionPrior) -> str:
    band = prior.curves().band([0.0])
    return (
        f"Before any evidence, a trial that finds no effect has a chance of publication of "
        f"{band.median[0]:.2f} (95% of curves give {band.low[0]:.2f} to {band.high[0]:.2f}). "
        f"The probability that results do not matter is {prior.p_flat:.2f}."
    )
