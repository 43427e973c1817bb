"""The file drawer opened: a simulated world where the truth and the hidden trials are known."""

from collections.abc import Sequence
from typing import ClassVar

from numpy.typing import ArrayLike

import ipwmeta as im
from ipwmeta.measures import MEASURES
from ipwmeta.plots import axes, curves, forests, funnels, style
from ipwmeta.plots.forests import Row
from ipwmeta.selection import has_slope
from ipwmeta_widgets.core import models, words
from ipwmeta_widgets.core.controls import Seed, show
from ipwmeta_widgets.core.explorer import Findings
from ipwmeta_widgets.core.panel import Panel
from ipwmeta_widgets.core.scenarios import ScenarioExplorer
from ipwmeta_widgets.core.sources import scenario_of, simulation_code, snippet

_DEFAULT = im.Scenario(n_studies=50, tau=0.3, selection="1-logit", beta=4)
_SCALE = MEASURES["log OR"]
# The wrong model that Huang et al. (2023) pair with each right one.
_RIVALS = {"1-logit": "1-mlogit", "2-probit": "2-logit", "2-logit": "2-probit"}
_PLAIN_LABELS = {
    "selection": "",
    "wrong": "",
    "solver": "",
    "beta": "How choosy journals are",
    "n_studies": "Trials run",
    "tau": "How much trials differ",
    "mu": "True effect, as log odds ratio",
}


