"""What the registry's Copas model reads from the number and the sizes of the unpublished trials."""

from collections.abc import Sequence
from functools import lru_cache

import ipwmeta as im
from ipwmeta.plots import forests, toolkit
from ipwmeta.plots.axes import short_number
from ipwmeta_widgets.core import words
from ipwmeta_widgets.core.controls import Count, Slider
from ipwmeta_widgets.core.estimates import EstimatesPanel
from ipwmeta_widgets.core.explorer import Explorer, Findings
from ipwmeta_widgets.core.panel import Panel
from ipwmeta_widgets.core.sources import snippet, source_of


class RegistryCopasExplorer(Explorer):
    """Change what the registry holds, and watch the Copas model of Huang et al. (2021) and the bias bound.

    ``result`` is the `RegistryCopasFit`.

    Parameters
    ----------
    studies : Studies or Scenario, optional
        The trials; by default the clopidogrel ones. A scenario is drawn once, with ``rng=1``.
    missed : int
        How many unpublished trials to add, as `with_missed_trials` does.
    size_factor : float
        What to multiply the size of every unpublished trial by, those added included.
    panels : list of str, optional
        Which of "chances" and "estimates" to show; by default both.
    """

    def __init__(
        self,
        studies: im.Studies | im.Scenario | None = None,
        *,
        missed: int = 0,
        size_factor: float = 1.0,
        panels: Sequence[str] | None = None,
    ) -> None:
        self._source = source_of(studies, "RegistryCopasExplorer")
        self._estimates = EstimatesPanel(
            self._source.studies, "95% intervals: Wald, profile and widened", 200
        )
        self._fitted = lru_cache(maxsize=64)(self._fit)
        controls = {
            "missed": Count("Missed trials", 0, 12),
            "size_factor": Slider("Unpublished sizes, times", 0.5, 12, 0.5, limits=(0.1, 100)),
        }
        cells: list[list[Panel]] = [
            [Panel("chances", "Publication by size and by luck", 200)],
            [self._estimates],
        ]
        super().__init__(controls, cells, {"missed": missed, "size_factor": size_factor}, panels)

    def _fit(self, missed: int, factor: float) -> tuple[im.RegistryCopasFit, forests.Row]:
        studies = im.with_missed_trials(self._source.studies, missed)
        fit = im.registry_copas(studies.replace(unpublished_n=factor * studies.unpublished_n))
        return fit, forests.fit_row(fit, "Registry\nCopas")

    def _draw(self) -> Findings:
        missed, factor = self._value("missed"), self._value("size_factor")
        fit, row = self._fitted(missed, factor)
        studies, scale = fit.studies, fit.studies.scale
        bound = im.bias_bound(studies)

        panel, limits = self._panels["chances"], toolkit.size_limits(studies)
        if pen := panel.background(limits, notice=studies.notice):
            toolkit.size_frame(pen, limits)
        toolkit.draw_chances(panel.marks(), fit)
        self._estimates.draw([row, forests.fit_row(bound, "Bias\nbound")])

        sentence = (
            f"With {studies.n_unpublished} of {studies.n_total} trials unpublished, the model puts ρ at "
            f"{short_number(fit.rho, 3)} and the {scale.title} at {words.estimate(scale, row)}. "
            f"The bias bound's worst case is {words.effect(scale, bound.mu)}."
        )
        code = snippet(
            self._source.code,
            f"studies = im.with_missed_trials(studies, {missed})" * (missed > 0),
            f"studies = studies.replace(unpublished_n={factor!r} * studies.unpublished_n)" * (factor != 1),
            "result = im.registry_copas(studies)",
        )
        return Findings(fit, sentence, code, words.cautions(fit))
