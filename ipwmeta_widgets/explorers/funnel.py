"""What a funnel plot can and cannot tell: selection, small-study effects, heterogeneity and chance."""

from collections.abc import Sequence
from typing import ClassVar

from numpy.typing import ArrayLike

import ipwmeta as im
from ipwmeta.plots import funnels, style
from ipwmeta.plots.axes import short_number, step_above
from ipwmeta_widgets.core import words
from ipwmeta_widgets.core.controls import Seed, Slider, Tick
from ipwmeta_widgets.core.explorer import Findings
from ipwmeta_widgets.core.panel import Panel
from ipwmeta_widgets.core.scenarios import ScenarioExplorer
from ipwmeta_widgets.core.sources import scenario_of, simulation_code, snippet

_DEFAULT = im.Scenario(n_studies=60, tau=0.1, selection="1-logit", beta=6, mu=-0.3)


class FunnelExplorer(ScenarioExplorer):
    """Tilt a funnel by selection, by small-study effects or by chance, and watch Egger and trim-and-fill.

    ``result`` is the `TrimAndFillFit`, ``egger`` the `EggerTest`, and ``scenario`` the present `Scenario`.

    Parameters
    ----------
    scenario : Scenario, optional
        The world to open with.
    selection, beta, n_studies, tau, mu, small_study_effect : optional
        Replace those of `scenario`. Two parameters have the controls "intercept" and "slope".
    hidden : bool
        Whether to show the unpublished trials.
    filled : bool
        Whether to show what trim-and-fill adds.
    seed : int
        The ``rng`` of `simulate`. The "redraw" button adds 1.
    panels : list of str, optional
        Which of "funnel" and "egger" to show; by default both.
    """

    _moves: ClassVar = {"hidden": ["funnel"], "filled": ["funnel"]}

    def __init__(
        self,
        scenario: im.Scenario | im.Studies | None = None,
        *,
        selection: str | None = None,
        beta: ArrayLike | None = None,
        n_studies: int | None = None,
        tau: float | None = None,
        mu: float | None = None,
        small_study_effect: float | None = None,
        hidden: bool = False,
        filled: bool = True,
        seed: int = 1,
        panels: Sequence[str] | None = None,
    ) -> None:
        base = scenario_of(scenario, "FunnelExplorer", _DEFAULT)
        controls = {
            "small_study_effect": Slider("Small-study effect", -2, 2, 0.05),
            "seed": Seed(),
            "redraw": self._redraw_button(),
            "hidden": Tick("Show unpublished"),
            "filled": Tick("Show trim-and-fill"),
        }
        cells = [
            [Panel("funnel", "Contour-enhanced funnel", 230)],
            [Panel("egger", "Egger's regression", 230)],
        ]
        settings = {"selection": selection, "beta": beta, "n_studies": n_studies, "tau": tau, "mu": mu}
        settings |= {"small_study_effect": small_study_effect, "seed": seed}
        super().__init__(base, controls, cells, settings | {"hidden": hidden, "filled": filled}, panels)

    def _draw(self) -> Findings:
        scenario, seed = self.scenario, self._value("seed")
        self.egger: im.EggerTest | None = None
        studies = im.simulate(scenario, rng=seed)
        test, fit, dl = im.egger(studies), im.trim_and_fill(studies), im.dersimonian_laird(studies)
        self.egger, scale = test, studies.scale

        panel = self._panels["funnel"]
        if pen := panel.background(centre := round(scenario.mu / 3) * 3):
            funnels.simulation_frame(pen, centre, contours=True)
        pen = panel.marks()
        funnels.draw_trials(pen, studies)
        if self._value("hidden"):
            funnels.draw_hidden(pen, studies)
        pen.vline(scale.display(scenario.mu), style.TRUTH, "Truth")
        pen.vline(scale.display(dl.mu), style.DL, "DL")
        if self._value("filled"):
            funnels.draw_filled(pen, fit)
            pen.vline(scale.display(fit.mu), style.TRIM_AND_FILL, "Trim-and-fill")

        panel = self._panels["egger"]
        precision = step_above(1 / studies.se.min(), 12)
        reach = step_above(abs(studies.t).max(), 6)
        if pen := panel.background(precision, reach):
            funnels.egger_frame(pen, precision, (-reach, reach))
        funnels.draw_egger(panel.marks(), studies, test)

        p = "p < 0.001" if test.p_value < 0.001 else f"p = {test.p_value:.3f}"
        sentence = (
            f"With {studies.n_published} of {studies.n_total} trials published, Egger's intercept is "
            f"{short_number(test.intercept)} ({p}), and trim-and-fill adds "
            f"{words.counted(fit.n_filled, 'trial')} to take the odds ratio from "
            f"{words.effect(scale, dl.mu)} to {words.effect(scale, fit.mu)}; "
            f"the truth is {words.effect(scale, scenario.mu)}."
        )
        code = snippet(
            simulation_code(scenario, seed), "egger = im.egger(studies)", "result = im.trim_and_fill(studies)"
        )
        return Findings(fit, sentence, code, words.cautions(fit))
