"""Two regressions through a simulated funnel, and the rule that chooses between them."""

from collections.abc import Sequence

from numpy.typing import ArrayLike

import ipwmeta as im
from ipwmeta.plots import forests, funnels, style, toolkit
from ipwmeta_widgets.core import words
from ipwmeta_widgets.core.controls import Seed
from ipwmeta_widgets.core.explorer import Findings
from ipwmeta_widgets.core.panel import Panel
from ipwmeta_widgets.core.scenarios import ScenarioExplorer
from ipwmeta_widgets.core.sources import scenario_of, simulation_code, snippet

_DEFAULT = im.Scenario(n_studies=100, tau=0.1, selection="1-logit", beta=6, mu=0)


class PetPeeseExplorer(ScenarioExplorer):
    """Follow PET and PEESE to the top of a funnel, in a world whose true effect is known.

    ``result`` is the `PetPeeseFit`, and ``scenario`` the present `Scenario`.

    Parameters
    ----------
    scenario : Scenario, optional
        The world to open with.
    selection, beta, n_studies, tau, mu : optional
        Replace those of `scenario`. Two parameters have the controls "intercept" and "slope".
    seed : int
        The ``rng`` of `simulate`. The "redraw" button adds 1.
    panels : list of str, optional
        Which of "funnel" and "estimates" to show; by default both.
    """

    def __init__(
        self,
        scenario: im.Scenario | im.Studies | None = None,
        *,
        selection: str | None = None,
        beta: ArrayLike | None = None,
        n_studies: int | None = None,
        tau: float | None = None,
        mu: float | None = None,
        seed: int = 1,
        panels: Sequence[str] | None = None,
    ) -> None:
        base = scenario_of(scenario, "PetPeeseExplorer", _DEFAULT)
        controls = {"seed": Seed(), "redraw": self._redraw_button()}
        cells = [
            [Panel("funnel", "Two ways to the top of the funnel", 210)],
            [Panel("estimates", "95% intervals: Wald for DL, t for the lines", 210)],
        ]
        settings = {"selection": selection, "beta": beta, "n_studies": n_studies, "tau": tau, "mu": mu}
        super().__init__(base, controls, cells, settings | {"seed": seed}, panels)

    def _draw(self) -> Findings:
        scenario, seed = self.scenario, self._value("seed")
        studies = im.simulate(scenario, rng=seed)
        fit, scale = im.pet_peese(studies), studies.scale
        rows = [
            forests.fit_row(im.dersimonian_laird(studies), "DL"),
            forests.fit_row(fit.pet, ink=toolkit.PET),
            forests.fit_row(fit.peese, ink=toolkit.PEESE),
        ]
        centre, truth = round(scenario.mu / 3) * 3, scale.display(scenario.mu)

        panel = self._panels["funnel"]
        if pen := panel.background(centre):
            funnels.simulation_frame(pen, centre)
        pen = panel.marks()
        toolkit.draw_lines(pen, fit)
        pen.vline(truth, style.TRUTH, "Truth")

        panel = self._panels["estimates"]
        if pen := panel.background(centre):
            forests.frame(pen, scale, [row.label for row in rows], (centre - 1.55, centre + 1.55))
        pen = panel.marks()
        forests.draw_rows(pen, scale, rows)
        pen.vline(truth, style.TRUTH, "Truth")
        chosen = 1 if fit.chosen is fit.pet else 2
        pen.points(scale.display(fit.mu), chosen, style.CURSOR.replace(size=14.0), "Chosen")

        dl, pet, peese = (words.effect(scale, row.estimate) for row in rows)
        sentence = (
            f"With {studies.n_published} of {studies.n_total} trials published, the odds ratio is "
            f"{dl} by DL, {pet} by PET and {peese} by PEESE; "
            f"the truth is {words.effect(scale, scenario.mu)}. "
            f"PET finds {'no' if chosen == 1 else 'an'} effect in the favoured direction, "
            f"so the rule takes {fit.chosen.method}."
        )
        code = snippet(simulation_code(scenario, seed), "result = im.pet_peese(studies)")
        return Findings(fit, sentence, code, words.cautions(fit))