class SimulationExplorer(ScenarioExplorer):
    """Simulate a literature, hide part of it, and see how close each method comes to the truth.

    The random numbers stay fixed while a slider moves; the "redraw" button takes new ones.
    ``result`` is the `IPWFit` under the true selection model, ``wrong_fit`` the one under the wrong
    model, and ``scenario`` the present `Scenario`. IPW's interval is the bootstrap's for one parameter.
    For two, a slider cannot wait for that, so it is the robust one.

    Parameters
    ----------
    scenario : Scenario, optional
        The world to open with.
    selection, beta, n_studies, tau, mu : optional
        Replace those of `scenario`. Two parameters have the controls "intercept" and "slope".
    wrong : str, optional
        The wrong selection model to fit beside the right one.
    solver : {"exact", "paper"}
        How two parameters are estimated.
    seed : int
        The ``rng`` of `simulate`.
    panels : list of str, optional
        Which of "funnel", "estimates" and "curves" to show; by default all.
    plain : bool
        Whether to name no model and adjust nothing, for a first lesson. The published trials are then set
        against all the trials and the truth, there is no "curves" panel, and ``result`` is their `DLFit`.
    """

    _moves: ClassVar = {"wrong": ["estimates", "curves"], "solver": ["estimates", "curves"]}
    _roomy: ClassVar = {"funnel": 240, "estimates": 240, "curves": 220}

    def __init__(
        self,
        scenario: im.Scenario | im.Studies | None = None,
        *,
        selection: str | None = None,
        beta: ArrayLike | None = None,
        n_studies: int | None = None,
        tau: float | None = None,
        mu: float | None = None,
        wrong: str | None = None,
        solver: str = "exact",
        seed: int = 1,
        panels: Sequence[str] | None = None,
        plain: bool = False,
    ) -> None:
        self._plain = plain
        base = scenario_of(scenario, "SimulationExplorer", _DEFAULT)
        controls = {
            "wrong": models.selection_choice("Wrong model to fit"),
            "solver": models.solver_choice(),
            "seed": Seed(),
            "redraw": self._redraw_button(),
        }
        beside = [Panel("estimates", "Pooled results, with 95% intervals" * plain, 240 if plain else 76)]
        if not plain:
            beside.append(Panel("curves", "The selection function, true and fitted", 85))
        cells = [[Panel("funnel", "Every trial that was run", 240 if plain else 250)], beside]
        settings = {"selection": selection, "beta": beta, "n_studies": n_studies, "tau": tau, "mu": mu}
        settings |= {"wrong": wrong, "solver": solver, "seed": seed}
        super().__init__(base, controls, cells, settings, panels, _PLAIN_LABELS if plain else None)

    def _adjust(self, name: str) -> None:
        super()._adjust(name)
        right, wrong = self._value("selection"), self.controls["wrong"]
        if name == "selection":
            wrong.offer([other for other in im.SELECTION_FUNCTIONS if other != right])
            wrong.value = _RIVALS.get(right, "1-logit")
        show(self.controls["solver"], not self._plain and (has_slope(right) or has_slope(wrong.value)))

    def _draw(self) -> Findings:
        scenario, seed, solver = self.scenario, self._value("seed"), self._value("solver")
        self.wrong_fit: im.IPWFit | None = None
        studies, drawing = im.simulate(scenario, rng=seed), simulation_code(scenario, seed)
        if self._plain:
            return self._draw_plainly(scenario, studies, drawing)
        right, wrong = (im.ipw(studies, self._value(name), solver=solver) for name in ("selection", "wrong"))
        self.wrong_fit = wrong
        kinds = [models.quick_interval(str(fit.selection)) for fit in (right, wrong)]
        rows = [
            forests.fit_row(im.dersimonian_laird(studies.revealed()), "All trials", ink=style.ALL_TRIALS),
            forests.fit_row(im.dersimonian_laird(studies), "DL, published"),
            forests.fit_row(right, "IPW, right model", interval=kinds[0]),
            forests.fit_row(wrong, "IPW, wrong model", ink=style.SECOND_IPW, interval=kinds[1]),
        ]
        panel = self._panels["funnel"]
        if pen := panel.background(centre := round(scenario.mu / 3) * 3):
            funnels.simulation_frame(pen, centre)
        funnels.draw_file_drawer(panel.marks(), studies, scenario.mu, rows[1].estimate, right.mu)
        self._draw_errors(rows, scenario.mu, kinds)
        self._draw_curves(scenario, right, wrong)
        _, dl, ipw, other = (words.effect(_SCALE, row.estimate) for row in rows)
        sentence = (
            f"{studies.n_published} of {studies.n_total} trials are published; the true odds ratio is "
            f"{words.effect(_SCALE, scenario.mu)}, DerSimonian-Laird (DL) gives {dl}, "
            f"and IPW gives {ipw} with the right model and {other} with the wrong one ({wrong.selection})."
        )
        code = snippet(drawing, models.ipw_code("result", right), models.ipw_code("wrong_fit", wrong))
        return Findings(right, sentence, code, words.cautions(right, wrong))

    def _draw_plainly(self, scenario: im.Scenario, studies: im.Studies, code: str) -> Findings:
        fit, truth = im.dersimonian_laird(studies), _SCALE.display(scenario.mu)
        everything = forests.fit_row(
            im.dersimonian_laird(studies.revealed()), "All\ntrials", ink=style.ALL_TRIALS
        )
        published = forests.fit_row(fit, "Published\ntrials")
        title = f"Odds ratio: {'above' if studies.sign > 0 else 'below'} 1 is a benefit"

        panel = self._panels["funnel"]
        if pen := panel.background(centre := round(scenario.mu / 3) * 3):
            funnels.simulation_frame(pen, centre)
            axes.label_axis(pen.ax, "x", title)
        pen = panel.marks()
        funnels.draw_trials(pen, studies)
        funnels.draw_hidden(pen, studies)
        pen.vline(truth, style.TRUTH, "Truth")
        pen.vline(_SCALE.display(fit.mu), style.DL, "Published trials, pooled")

        panel, rows = self._panels["estimates"], [everything, published]
        # A short axis and small markers, or a marker would hide the interval of a few hundred trials.
        limits = (centre - 0.75 + studies.sign / 2, centre + 0.75 + studies.sign / 2)
        for value in (scenario.mu, everything.estimate, published.estimate):
            limits = axes.stretched(axes.stretched(limits, value - 0.1), value + 0.1)
        if pen := panel.background(limits):
            forests.frame(pen, _SCALE, [row.label for row in rows], limits, title)
        pen = panel.marks()
        forests.draw_rows(pen, _SCALE, [row._replace(ink=row.ink.replace(size=3.5)) for row in rows])
        pen.vline(truth, style.TRUTH, "Truth")

        sentence = (
            f"{studies.n_published} of {studies.n_total} trials are published. The true odds ratio is "
            f"{words.effect(_SCALE, scenario.mu)}. All the trials together give "
            f"{words.effect(_SCALE, everything.estimate)}, and the published ones give "
            f"{words.effect(_SCALE, fit.mu)} (95% interval {words.span(_SCALE, published[2:4])})."
        )
        return Findings(fit, sentence, snippet(code, "result = im.dersimonian_laird(studies)"))

    def _draw_errors(self, rows: list[Row], truth: float, kinds: list[str]) -> None:
        panel = self._panels["estimates"]
        errors = [row.shifted(-truth)._replace(doubtful=False) for row in rows]
        reach = 0.55 if max(abs(row.estimate) for row in errors) < 0.5 else 1.7
        if pen := panel.background(reach, kinds):
            panel.title = f"95% intervals (DL: Wald; IPW: {', then '.join(dict.fromkeys(kinds))})"
            forests.frame(pen, _SCALE, [row.label for row in rows], (-reach, reach), "Estimate ÷ true OR")
            pen.vline(1, style.TRUTH)
        forests.draw_rows(panel.marks(), _SCALE, errors)

    def _draw_curves(self, scenario: im.Scenario, right: im.IPWFit, wrong: im.IPWFit) -> None:
        panel = self._panels["curves"]
        if pen := panel.background():
            curves.frame(pen, (-4, 4), scenario.direction, compact=True)
        pen, se = panel.marks(), curves.typical_se(right.studies)
        for model, ink, label in (
            (scenario, style.TRUTH, "True"),
            (right, style.IPW, "Right model"),
            (wrong, style.SECOND_IPW, "Wrong model"),
        ):
            curves.draw_curve(pen, model.selection, model.beta, scenario.direction, se, ink, label)
